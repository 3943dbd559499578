"""No command replaces what it read, and saving keeps what a file was."""

import os
import stat
from pathlib import Path

import pytest
from builders import refusal
from readers import EXAMPLES

import budget_engine

BUDGET = """
rules: pack.yaml
outputs: {y: {model: x + up}}
inputs:
  x: {readings: {file: data.xlsx}}
  up: {from: upstream.yaml}
"""
CORRECTED = """
outputs: {y: {model: t - error, unit: °C}}
inputs:
  t: {value: 20 °C, standard: 0.01 K}
  error: {unit: K, from: standard.xml, at: t, against: indication}
"""


@pytest.fixture
def folder(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(BUDGET)
    write("1.1\n1.3\n1.2\n", "data.xlsx")
    write("format: 1\nname: own\nextends: gum\n", "pack.yaml")
    write("outputs: {u: {model: a}}\ninputs: {a: {readings: {file: deep.csv}}}", "upstream.yaml")
    write("2.1\n2.3\n2.2\n", "deep.csv")
    return tmp_path


@pytest.mark.parametrize(
    "name", ["budget.yaml", "data.xlsx", "pack.yaml", "upstream.yaml", "deep.csv"]
)
@pytest.mark.parametrize("way", ["as it is", "roundabout", "symbolic link", "hard link"])
def test_a_record_replaces_no_file_that_was_read(folder, command, name, way):
    before, output = Path(name).read_bytes(), Path("other.json")
    if way == "symbolic link":
        output.symlink_to(name)
    elif way == "hard link":
        output.hardlink_to(name)
    else:
        output = name if way == "as it is" else folder / ".." / folder.name / name
    outcome = command("run", "budget.yaml", "--record", output)
    assert (outcome.status, "is an input" in outcome.err) == (2, True)
    assert Path(name).read_bytes() == before


def test_nor_does_a_report_from_the_command_or_from_python(folder, command):
    assert command("report", "budget.yaml", "-o", "data.xlsx").status == 2
    assert "is an input" in refusal("budget.yaml", lambda f: budget_engine.report(f, "data.xlsx"))
    assert Path("data.xlsx").read_text().startswith("1.1")


@pytest.mark.parametrize("output", ["data.xlsx", "link.xlsx"])
def test_nor_does_a_report_from_the_record_of_those_files(folder, command, output):
    Path("link.xlsx").symlink_to("data.xlsx")
    Path("archive").mkdir()
    assert command("run", "budget.yaml", "--record", "archive/record.json").status == 0
    outcome = command("report", "archive/record.json", "-o", output)
    assert (outcome.status, "the record was made from" in outcome.err) == (2, True)
    assert Path("data.xlsx").read_text().startswith("1.1")


def test_a_workbook_of_ours_may_have_the_name_of_its_data(folder, command):
    Path("reports").mkdir()
    command("run", "budget.yaml", "--record", "record.json")
    for given in ("budget.yaml", "record.json", "budget.yaml"):
        assert command("report", given, "-o", "reports/data.xlsx").status == 0


def test_a_certificate_that_a_correction_came_from_outlasts_a_report(folder, command, write):
    write(CORRECTED, "job.yaml")
    assert command("report", EXAMPLES / "certificate.yaml", "-o", "standard.xml").status == 0
    before = Path("standard.xml").read_bytes()
    assert command("run", "job.yaml", "--record", "record.json").status == 0
    assert "was made from" in command("report", "record.json", "-o", "standard.xml").err
    assert Path("standard.xml").read_bytes() == before


def test_links_and_permissions_outlast_saving(folder, command, write):
    real = write("old", "archive/real.json")
    real.chmod(0o640)
    Path("link.json").symlink_to(real)
    assert command("run", "budget.yaml", "--record", "link.json").status == 0
    assert Path("link.json").is_symlink() and "budget-record" in real.read_text()
    assert stat.S_IMODE(real.stat().st_mode) == 0o640
    real.write_text("old")
    Path("twin.json").hardlink_to(real)
    assert command("run", "budget.yaml", "--record", "twin.json").status == 0
    assert "budget-record" in real.read_text()
    assert [path.name for path in real.parent.iterdir()] == ["real.json"]


def test_a_write_protected_file_stays(folder, command, write, monkeypatch):
    signed = write("signed", "signed.json")
    signed.chmod(0o444)
    if os.access(signed, os.W_OK):  # as it is for root
        monkeypatch.setattr(os, "access", lambda _, mode, **__: mode != os.W_OK)
    assert "write-protected" in command("run", "budget.yaml", "--record", signed).err
    assert signed.read_text() == "signed"
