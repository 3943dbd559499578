"""Making a record, storing it, reading it, and recognising the data files that it names."""

import json
import platform
import zipfile
from datetime import UTC, datetime

import numpy
import pytest
import scipy
from builders import budget, refusal
from readers import made, record_of

from budget_engine import limits, records
from budget_engine.model import sealed
from budget_engine.records.sources import may_be_source
from budget_engine.records.storage import parse_record
from budget_engine.version import VERSION

SMALL = budget("x", {"x": {"value": "10 Ω", "standard": 1}})


def planned(**x):
    inputs = {"x": x or {"readings": [1, 2, 3, 4]}}
    return budget("x", inputs, plan={"input": "x", "target": 1, "method": "gum"})


def record_naming(text):
    """A record whose readings come from the source that `text` describes."""
    return record_with(inputs={"x": sealed.Input(readings=sealed.Readings(source=text))})


def record_with(**parts_of_case):
    record = record_of(SMALL)
    case = record.budget.cases[0].model_copy(update=parts_of_case)
    record.budget = record.budget.model_copy(update={"cases": [case]})
    return record


def test_a_record_has_its_time_to_the_second_and_the_versions_of_the_software():
    earliest = datetime.now(UTC).replace(microsecond=0)
    record = record_of(SMALL)
    assert earliest <= record.created <= datetime.now(UTC)
    assert record.created.microsecond == 0
    assert record.versions == {
        "budget-engine": VERSION,
        "python": platform.python_version(),
        "numpy": numpy.__version__,
        "scipy": scipy.__version__,
    }
    assert (record.monte_carlo, record.plan, record.plan_refused) == (None, None, "")


def test_a_record_keeps_the_settings_that_repeat_its_validation():
    record = record_of(SMALL | {"monte_carlo": {"digits": 1}}, trials=2000)
    assert record.monte_carlo == sealed.MonteCarlo(trials=2000, seed=1, digits=1)
    record.result.outputs["y"].monte_carlo.adaptive = True
    adaptive = records.made(record.budget, record.result, sealed.MonteCarlo(trials=5, digits=3))
    assert adaptive.monte_carlo == sealed.MonteCarlo(trials=None, seed=1, digits=3)


def test_a_record_has_the_budgets_plan_unless_that_is_not_wanted():
    record = record_of(planned())
    assert record.plan.target == 1
    assert records.made(record.budget, record.result, with_plan=False).plan is None


def test_a_plan_that_is_refused_leaves_its_reason_in_the_record():
    record = record_of(planned(readings=[1, 1, 1, 1], resolution=0.1))
    assert record.plan is None
    assert "sd" in record.plan_refused


def test_a_stored_record_is_readable_text_and_is_loaded_as_it_was(write):
    record = record_of(SMALL)
    content = records.written(record.budget, record.result)
    assert content.startswith(b'{\n "format": 1,\n "kind": "budget-record",')
    assert content.endswith(b"}\n")
    assert '"Ω"' in content.decode()
    assert "order" not in json.loads(content)["budget"]  # a default is not stored
    loaded = records.load(write(content, "record.json"))
    assert loaded.budget == record.budget
    assert loaded.result == record.result


def test_a_file_name_that_is_not_valid_unicode_survives_in_a_record():
    name = b"r\xe9sultat.csv".decode(errors="surrogateescape")  # Latin-1, as Python reads it
    data = json.loads(records.stored(record_naming(name)))
    assert data["budget"]["cases"][0]["inputs"]["x"]["readings"]["source"] == name


@pytest.mark.parametrize(
    ("content", "is_record"),
    [(b'{"kind" : "budget-record"}', True), (b'{"title": "budget-record"}', False)],
)
def test_a_record_is_known_by_its_content(write, content, is_record):
    assert records.is_record(write(content, "any.json")) == is_record


@pytest.mark.parametrize("action", [records.is_record, records.read])
def test_a_record_has_its_own_limit_of_size(write, monkeypatch, action):
    monkeypatch.setattr(limits, "RECORD_BYTES", 10)
    file = write(b'{"kind": "budget-record", "format": 1}', "large.json")
    assert "large.json" in refusal(file, action)


@pytest.mark.parametrize(
    ("content", "quoted"),
    [
        (b"{", "--record"),
        (b'{"a": 1, "a": 2}', "repeated"),
        (b"[]", "--record"),
        (b'{"kind": "job", "format": 1}', "--record"),
        (b'{"kind": "budget-record", "format": 27}', "'27'"),
    ],
)
def test_a_file_that_is_no_record_is_named(write, content, quoted):
    file = write(content, "a-name-that-makes-the-path-longer-than-sixty-characters.json")
    message = refusal(file, records.read)
    assert str(file) in message
    assert quoted in message


def test_a_field_that_does_not_fit_is_named():
    data = json.loads(records.stored(record_of(SMALL)))
    data["result"]["outputs"]["y"]["U"] = "wide"
    message = refusal(data, parse_record)
    assert "result.outputs.y.U" in message
    assert "valid number" in message


def test_a_changed_record_is_not_loaded(write):
    data = json.loads(records.stored(record_of(SMALL)))
    data["created"] = "2020-01-01T00:00:00Z"
    message = refusal(write(json.dumps(data), "edited.json"), records.load)
    assert "edited.json" in message
    assert "created" in message


@pytest.mark.parametrize(
    ("text", "is_source"),
    [
        ("run.csv", True),
        ("RUN.CSV, column x", True),
        ("a.csv; run.csv, column x", True),
        ("row 2 of run.csv", True),
        ("rerun.csv", False),
        ("run.csv.old", False),
        ("run-csv", False),
    ],
)
def test_a_data_file_is_known_by_its_whole_name(write, text, is_source):
    assert may_be_source(write("1", "run.csv"), record_naming(text)) == is_source


def test_a_file_that_does_not_exist_is_no_data_file(tmp_path):
    assert not may_be_source(tmp_path / "run.csv", record_naming("run.csv"))


@pytest.mark.parametrize("name", ["run.csv", "link.csv"])
def test_a_link_is_known_by_both_its_names(write, tmp_path, name):
    link = tmp_path / "link.csv"
    link.symlink_to(write("1", "run.csv"))
    assert may_be_source(link, record_naming(name))


@pytest.mark.parametrize(
    "parts",
    [
        {"fits": [sealed.Fit(intercept="a", slope="b", x=[], y=[], source="run.csv")]},
        {"curves": [sealed.Curve(coefficients=[], x=[], y=[], source="run.csv")]},
        {"inputs": {"x": sealed.Input(conversions=["between rows 1 and 2 of run.csv"])}},
    ],
    ids=["line", "curve", "correction"],
)
def test_the_files_of_fits_and_corrections_are_data_files_too(write, parts):
    assert may_be_source(write("1", "run.csv"), record_with(**parts))


@pytest.mark.parametrize("part", ["xl/sharedStrings.xml", "xl/workbook.xml"])
def test_a_labs_workbook_is_a_data_file(tmp_path, part):
    with zipfile.ZipFile(tmp_path / "run.xlsx", "w") as workbook:
        workbook.writestr(part, "<t>Readings for Budget Engine</t>")
    assert may_be_source(tmp_path / "run.xlsx", record_naming("run.xlsx"))


def test_a_report_with_the_name_of_its_data_is_no_data_file(write):
    report = write(made(record_of(SMALL), ".xlsx"), "run.xlsx")
    assert not may_be_source(report, record_naming("run.xlsx"))
