import csv
import io
import json
import os
import subprocess
import sys

import pytest
from builders import ROOT
from pytest import approx

import budget_engine
from budget_engine.operations import templates

H1 = ROOT / "examples/published/gum-h1.yaml"
PROGRAM = [sys.executable, "-m", "budget_engine"]


def test_the_public_names():
    assert set(budget_engine.__all__) == {
        "BudgetError",
        "__version__",
        "evaluate",
        "plan",
        "type_a",
        "validate",
        "QueueError",
        "report",
        "verify",
        "submit",
        "status",
        "result",
    }


@pytest.mark.parametrize("template", templates.names())
def test_every_template_runs_and_fits_80_columns(command, tmp_path, template):
    path = tmp_path / "new.yaml"
    assert command("init", template, "-o", path).status == 0
    outcome = command("run", path, "--explain")
    assert outcome.status == 0
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_init_overwrites_nothing(command, write):
    path = write("mine")
    assert (command("init", "-o", path).status, path.read_text()) == (2, "mine")


def test_json_has_the_contracts_names_and_mirrors_the_api(command):
    outcome = command("run", ROOT / "examples/basic.yaml", "--format", "json")
    data = json.loads(outcome.out)
    assert data == budget_engine.evaluate(ROOT / "examples/basic.yaml").model_dump()
    output, item = data["outputs"]["error"], data["inputs"]["indication"]
    assert data.keys() >= {
        "format",
        "title",
        "outputs",
        "inputs",
        "correlations",
        "warnings",
        "points",
    }
    assert output.keys() >= {
        "value",
        "unit",
        "u",
        "dof",
        "k",
        "U",
        "probability",
        "statement",
        "budget",
    }
    assert output["budget"][0].keys() >= {
        "input",
        "component",
        "u",
        "sensitivity",
        "contribution",
        "share",
    }
    assert item["readings"].keys() >= {
        "n",
        "method",
        "rule",
        "value",
        "u",
        "k",
        "U",
        "flagged",
        "removed",
        "classical",
        "trace",
    }
    assert data["inputs"]["reference"]["dof"] is None


def test_csv_adds_up(command):
    *rows, total = csv.DictReader(io.StringIO(command("run", H1, "--format", "csv").out))
    assert sum(float(row["contribution"]) ** 2 for row in rows) == approx(float(total["u"]) ** 2)


@pytest.mark.parametrize("form", ["text", "json", "csv", "md"])
def test_removed_readings_show_in_every_format(command, write, form):
    path = write(
        "outputs: {y: {model: x}}\ninputs: {x: {readings: [1.1, 1.2, 1.0, 1.3, 1.1, 77.7], "
        "policy: {outliers: remove}}}"
    )
    assert "77.7" in command("run", path, "--format", form).out


def test_users_text_stays_text(command, write):
    path = write(
        'title: "=1+1 \\e[31m [red] <b>|*x*"\n'
        "outputs: {y: {model: x}}\ninputs: {x: {value: 1, standard: 1}}"
    )
    shown = {form: command("run", path, "--format", form).out for form in ("text", "csv", "md")}
    assert "=1+1 \\x1b[31m [red] <b>|*x*" in shown["text"]
    assert "\n'=1+1" in shown["csv"]
    assert "\\[red\\] &lt;b&gt;\\|\\*x\\*" in shown["md"]


def test_one_bad_file_does_not_hide_the_others(command, write):
    outcome = command("run", write("outputs: 1"), H1, "--format", "json")
    assert (outcome.status, len(json.loads(outcome.out))) == (2, 1)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_console_that_is_not_utf8(encoding):
    def run(*more):
        environment = os.environ | {"PYTHONIOENCODING": encoding}
        return subprocess.run(
            [*PROGRAM, "run", H1, *more], capture_output=True, env=environment, check=True
        ).stdout

    assert f"(50000838 {'+/-' if encoding == 'ascii' else '±'} 92) nm" in run().decode(encoding)
    assert "δθ" in json.loads(run("--format", "json"))["inputs"]


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run(
        [*PROGRAM, "run", ROOT / "examples/basic.yaml"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")


def test_run_loads_none_of_the_heavy_libraries():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *PROGRAM[1:], "run", H1],
        capture_output=True,
        text=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {
        "scipy.stats",
        "scipy.optimize",
        "celery",
        "redis",
        "typst",
        "jinja2",
    }


@pytest.mark.parametrize(("model", "status"), [("x", 0), ("x^2", 1)])
def test_validate_exits_with_its_verdict(command, write, model, status):
    path = write(f"outputs: {{y: {{model: {model}}}}}\ninputs: {{x: {{value: 1, standard: 1}}}}")
    assert command("validate", path, "--trials", "1e6", "--seed", "1").status == status
