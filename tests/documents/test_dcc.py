"""The Digital Calibration Certificate.

Set DCC_SCHEMAS to a folder that holds PTB's v3.3.0/dcc.xsd and its imports to validate against it.
"""

import os
from pathlib import Path
from xml.etree import ElementTree

import pint
import pytest
from readers import EXAMPLES, SPACES, Page, certificate, json_of, made, record_of, shows

from budget_engine import BudgetError
from budget_engine.quantities import dsi
from budget_engine.quantities.units import parse_unit


def with_output(**keys):
    given = certificate()
    given["outputs"]["error"] |= keys
    return given


def test_the_dcc_holds_the_figures_of_the_json_and_of_the_paper():
    record = record_of(certificate() | {"rounding": {"decimal_comma": True}})
    root = ElementTree.fromstring(made(record, ".xml"))
    quantities = root.findall(".//dcc:result/dcc:data/dcc:quantity", SPACES)
    paper = Page(made(record, ".html")).tables[0][1:]
    for quantity, (point, _, y), row in zip(quantities, json_of(record), paper, strict=True):
        tags = ("value", "valueExpandedMU", "coverageFactor", "coverageProbability", "unit")
        *texts, unit = (quantity.findtext(f"si:real//si:{tag}", None, SPACES) for tag in tags)
        assert all(map(shows, texts, (y["value"], y["U"], y["k"], y["probability"])))
        assert texts[:3] == [cell.replace(",", ".") for cell in row[1:4]]
        assert unit == r"\degreecelsius"
        assert quantity.findtext("dcc:name/dcc:content", None, SPACES) == point
        assert quantity.findtext(".//dcc:conformity", None, SPACES) == y["conformity"]["decision"]
        limits = quantity.findall(".//dcc:metaData//si:value", SPACES)
        assert [float(limit.text) for limit in limits] == [-0.15, 0.15]
    assert root.findtext(".//dcc:uniqueIdentifier", None, SPACES) == "EX-2026-0001"
    assert root.findtext(".//dcc:identification/dcc:value", None, SPACES) == "000123"


@pytest.mark.skipif("DCC_SCHEMAS" not in os.environ, reason="DCC_SCHEMAS names no folder")
def test_the_dcc_is_valid_against_the_schema():
    import xmlschema

    schema = xmlschema.XMLSchema(Path(os.environ["DCC_SCHEMAS"], "v3.3.0/dcc.xsd"), allow="local")
    bare = certificate(
        customer={"name": "<Customer>", "email": "customer@example.com"},
        item={"name": "Item", "serial": 1},
        place="A field",
        conditions="23 °C",
        **dict.fromkeys(("received", "calibrated_until", "role", "remarks", "adjustment")),
    )
    conditional = with_output(tolerance={"high": 0.06, "rule": "non-binary"}, cmc=0.05)
    fixed = certificate() | {"coverage": {"k": 2}}
    for record in (*map(record_of, (bare, conditional, fixed)), record_of(certificate(), 2000)):
        assert [e.reason for e in schema.iter_errors(made(record, ".xml").decode())] == []


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("", r"\one"),
        ("mm", r"\milli\metre"),
        ("kg", r"\kilogram"),
        ("mg/L", r"\milli\gram\litre\tothe{-1}"),
        ("uV", r"\micro\volt"),
        ("kohm", r"\kilo\ohm"),
        ("min", r"\minute"),
        ("cd", r"\candela"),
        ("hPa", r"\hecto\pascal"),
        ("Nm", r"\newton\metre"),
        ("kg/m³", r"\kilogram\metre\tothe{-3}"),
        ("nV/√Hz", r"\nano\volt\hertz\tothe{-0.5}"),
        ("%RH", r"\percent"),
        ("°", r"\degree"),
    ],
)
def test_units_in_d_si(written, expected):
    assert dsi.unit(written) == expected


def test_a_d_si_prefix_and_unit_mean_what_the_engine_took_them_for():
    registry, checked = pint.UnitRegistry(), 0
    for symbol in (prefix + unit for prefix in ("", *dsi._PREFIXES) for unit in dsi._PREFIXED):
        try:
            name, ours = dsi.unit(symbol).replace("\\", ""), parse_unit(symbol)
        except BudgetError:
            continue
        theirs = registry.Quantity(1, name.replace("electronvolt", "electron_volt"))
        assert theirs.to_base_units().magnitude == pytest.approx(ours.factor, rel=1e-9, abs=0), (
            symbol
        )
        checked += 1
    assert checked > 800


@pytest.mark.parametrize(
    "unit", ["°F", "inch", "psi", "ppb", "dBm", "HRC", "m°C", "1/%", "ft", "pH", "hbar"]
)
def test_a_unit_that_d_si_lacks_is_an_error(unit):
    with pytest.raises(BudgetError, match="D-SI cannot express"):
        dsi.unit(unit)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (EXAMPLES / "basic.yaml", "needs a `document` block"),
        (certificate(issued=None), r"the date of issue \(issued\)"),
        (certificate(laboratory={"name": "L", "address": "A"}), "laboratory.country"),
        (with_output(unit="°F"), "outputs.error: D-SI cannot express the unit '°F'"),
        (certificate() | {"coverage": {"probability": 0.5}}, "no coverage factor below 1"),
    ],
)
def test_what_a_dcc_cannot_say_is_refused(given, message):
    with pytest.raises(BudgetError, match=message):
        made(record_of(given), ".xml")
