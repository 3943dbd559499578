"""What release 0.1.0 (commit 24602f6) offered and printed. Never regenerate these files.

examples/ has its templates and published budgets, each beside the JSON of `run` and `plan`.
surface.json has its flags, signatures and keys. The records were written by `budget report`.
"""

import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import budget_engine

FOLDER = Path(__file__).parent
SURFACE = json.loads((FOLDER / "surface.json").read_bytes())
WORDING = {"trace", "because", "formula", "source", "message", "version", "hash"}


def departures(old, new, path=""):
    """A later release may add keys and warnings, and reword its prose."""
    if path.endswith(".warnings"):
        lost = {w["code"] for w in old} - {w["code"] for w in new}
        yield from (f"{path} lacks {code}" for code in lost)
    elif isinstance(old, dict) and isinstance(new, dict):
        yield from (f"{path}.{key} is gone" for key in old.keys() - new.keys())
        for key in (old.keys() & new.keys()) - WORDING:
            yield from departures(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from departures(*pair, f"{path}.{index}")
    elif new != (approx(old, rel=1e-7, abs=1e-15) if isinstance(old, float) else old):
        yield f"{path} was {old!r}, and is {new!r}"


@pytest.mark.parametrize("file", sorted(FOLDER.glob("examples/*.yaml")), ids=lambda p: p.stem)
def test_an_example_keeps_its_figures_and_keys(command, file):
    for verb, old in json.loads(file.with_suffix(".json").read_bytes()).items():
        assert list(departures(old, json.loads(command(verb, file, "--format", "json").out))) == []


def test_a_changed_figure_or_a_lost_key_would_show():
    old = {"u": 1.0, "k": 2.0, "trace": ["a"], "warnings": [{"code": "x", "message": "a"}]}
    new = {"u": 1.00001, "trace": [], "warnings": [], "more": 1}
    assert len(list(departures(old, new))) == 3


@pytest.mark.parametrize("name", SURFACE["commands"], ids=lambda name: name or "budget")
def test_a_command_keeps_its_flags(command, name):
    def flags(lines):
        """Each flag, alone if it is a switch, and else with its choices or a blank."""
        for line in lines:
            names, value = re.fullmatch(r"((?:-\w, )?\S+) ?(.*)", line).groups()
            choices = value[1:-1].split("|") if value.startswith("<") else [bool(value)]
            yield from ((flag, choice) for flag in names.split(", ") for choice in choices)

    offered = re.findall(r"^  (-\S.*?)(?:  |$)", command(*name.split(), "--help").out, re.M)
    assert set(flags(SURFACE["commands"][name])) <= set(flags(offered))


@pytest.mark.parametrize("name", SURFACE["python"])
def test_a_function_keeps_its_arguments(name):
    now = [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(getattr(budget_engine, name)).parameters.values()
    ]
    old = SURFACE["python"][name]
    assert now[0] == old[0]
    assert [p for p in now if p in old] == old
    assert all(default for *_, default in (p for p in now if p not in old))


def test_the_other_commands_keep_their_keys(command, write):
    series = write("\n".join(map(str, np.random.default_rng(1).normal(size=300))), "log.txt")
    calls = {
        "check": [FOLDER / "budget.yaml"],
        "rules": [],
        "verify": [FOLDER / "record.json"],
        "profile": [series],
    }
    for verb, arguments in calls.items():
        printed = json.loads(command(verb, *arguments, "--format", "json").out)
        assert set(SURFACE["keys"][verb]) <= printed.keys()
    header = command("run", FOLDER / "budget.yaml", "--format", "csv").out.split("\n")[0]
    assert header.split(",")[: len(SURFACE["csv"])] == SURFACE["csv"]


@pytest.mark.parametrize("template", SURFACE["templates"])
def test_a_template_keeps_its_name(command, template):
    assert "outputs:" in command("init", template).out


@pytest.mark.parametrize("record", sorted(FOLDER.glob("record*.json")), ids=lambda p: p.stem)
def test_a_record_verifies_and_reports(command, record, tmp_path):
    done = command("verify", record, "--format", "json")
    assert (done.status, json.loads(done.out)["differences"]) == (0, [])
    assert command("report", record, "-o", tmp_path / "r.html").status == 0
    assert json.loads(record.read_bytes())["result"]["hash"] in (tmp_path / "r.html").read_text(
        "utf-8"
    )
