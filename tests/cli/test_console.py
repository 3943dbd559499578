"""What is printed means the same in every code page, and a failure to print names its cause."""

import ast
import errno
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from builders import ROOT

from budget_engine.cli import console
from budget_engine.cli.spelling import fit_to_encoding
from budget_engine.units import units

PAGES = ["ascii", "cp1252", "cp1250", "cp1251", "cp437", "cp850", "latin-1", "cp932", "gbk"]
UNITS = [
    "µm",
    "kΩ",
    "µΩ",
    "°C",
    "m²",
    "kg/m³",
    "s⁻¹",
    "m·s⁻²",
    "K⁻¹",
    "Å",
    "‰",
    "°",
    "m⁴",
    "′",
    "″",
]
GIGAOHM = "outputs: {R: {model: r}}\ninputs: {r: {value: 1.002e9 Ω, standard: 1e7}}"


def budget(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "budget_engine", *arguments]
    return subprocess.run(
        command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment
    )


def test_a_power_of_ten_survives_redirection_on_windows(write):
    printed = budget("run", write(GIGAOHM), PYTHONIOENCODING="cp1252").stdout.decode("cp1252")
    assert "(1.002 ± 0.020) × 10^9 ohm" in printed


@pytest.mark.parametrize("page", PAGES)
def test_an_exponent_is_kept_or_spelt_as_a_whole(page):
    for power in range(-30, 31):
        text = "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        assert fit_to_encoding(text, page) in (text, f"10^{power}")
    assert fit_to_encoding("1½ in", page) in ("1½ in", "1 1/2 in")


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("text", UNITS)
def test_a_spelt_unit_is_the_same_unit(page, text):
    own, spelt = units.parse_unit(text), units.parse_unit(fit_to_encoding(text, page))
    assert (spelt.dimensions, spelt.factor, spelt.zero) == (own.dimensions, own.factor, own.zero)


def printed_signs():
    folders = ["cli", "documents/terminal", "documents/wording", "observations", "propagation"]
    paths = [p for name in folders for p in (ROOT / "budget_engine" / name).rglob("*.py")]
    paths += [ROOT / "budget_engine/rounding.py", *(ROOT / "budget_engine/loading").rglob("*.py")]
    nodes = (n for p in paths if "yaml_" not in p.name for n in ast.walk(ast.parse(p.read_bytes())))
    texts = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    return set(re.findall("[^\0-\x7f]", "".join(texts)))


@pytest.mark.parametrize("page", PAGES)
def test_every_sign_of_ours_has_a_spelling_that_joins_no_number(page):
    spelt = {
        sign: fit_to_encoding(f"7{sign}", page).encode(page).decode(page)[1:]
        for sign in printed_signs()
    }
    assert not {sign: text for sign, text in spelt.items() if not re.match(r"[^0-9.\\]|\.\.", text)}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("name", ["run", "submit", "--help"])
def test_a_full_disk_is_named_and_leaves_no_job(write, tmp_path, name):
    home = {"BUDGET_HOME": str(tmp_path / "home"), "BUDGET_BROKER": ""}
    with Path("/dev/full").open("w") as full:
        outcome = budget(name, write(GIGAOHM), stdout=full, **home)
    assert (outcome.returncode, b"No space left" in outcome.stderr) == (2, True)
    assert b"Traceback" not in outcome.stderr
    assert b"no jobs" in budget("status", **home).stderr


def test_a_closed_pipe_on_windows_is_no_error(monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    with pytest.raises(console.OutputLost):
        console.print_text("text")
    monkeypatch.setattr(sys, "platform", "win32")
    console.print_text("text")
