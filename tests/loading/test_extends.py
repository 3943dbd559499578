"""Jobs laid over procedures."""

import hashlib
import json
from pathlib import Path

import pytest
from builders import refusal
from pytest import approx

import budget_engine
from budget_engine import evaluate
from budget_engine.operations import templates

PROCEDURE = """\
    coverage: {k: 2}
    outputs: {error: {model: shown - weight, unit: mg}}
    inputs:
      shown: {unit: g, resolution: 0.1 mg, pooled: {readings: {file: repeats.csv}}}
      weight:
        unit: g
        components:
          - {name: certificate, expanded: 0.00005, k: 2}
          - {name: drift, half_width: 0.03 mg}
"""
JOB = """\
    extends: [procedures/balance.yaml, lab.yaml]
    inputs:
      shown: {readings: [100.0006]}
      weight: {value: 99.9999, components: [{name: drift, half_width: 0.06 mg}]}
    document: {customer: Acme}
"""
U = (0.1**2 + 0.1**2 / 12 + 0.025**2 + 0.06**2 / 3) ** 0.5


@pytest.fixture
def job(write):
    write("100.0001\n100.0002\n100.0003\n", "procedures/repeats.csv")
    write(PROCEDURE, "procedures/balance.yaml")
    write("document: {laboratory: {name: Lab}}", "lab.yaml")
    return write(JOB, "job.yaml")


def test_a_job_gives_what_one_file_would(job):
    error = evaluate(job).outputs["error"]
    assert (error.value, error.u, error.k) == approx((0.7, U, 2))


def test_a_bare_number_keeps_its_unit_under_a_job_with_another(job, write):
    write(JOB.replace("value: 99.9999", "unit: mg, value: 99999.9"), "job.yaml")
    assert evaluate(job).outputs["error"].u == approx(U)


@pytest.mark.parametrize(
    ("name", "old", "new", "place"),
    [
        ("procedures/balance.yaml", "shown - weight", "shown - wait", "balance.yaml:2:"),
        (
            "procedures/balance.yaml",
            "k: 2}\n      - {name: drift",
            "kk: 2}\n      - {name: drift",
            "balance.yaml:8:",
        ),
        ("procedures/balance.yaml", "repeats.csv", "gone.csv", "balance.yaml:4:"),
        ("job.yaml", "0.06 mg", "0.06 mV", "job.yaml:4:"),
        ("job.yaml", "lab.yaml", "gone.yaml", "job.yaml:1:"),
        ("lab.yaml", "name:", "nom:", "lab.yaml:1:"),
        ("lab.yaml", "document", "extends: job.yaml\ndocument", "lab.yaml:1:"),
    ],
)
def test_an_error_names_the_file_with_the_mistake(job, name, old, new, place):
    path = job.parent / name
    path.write_text(path.read_text().replace(old, new))
    assert place in refusal(job).splitlines()[0]


def test_the_record_and_the_report_name_each_file(job):
    for ending in ("json", "md"):
        budget_engine.report(job, job.with_suffix(f".{ending}"))
    names = ["job.yaml", "procedures/balance.yaml", "lab.yaml"]
    expected = {
        name: hashlib.sha256((job.parent / name).read_bytes()).hexdigest() for name in names
    }
    stored = json.loads(job.with_suffix(".json").read_text())["budget"]
    assert {file["name"]: file["sha256"] for file in stored["files"]} == expected
    assert (stored["document"]["laboratory"]["name"], stored["document"]["customer"]["name"]) == (
        "Lab",
        "Acme",
    )
    assert all(digest in job.with_suffix(".md").read_text() for digest in expected.values())


def test_a_procedure_is_checked_and_gives_a_job_to_fill(job, command):
    procedure, fresh = job.parent / "procedures/balance.yaml", job.parent / "next.yaml"
    checked = command("check", procedure)
    assert (checked.status, "until a job gives shown, weight" in checked.err) == (0, True)
    assert command("run", procedure).status == 2
    assert command("init", "--from", procedure, "-o", fresh).status == 0
    assert "this key has no value" in refusal(fresh)
    fresh.write_text(
        fresh.read_text().replace("readings:", "readings: [5.001]").replace("value:", "value: 5")
    )
    assert evaluate(fresh).outputs["error"].value == approx(1)
    procedure.write_text(procedure.read_text().replace("unit: mg", "unit: mV"))
    assert command("check", procedure).status == 2


@pytest.mark.parametrize("name", templates.names())
def test_a_template_is_the_same_written_or_printed(name, tmp_path, command, write):
    assert command("init", name, "-o", tmp_path / "my.yaml").status == 0
    written, printed = evaluate(tmp_path / "my.yaml"), evaluate(write(command("init", name).out))
    assert [one.outputs for _, one in written.evaluations()] == [
        one.outputs for _, one in printed.evaluations()
    ]
    for procedure in Path(tmp_path, "procedures").glob("*"):
        assert (written.warnings, command("check", procedure).status) == ([], 0)
