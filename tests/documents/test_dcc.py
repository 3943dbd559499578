"""The Digital Calibration Certificate.

Set DCC_SCHEMAS to a folder that holds PTB's v3.3.0/dcc.xsd and its imports to validate against it.
"""

import json
import os
from pathlib import Path
from xml.etree import ElementTree

import pint
import pytest
import yaml
from builders import budget
from readers import EXAMPLES, SPACES, Page, certificate, json_of, made, record_of, shows

from budget_engine import BudgetError, evaluate
from budget_engine.units import dsi
from budget_engine.units.units import parse_unit


def with_output(**keys):
    given = certificate()
    given["outputs"]["error"] |= keys
    return given


def test_the_dcc_holds_the_figures_of_the_json_and_of_the_paper():
    record = record_of(certificate() | {"rounding": {"decimal_comma": True}})
    root = ElementTree.fromstring(made(record, ".xml"))
    quantities = root.findall(
        ".//dcc:result/dcc:data/dcc:quantity[dcc:measurementMetaData]", SPACES
    )
    paper = Page(made(record, ".html")).tables[1][1:]
    for quantity, (point, _, y), row in zip(quantities, json_of(record), paper, strict=True):
        tags = ("value", "valueExpandedMU", "coverageFactor", "coverageProbability", "unit")
        *texts, unit = (quantity.findtext(f"si:real//si:{tag}", None, SPACES) for tag in tags)
        assert all(map(shows, texts, (y["value"], y["U"], y["k"], y["probability"])))
        assert texts[:2] == [cell.replace(",", ".") for cell in row[3:5]]
        assert unit == r"\degreecelsius"
        assert quantity.findtext("dcc:name/dcc:content", None, SPACES) == point
        assert quantity.findtext(".//dcc:conformity", None, SPACES) == y["conformity"]["decision"]
        limits = quantity.findall(".//dcc:metaData//si:value", SPACES)
        assert [float(limit.text) for limit in limits] == [-0.15, 0.15]
    assert root.findtext(".//dcc:uniqueIdentifier", None, SPACES) == "EX-2026-0001"
    assert root.findtext(".//dcc:item//dcc:value", None, SPACES) == "000123"


def amended():
    given = yaml.safe_load((EXAMPLES / "multimeter-certificate.yaml").read_bytes())
    given["document"] |= {"replaces": {"certificate": "K-1", "reason": "X"}, "due": "2027-03-04"}
    return given


@pytest.mark.parametrize("given", [certificate(), amended(), EXAMPLES / "force-certificate.yaml"])
def test_the_dcc_passes_ptbs_schematron(given):
    from dcclib.validation import SchematronValidator

    found = SchematronValidator.for_dcc().validate_str(made(record_of(given), ".xml").decode())
    assert [each.text for each in found.failed_assertions] == []
    assert {each.role for each in found.successful_reports} == {"information"}


def test_it_has_the_amendment_and_the_language_and_no_warning():
    given = amended()
    given["inputs"]["unused"] = {"value": 1}
    content = made(record_of(given), ".xml")
    root = ElementTree.fromstring(content)
    assert root.findtext(".//dcc:replacedUniqueIdentifier", None, SPACES) == "K-1"
    assert {each.get("lang") for each in root.iterfind(".//dcc:content", SPACES)} == {"de"}
    assert len(root.findall(".//dcc:status", SPACES)) == 3
    assert b"unused" not in content


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("(23 ± 1) °C", ["22", "24"]),
        ("23,0 °C ± 0,5 K", ["22.5", "23.5"]),
        ("40 to 60 %RH", ["40", "60"]),
        ("45 % rF", ["45"]),
        ("1013.2 hPa", ["1013.2"]),
        ("1,013 hPa", []),
        ("1000 hPa ± 5 %", []),
        ("68 °F", []),
        ("about 23 °C, in the shade", []),
    ],
)
def test_a_condition_is_a_quantity_only_where_it_is_plainly_one(text, values):
    root = ElementTree.fromstring(made(record_of(certificate(conditions={"Air": text})), ".xml"))
    assert [v.text for v in root.iterfind(".//dcc:influenceCondition//si:value", SPACES)] == values


@pytest.mark.parametrize(
    ("model", "sign"), [("indication - reference", 1), ("reference - indication", -1)]
)
def test_our_own_reader_gets_the_results_back(model, sign, write):
    given = amended()
    given["outputs"]["error"]["model"] = model
    given = json.loads(json.dumps(given, default=str).replace('"error"', '"result"'))
    write(made(record_of(given), ".xml"), "c.xml")
    there = {"from": "c.xml", "at": "100 Ω", "against": "reference", "section": "Widerstand"}
    y = evaluate(write(json.dumps(budget("x", {"x": there})))).outputs["y"]
    readings = given["points"][10]["inputs"]["indication"]["readings"]
    assert (y.value, y.unit) == (
        pytest.approx(sign * 1000 * (sum(readings) / 5 - 100), abs=0.05),
        "mΩ",
    )
    assert y.u == pytest.approx(0.6, rel=0.04)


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
    for record in (
        *map(record_of, (bare, conditional, fixed, amended())),
        record_of(certificate(), 2000),
    ):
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


@pytest.mark.parametrize(("language", "values"), [("en", ["1.013"]), ("de", [])])
def test_a_point_may_part_thousands_in_other_languages(language, values):
    given = certificate(conditions={"Air": "1.013 bar"}, language=language)
    root = ElementTree.fromstring(made(record_of(given), ".xml"))
    assert [v.text for v in root.iterfind(".//dcc:influenceCondition//si:value", SPACES)] == values
