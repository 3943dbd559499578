"""A report on many points gives what they share once, and every figure in which they differ."""

import statistics

import pytest
from builders import TEN, budget
from pytest import approx
from readers import Page, made, record_of, text_of


def readings(n):
    return [round(n + x * (1 + n / 10), 3) for x in TEN]


def calibration(count, **changed):
    parts = [{"name": "drift", "standard": 0.01}, {"name": "certificate", "standard": 0.02}]
    inputs = {"x": {"unit": "V"}, "ref": {"value": "10 V", "components": parts}}
    points = [
        {"name": f"P{n}", "inputs": {"x": {"readings": readings(n)}} | changed.get(f"P{n}", {})}
        for n in range(count)
    ]
    return record_of(budget("x - ref", inputs, points=points))


def tables(record):
    found = Page(made(record, ".html")).tables
    whole = [table for table in found if table[0][-1].startswith("Share")]
    return whole, [table for table in found if "x" in table[0]]


def test_like_points_get_a_row_with_the_figures_that_differ():
    whole, (table,) = tables(calibration(20))
    assert len(whole) == 1 and not any("ref" in head for head in table[0])
    rows = [row for row in table if row[0][1:].isdecimal()]
    assert [row[0] for row in rows] == [f"P{n}" for n in range(1, 20)]
    for n, (_, estimate, u, _) in enumerate(rows, 1):
        assert float(estimate) == approx(statistics.mean(readings(n)), abs=6e-4)
        assert float(u) == approx(statistics.stdev(readings(n)) / 10**0.5, rel=5e-3)


def test_a_term_that_differs_at_one_point_gets_its_column():
    drifted = {"ref": {"components": [{"name": "drift", "standard": 0.0777}]}}
    _, (table,) = tables(calibration(20, P7=drifted))
    assert "ref, drift" in table[0] and "ref, certificate" not in table[0]
    assert [row[0] for row in table if "0.0777" in row] == ["P7"]


def test_a_point_with_a_blunder_or_another_term_stands_in_full():
    blunder = {"x": {"readings": [*readings(3)[1:], 99]}}
    further = {"ref": {"components": [{"name": "leads", "standard": 0.01}]}}
    whole, (table,) = tables(calibration(20, P3=blunder, P9=further))
    assert len(whole) == 3 and not {"P3", "P9"} & {row[0] for row in table}


def test_twelve_points_stand_in_full():
    whole, shared = tables(calibration(12))
    assert (len(whole), shared) == (12, [])


@pytest.mark.parametrize("suffix", [".pdf", ".md"])
def test_every_reading_is_still_listed(suffix):
    text = text_of(calibration(14), suffix)
    assert all(f"{x:g}" in text for n in range(14) for x in readings(n))
