"""Past a stated limit the refusal is quick: each case runs under a cap on memory and CPU time."""

import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from builders import budget, y_of
from pytest import approx

resource = pytest.importorskip("resource", reason="caps need POSIX")


def simple(model="x", x="{value: 1, standard: 1}", more=""):
    return f"outputs: {{y: {{model: '{model}'}}}}\ninputs: {{x: {x}}}\n{more}"


def many(count, pattern):
    return ", ".join(pattern.replace("N", str(n)) for n in range(count))


def with_file(name):
    return simple(x=f"{{readings: {{file: {name}}}}}")


CASES = {
    "power tower": (lambda: simple("x * 9**9**9**9"), "not a finite number"),
    "power tower in a unit": (lambda: simple(x="{value: 1 m**9**9**9}"), "cannot read the unit"),
    "long model": (lambda: simple("x" + " + x" * 30_000), "100,000 characters"),
    "deep model": (lambda: simple("(" * 20_000 + "x" + ")" * 20_000), "50 levels"),
    "deep signs": (lambda: simple("-" * 20_000 + "x"), "50 levels"),
    "deep YAML": (lambda: "a: " + "[" * 100_000, "30 levels"),
    "aliases": (
        lambda: (
            "a0: &a0 [1, 1]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40))
        ),
        "2,000,000 values",
    ),
    "large file": (lambda: "#" * 20_000_001, "20,000,000 bytes"),
    "inputs": (
        lambda: "outputs: {y: {model: x0}}\ninputs: {" + many(5001, "xN: {value: 1}") + "}",
        "5,000 inputs",
    ),
    "points": (lambda: simple(more=f"points: [{many(10_001, '{name: pN}')}]"), "10,000 points"),
    "trials": (lambda: simple(more="monte_carlo: {trials: 1e12}"), "100000000000"),
    "readings": (lambda: with_file("long.txt"), "2,000,000 readings"),
    "chain": (lambda: simple(x="{from: link0.yaml}"), "20 budgets in a chain"),
    "packed workbook": (lambda: with_file("packed.xlsx"), "unpacked"),
    "stray cell": (lambda: with_file("stray.xlsx"), "20,000,000 cells"),
}


def add_files(name, write, folder):
    if name == "readings":
        write(b"1\n" * 2_000_001, "long.txt")
    for n in range(25 if name == "chain" else 0):
        write(simple(x=f"{{from: link{n + 1}.yaml}}"), f"link{n}.yaml")
    if name == "packed workbook":
        with zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("xl/worksheets/sheet1.xml", bytes(101_000_000))
    if name == "stray cell":
        book = openpyxl.Workbook()
        book.active["A1"] = book.active["XFD1048576"] = 1
        book.save(folder / "stray.xlsx")


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize("name", CASES)
def test_refusal(write, tmp_path, name):
    text, message = CASES[name]
    add_files(name, write, tmp_path)
    run = subprocess.run(
        [sys.executable, "-m", "budget_engine", "run", write(text())],
        capture_output=True,
        text=True,
        preexec_fn=capped,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert (run.returncode, message in run.stderr) == (2, True), run.stderr[-500:]


@pytest.mark.parametrize(("joint", "u"), [(" + ", 1000**0.5), (" * ", 1000**0.5)])
def test_a_thousand_inputs_are_within_the_limits(joint, u):
    inputs = {f"x{n}": {"value": 1, "standard": 1e-6} for n in range(1000)}
    assert y_of(joint.join(inputs), inputs).u == approx(u * 1e-6)


def test_the_deepest_model_survives_its_unit_conversions():
    given = budget(
        "(a + " * 49 + "b" + ")" * 49,
        {"a": {"value": "1 m"}, "b": {"value": "1 mm", "standard": 1}},
    )
    assert y_of(given["outputs"]["y"]["model"], given["inputs"], "m").value == approx(49.001)
