"""What each release offered and printed must keep working. Never regenerate these files.

This folder holds release 0.1.0 (commit 24602f6), and release-0.2.0/ holds commit 1c7dd18. In each,
examples/ has the templates and published budgets, each beside the JSON of `run` and `plan`.
surface.json has the flags, signatures, keys and routes. `budget report` wrote the records.
"""

import inspect
import json
import re
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from builders import RELEASES
from pytest import approx
from running_service import Service

import budget_engine

FOLDER = Path(__file__).parent
SURFACES = {
    release: json.loads((folder / "surface.json").read_bytes())
    for release, folder in RELEASES.items()
}
WORDING = {"trace", "because", "formula", "source", "message", "version", "hash"}


def released_files(pattern):
    return [
        pytest.param(path, id=f"{release}-{path.stem}")
        for release, folder in RELEASES.items()
        for path in sorted(folder.glob(pattern))
    ]


def released_names(section):
    return [
        pytest.param(surface, name, id=f"{release}-{name or 'budget'}")
        for release, surface in SURFACES.items()
        for name in surface[section]
    ]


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


@pytest.mark.parametrize("printed", released_files("examples/**/*.json"))
def test_an_example_keeps_its_figures_and_keys(command, printed):
    file = printed.with_suffix(".yaml")
    for verb, old in json.loads(printed.read_bytes()).items():
        assert list(departures(old, json.loads(command(verb, file, "--format", "json").out))) == []


def test_a_changed_figure_or_a_lost_key_would_show():
    old = {"u": 1.0, "k": 2.0, "trace": ["a"], "warnings": [{"code": "x", "message": "a"}]}
    new = {"u": 1.00001, "trace": [], "warnings": [], "more": 1}
    assert len(list(departures(old, new))) == 3


@pytest.mark.parametrize(("surface", "name"), released_names("commands"))
def test_a_command_keeps_its_flags(command, surface, name):
    def flags(lines):
        """Each flag, alone if it is a switch, and else with its choices or a blank."""
        for line in lines:
            names, value = re.fullmatch(r"((?:-\w, )?\S+) ?(.*)", line).groups()
            choices = value[1:-1].split("|") if value.startswith("<") else [bool(value)]
            yield from ((flag, choice) for flag in names.split(", ") for choice in choices)

    offered = re.findall(r"^  (-\S.*?)(?:  |$)", command(*name.split(), "--help").out, re.M)
    assert set(flags(surface["commands"][name])) <= set(flags(offered))


@pytest.mark.parametrize(("surface", "name"), released_names("python"))
def test_a_function_keeps_its_arguments(surface, name):
    now = [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(getattr(budget_engine, name)).parameters.values()
    ]
    old = surface["python"][name]
    assert now[0] == old[0]
    assert [p for p in now if p in old] == old
    assert all(default for *_, default in (p for p in now if p not in old))


@pytest.mark.parametrize("surface", SURFACES.values(), ids=SURFACES)
def test_the_other_commands_keep_their_keys(command, write, surface):
    series = write("\n".join(map(str, np.random.default_rng(1).normal(size=300))), "log.txt")
    calls = {
        "check": [FOLDER / "budget.yaml"],
        "rules": [],
        "verify": [FOLDER / "record.json"],
        "profile": [series],
        "inspect": [series],
    }
    for verb, arguments in calls.items():
        printed = json.loads(command(verb, *arguments, "--format", "json").out)
        assert set(surface["keys"].get(verb, [])) <= printed.keys()
    header = command("run", FOLDER / "budget.yaml", "--format", "csv").out.split("\n")[0]
    assert header.split(",")[: len(surface["csv"])] == surface["csv"]


@pytest.mark.parametrize(("surface", "name"), released_names("templates"))
def test_a_template_keeps_its_name(command, surface, name):
    assert re.search("^(outputs|extends):", command("init", name).out, re.M)


def test_a_route_keeps_its_parameters_and_statuses(tmp_path):
    (folder := tmp_path / "lab").mkdir()
    with closing(Service(folder)) as service:
        paths = service.ask("GET", "/openapi.json").json["paths"]
    for route, old in SURFACES["0.2.0"]["routes"].items():
        method, path = route.split()
        now = paths[path][method.lower()]
        parameters = [
            [each["name"], each["in"], each.get("required", False), each["schema"].get("default")]
            for each in now.get("parameters", [])
        ]
        assert [each for each in old["parameters"] if each not in parameters] == [], route
        added = [each for each in parameters if each not in old["parameters"]]
        assert not any(required for _, _, required, _ in added), route
        assert set(old["statuses"]) <= now["responses"].keys(), route


@pytest.mark.parametrize("record", released_files("record*.json"))
def test_a_record_verifies_and_reports(command, record, tmp_path):
    done = command("verify", record, "--format", "json")
    assert (done.status, json.loads(done.out)["differences"]) == (0, [])
    assert command("report", record, "-o", tmp_path / "r.html").status == 0
    assert json.loads(record.read_bytes())["result"]["hash"] in (tmp_path / "r.html").read_text(
        "utf-8"
    )
