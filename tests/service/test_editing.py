"""Readings that are written into a budget's text leave the rest of it alone."""

from pathlib import Path

import pytest
from builders import refusal
from readers import EXAMPLES

from budget_engine import evaluate
from budget_engine.loading.seal import Unsaved
from budget_engine.operations import editing


def paste(text, name, point, pasted, path=Path("own.yaml"), decimal=None):
    return editing.paste(text, path, name, point, pasted, decimal)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("x: {unit: V}  # é", "x: {unit: V, readings: [1.50, 2]}  # é"),
        ("x: {}", "x: {readings: [1.50, 2]}"),
        ("x:", "x: {readings: [1.50, 2]}"),
        ("x: {value: 3, unit: V}", "x: {readings: [1.50, 2], unit: V}"),
        (
            "x:\n    readings:   # fill\n    unit: V",
            "x:\n    readings: [1.50, 2]   # fill\n    unit: V",
        ),
        ("x:\n    unit: V # é\n  # next", "x:\n    unit: V # é\n    readings: [1.50, 2]\n  # next"),
        (
            "x:\n    readings:\n      - 7\n      - 8\n  # next",
            "x:\n    readings: [1.50, 2]\n  # next",
        ),
        (
            "x:\n    readings: |\n      7\n      8\n    unit: V",
            "x:\n    readings: [1.50, 2]\n    unit: V",
        ),
        ("x: {unit: %RH}", "x: {unit: '%RH', readings: [1.50, 2]}"),
    ],
)
def test_each_layout(before, after):
    text = "# 😀 first\ninputs:\n  {}\n  z: {{value: 1}}\n"
    assert paste(text.format(before), "x", None, "1.50\n2\n").text == text.format(after)


@pytest.mark.parametrize(
    ("pasted", "written"),
    [
        ("0,020\r\n0,031\r\n-0,010\r\n", "[0.020, 0.031, -0.010]"),
        ("1.10\t1.20\t1.30\n", "[1.10, 1.20, 1.30]"),
        ("Voltage (mV)\n1.10\n1.20\n", "[1.10 mV, 1.20 mV]"),
        ("1.1E-03\n1.2E-03\n", "[0.0011, 0.0012]"),
    ],
)
def test_what_spreadsheets_copy(pasted, written):
    assert paste("inputs: {}", "x", None, pasted).text == f"inputs: {{x: {{readings: {written}}}}}"


@pytest.mark.parametrize("pasted", ["", "a\nb\n", "1\t2\n3\t4\n", "1\nOVER\n2\n"])
def test_what_is_no_column_of_readings_is_refused(pasted):
    assert refusal(pasted, lambda text: paste("inputs: {}", "x", None, text))


def test_an_anchor_that_others_repeat_is_left_to_the_user():
    text = "inputs:\n  x: &same {unit: V}\n  z: *same\n"
    assert "type it in yourself" in refusal(text, lambda t: paste(t, "x", None, "1\n2"))


def test_a_unit_that_stood_only_in_the_value_is_kept(write):
    text = "outputs: {y: {model: a, unit: V}}\ninputs:\n  a: {value: 1000 mV, standard: 2}\n"
    edited = paste(text, "a", None, "U (V)\n1.000\n1.002\n").text
    y = evaluate(write(edited)).outputs["y"]
    assert (y.value, y.u) == pytest.approx((1.001, 0.001 * 5**0.5))


def test_a_comma_that_may_group_thousands_is_a_question():
    assert refusal("99,621\n99,712", lambda p: paste("inputs: {}", "x", None, p)).endswith(
        "choose the decimal mark"
    )
    assert (
        "[99.621, 99.712]" in paste("inputs: {}", "x", None, "99,621\n99,712", decimal="comma").text
    )


def test_the_points_of_a_procedure_take_readings_in_the_job(write):
    write((EXAMPLES / "multimeter.yaml").read_bytes(), "procedure.yaml")
    job = write("extends: procedure.yaml\n")
    assert "would not count" in refusal(
        job, lambda _: paste(job.read_text(), "indication", None, "1\n2", job)
    )
    for point, pasted in ((2, "10.0001\n10.0003"), (0, "1.0001\n1.0003"), (2, "10.0003\n10.0005")):
        job.write_text(paste(job.read_text(), "indication", point, pasted, job).text)
    means = [point.inputs["indication"].value for point in evaluate(job).points]
    assert means == pytest.approx([1.0002, 5.000054, 10.0004, -10.00015], abs=1e-9)


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.yaml")), ids=lambda file: file.stem)
def test_every_place_in_every_template_keeps_its_comments(file):
    text, places = file.read_text("utf-8"), editing.places(Unsaved(file.read_bytes(), file))
    comments = [line.partition("# ")[2] for line in text.splitlines()]
    for name in places.inputs:
        for point in range(len(places.points))[:3] or [None]:
            edited = paste(text, name, point, "1.25\n2.75\n", file).text
            assert edited.count("readings: [1.25, 2.75]") == 1
            assert all(comment in edited for comment in comments)
