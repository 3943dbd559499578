"""The key `extends`: the order of the files, their paths, and their checksums."""

import hashlib

import pytest
import yaml
from job_files import assert_refused, assert_warns, write_job
from pytest import approx

from budget_engine import evaluate, limits
from budget_engine.loading import seal

BASE = "outputs: {y: {model: x}}\ninputs: {x: {value: 1, standard: 1}}\n"
PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"></svg>'


def job_of_a_procedure_in_a_folder(write, procedure):
    write(procedure, "lab/procedure.yaml")
    return write("extends: lab/procedure.yaml")


def test_later_files_win_and_a_file_that_is_reached_twice_counts_once(write):
    write(BASE, "base.yaml")
    write("extends: base.yaml\ninputs: {x: {value: 2, standard: 2}}", "first.yaml")
    write("extends: base.yaml\ninputs: {x: {value: 3}}", "second.yaml")
    y = evaluate(write("extends: [first.yaml, second.yaml]")).outputs["y"]
    assert (y.value, y.u) == (3, 2)


def test_a_dict_may_extend_a_path(write):
    job = {"extends": (write(BASE),)}
    assert evaluate(job).outputs["y"].value == 1


def test_the_result_has_the_checksum_of_each_file(write):
    paths = {
        "budget.yaml": write("extends: lab/procedure.yaml"),
        "lab/procedure.yaml": write("extends: base.yaml", "lab/procedure.yaml"),
        "lab/base.yaml": write(BASE, "lab/base.yaml"),
    }
    expected = {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in paths.items()}
    assert {file.name: file.sha256 for file in evaluate(paths["budget.yaml"]).files} == expected


@pytest.mark.parametrize(
    ("extends", "quoted"),
    [("[]", []), ("[base.yaml, {a: b}]", []), ("budget.yaml", ["budget.yaml"])],
)
def test_an_extends_that_names_no_other_file_is_refused(write, extends, quoted):
    write(BASE, "base.yaml")
    problem = assert_refused(write(f"title: job\nextends: {extends}  # here"), quoted)
    assert problem.keys == ("extends",)


def test_a_cycle_is_refused_where_it_closes(write):
    job = write_job(write, "title: procedure\nextends: job.yaml  # here", "")
    assert_refused(job, ["job.yaml"])


def test_a_chain_of_files_may_be_as_long_as_the_limit(write):
    write(BASE, "0.yaml")
    for number in range(1, limits.CHAIN_DEPTH + 2):
        last = write(f"extends: {number - 1}.yaml  # here", f"{number}.yaml")
    assert evaluate(last.with_name(f"{limits.CHAIN_DEPTH}.yaml")).outputs["y"].value == 1
    assert_refused(last, [str(limits.CHAIN_DEPTH)])


@pytest.mark.parametrize(
    ("procedure", "job"),
    [
        (f"{BASE}format: 99  # here", "format: 1"),
        ("not: [yaml", "format: 99  # here"),
    ],
)
def test_each_file_must_have_a_known_format(write, procedure, job):
    assert_refused(write_job(write, procedure, job), ["99"])


def test_a_key_that_the_procedure_repeats_is_refused(write):
    procedure = f"title: one\n{BASE}title: two  # here"
    assert_refused(write_job(write, procedure, ""), ["title"])


def test_a_mistake_two_files_down_is_at_its_own_line(write):
    write("outputs: {y: {model: x}}\ninputs:\n  x:\n    standard: much  # here", "base.yaml")
    job = write_job(write, "extends: base.yaml\ninputs: {x: {value: 1}}", "inputs: {x: {value: 2}}")
    assert_refused(job, ["much"])


def test_the_warnings_about_a_procedure_reach_its_job(write):
    write(f"{BASE}points: [{{name: p, inputs: {{x: {{value: 2}}}}}}]", "base.yaml")
    procedure = "extends: base.yaml\ntitle: Größe\ninputs: {x: {value: 3}}".encode("cp1252")
    write(procedure, "procedure.yaml")
    write("title: later", "later.yaml")
    result = evaluate(write("extends: [procedure.yaml, later.yaml]"))
    assert_warns(result, "procedure", ["x", "value", "p"])
    assert_warns(result, "encoding", ["UTF-8"])


def test_data_files_and_upstream_budgets_are_found_beside_the_procedure(write):
    write("file,R\nnew,1.0\nnew,3.0\nold,9.0\n", "lab/data.csv")
    write(BASE, "lab/upstream.yaml")
    procedure = """
        let: {mark: 2 * a}
        outputs: {y: {model: mark + b}}
        inputs:
          a: {readings: {file: data.csv, column: R, where: {file: new}}}
          b: {value: 0}
        points: [{name: p, inputs: {b: {from: upstream.yaml}}}]
        """
    (point,) = evaluate(job_of_a_procedure_in_a_folder(write, procedure)).points
    assert point.outputs["y"].value == approx(2 * 2 + 1)


def test_a_profile_is_found_beside_the_procedure(write):
    procedure = "outputs: {y: {model: x}}\ninputs: {x: {readings: [1, 2], law: {profile: no.yaml}}}"
    job = job_of_a_procedure_in_a_folder(write, procedure)
    write("format: 99  # here", "lab/no.yaml")
    assert_refused(job, ["99"])


@pytest.mark.parametrize(("rules", "name"), [("own.yaml", "own"), ("GUM", "gum")])
def test_a_rule_pack_is_built_in_or_beside_the_procedure(write, rules, name):
    write("name: own\nextends: gum", "lab/own.yaml")
    assert evaluate(job_of_a_procedure_in_a_folder(write, f"{BASE}rules: {rules}")).rules == name


@pytest.mark.parametrize(("language", "code"), [("de", "de"), ("words.yaml", "fr")])
def test_a_certificates_files_are_found_beside_the_procedure(write, language, code):
    write(PICTURE, "lab/picture.svg")
    write("language: fr", "lab/words.yaml")
    keys = f"logo: picture.svg, mark: picture.svg, language: {language}, conditions: {{from: 9 h}}"
    with seal.opened(job_of_a_procedure_in_a_folder(write, f"{BASE}document: {{{keys}}}")) as job:
        assert job.document.logo.kind == job.document.mark.kind == "svg+xml"
        assert job.document.language == code
        assert job.document.conditions == {"from": "9 h"}


def test_a_printed_template_is_its_procedure_and_its_job_in_one_file(write, command, tmp_path):
    command("init", "pipette", "-o", tmp_path / "job.yaml")
    procedure = (tmp_path / "procedures/pipette.yaml").read_text("utf-8")
    printed = command("init", "pipette").out
    whole = evaluate(write(printed))
    in_two_files = evaluate(tmp_path / "job.yaml")
    assert (whole.outputs, whole.points) == (in_two_files.outputs, in_two_files.points)

    comments, _, _ = procedure.partition("\nformat:")
    assert printed.startswith(f"{comments}\nformat: 1\n")
    assert list(yaml.safe_load(printed)["inputs"]) == list(yaml.safe_load(procedure)["inputs"])
    assert "µL" in printed.removeprefix(comments)
