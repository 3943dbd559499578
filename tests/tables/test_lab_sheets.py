"""Titles and layouts of hand-made sheets, plate readers and oscilloscopes."""

import pytest
from builders import budget, said
from data_files import holds, questions, read, remedies, xlsx
from pytest import approx

from budget_engine import evaluate

A = [1.12, 1.15, 1.11, 1.16]
MILLI = [x / 1000 for x in A]


def titled(write, title, unit):
    text = f"n;{title}\n" + "".join(f"{n};{x}\n" for n, x in enumerate(A, 1))
    return read(write(text, "run.csv"), {"column": "B"}, unit)


@pytest.mark.parametrize(
    ("title", "unit", "meant"),
    [
        ("Pressure (psig)", "kPa", "psi"),
        ("Druck [barg]", "kPa", "bar"),
        ("P kPag", "Pa", "kPa"),
        ("Temp F", "°C", "°F"),
        ("TempF", "°C", "°F"),
        ("Flow (gpm)", "L/min", "US_liquid_gallon/min"),
        ("Thickness (mil)", "µm", "thou"),
        ("Density (gr/cm3)", "kg/m³", "g/cm3"),
        ("Pressure (mmCA)", "Pa", "Pa"),
    ],
)
def test_a_unit_that_is_not_taken_as_it_stands_is_asked_about(write, title, unit, meant):
    (question,) = questions(titled(write, title, unit))
    assert remedies(question.message)[0] == {"unit": meant}


@pytest.mark.parametrize(
    ("title", "unit", "factor"),
    [
        ("Pressure (psig)", "psi", 1),
        ("Temp C", "°C", 1),
        ("Temp (bath)", "°C", 1),
        ("U (up/down)", "V", 1),
        ("U (rms)", "V", 1),
        ("Pass", "A", 1),
        ("Torque (ft-lb)", "ft·lb", 1),
        ("Head (mmWC)", "mm", 1),
        ("Head (mmWC)", "Pa", 9.80665),
        ("Torque (in-lb)", "N·m", 0.0254 * 4.4482216152605),
        ("Pression en hPa", "Pa", 100),
        ("U (k=2) (µg)", "mg", 1e-3),
    ],
)
def test_other_titles_are_read_without_a_question(write, title, unit, factor):
    result = titled(write, title, unit)
    assert holds(result, [x * factor for x in A]) and not questions(result)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("Run,1,2,3,4\nU (mV),1.12,1.15,1.11,1.16\n", {"cells": "B2:E2"}),
        ("What,Unit,a,b,c,d\nU,mV,1.12,1.15,1.11,1.16\n", {"cells": "C2:F2"}),
        ("X,CH1,Start\nSequence,mV,-6e-3\n0,1.12,\n1,1.15,\n2,1.11,\n3,1.16,\n", {"column": "B"}),
        ("Tool:,Gauge,Units:,mV\nReading\n1.12\n1.15\n1.11\n1.16\n", {"column": "A"}),
        ("U,Unit\n1.12,mV\n0.00115,V\n1.11,mV\n0.00116,V\n", {"column": "U"}),
    ],
)
def test_where_a_unit_may_stand(write, content, keys):
    result = read(write(content, "run.csv"), keys)
    assert holds(result, MILLI) and not questions(result)


@pytest.mark.parametrize("below", [[1, 2, 3], ["R1", "R2", "R3"], ["V1", "V2", "V3"]])
def test_readings_that_are_numbered_under_one_title(write, below):
    rows = [["Item", "Readings (mV)"], [None, *below]]
    rows += [[f"P{n}", x, x + 0.01, x + 0.05] for n, x in enumerate(A)]
    path = write(xlsx(rows, merged=["A1:A2", "B1:D1"]), "run.xlsx")
    assert holds(read(path, {"column": "B"}), MILLI)
    points = {"file": str(path), "name": "Item"}
    points["inputs"] = {"x": {"readings": {"columns": ["B", "C", "D"]}}}
    result = evaluate(budget("x", {"x": {"unit": "mV"}}, points=points))
    assert [point.outputs["y"].value for point in result.points] == approx([x + 0.02 for x in A])
    assert not questions(result)


def test_a_plate(write):
    rows = [["<>", 1, 2, 3, 4, 5]]
    rows += [[name, x - 0.2, x, 0.21, 0.22, 0.23] for name, x in zip("ABCD", A, strict=True)]
    path = write(xlsx(rows), "plate.xlsx")
    assert holds(read(path, {"column": "C"}), A)
    assert holds(read(path, {"column": "2", "header": 1}), A)
    assert "both the title of column C" in said(read(path, {"column": "2", "rows": "2-5"}))
