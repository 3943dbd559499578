"""A reference's correction, read from our own calibration of it: the budget or its DCC."""

import json

import pytest
from builders import budget, codes, said
from pytest import approx
from readers import certificate, made, record_of

from budget_engine import evaluate


@pytest.fixture(params=[".yaml", ".xml"])
def looked_up(request, write):
    """Three readings 0.01 apart at each point, whose mean is 0.5 too high."""

    def of(unit, model, reading, type_b=0, **keys):
        points = [
            {"inputs": {"ref": {"value": x}, "ind": {"readings": [x + 0.49, x + 0.5, x + 0.51]}}}
            for x in (50, 100)
        ]
        given = {
            "coverage": {"method": "rules"},
            "outputs": {"E": {"model": "ind - ref"}},
            "inputs": {"ind": {"unit": unit}, "ref": {"unit": unit, "standard": type_b}},
            "points": points,
            "document": certificate(columns=["ref", "ind"])["document"],
        }
        in_xml = request.param == ".xml"
        content = made(record_of(given), ".xml") if in_xml else json.dumps(given, default=str)
        there = {"from": str(write(content, f"up{request.param}")), "at": "R"}
        there["against"] = "indication" if in_xml else "ind"
        return evaluate(budget(model, {"R": {"value": reading}, "E": there}, **keys))

    return of


# Student's 4.303 · 0.01/√3, and that convolved with a normal term by quadrature.
@pytest.mark.parametrize(("type_b", "U"), [(0, 0.02484), (0.005, 0.0263)])
def test_a_row_gives_back_its_certified_uncertainty(looked_up, type_b, U):
    y = looked_up("V", "R - E", "75 V", type_b).outputs["y"]
    assert (y.value, y.U) == (approx(74.5), approx(U, rel=0.03))


def test_an_error_that_is_added_is_asked_about(looked_up):
    assert "correction-sign" in codes(looked_up("V", "R + E", "75 V"))


def test_an_error_of_temperature_is_a_difference(looked_up):
    result = looked_up("°C", "R - E", "167 °F", output={"unit": "°F"})
    assert result.outputs["y"].value == approx(167 - 0.9) and not said(result)
