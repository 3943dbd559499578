"""A reference's value from a table, a budget, a record, a digital certificate, or its history."""

import json
from datetime import date

import numpy as np
import pytest
from builders import budget, codes, refusal, y_of
from pytest import approx
from scipy import stats

import budget_engine
from budget_engine import evaluate

TABLE = {"x": ["0 g", "100 g", "200 g"], "value": [0, 1, 3], "expanded": [0.2, 0.4, 0.8], "k": 2}


def looked_up(at="150 g", inputs=None, model="E", **keys):
    return budget(model, {"E": {"at": at, "unit": "mg"} | keys} | (inputs or {}))


def figures(given):
    y = evaluate(given).outputs["y"]
    return y.value, y.u


def test_the_value_and_its_uncertainty_are_interpolated(write):
    assert figures(looked_up("0.15 kg", table=TABLE)) == approx((2, 0.3))
    assert figures(looked_up("200 g", table=TABLE)) == approx((3, 0.4))
    path = str(write("Load (kg),Error (µg),U (µg)\n0,0,200\n0.1,1000,400\n0.2,3000,800\n", "c.csv"))
    columns = {"x": "Load", "value": "Error", "expanded": "U"}
    table = {key: {"file": path, "column": name} for key, name in columns.items()} | {"k": 2}
    assert figures(looked_up(table=table)) == approx((2, 0.3))


def test_the_uncertainty_of_at_goes_through_the_slope():
    given = looked_up("net", {"R": {"value": "160 g", "standard": 20}}, table=TABLE)
    assert figures(given | {"let": {"net": "R - 10 g"}}) == approx((2, 0.5))


def test_outside_the_table_is_an_error():
    assert "outside the table" in refusal(looked_up("201 g", table=TABLE))


@pytest.mark.parametrize("x", [[0, 100, 200, 100, 0], [0, 100, 200, 200, 100, 0]])
def test_an_up_and_a_down_series_ask_which(x):
    values = [0, 1, 2, *[2] * (len(x) - 5), 1.4, 0.2]
    table = {"x": x, "value": values, "standard": 0.1}
    assert "`series: up` or `series: down`" in refusal(looked_up(table=table))
    assert [figures(looked_up(table=table, series=way))[0] for way in ("up", "down")] == approx(
        [1.5, 1.7]
    )


def test_two_values_from_one_table_are_asked_about():
    given = looked_up(
        inputs={"F": {"at": "50 g", "unit": "mg", "table": TABLE}}, model="E - F", table=TABLE
    )
    assert codes(evaluate(given)) == {"same-source"}
    tied = evaluate(given | {"correlations": [{"between": ["E", "F"], "r": 1}]})
    assert (tied.outputs["y"].u, tied.warnings) == (approx(0.15), [])


@pytest.mark.parametrize("kind", ["yaml", "json"])
def test_a_budget_or_its_record_is_a_table(write, tmp_path, kind):
    rows = zip((0, 100, 200), (0, 1, 3), (0.1, 0.2, 0.4), strict=True)
    points = [
        {"inputs": {"load": {"value": m}, "e": {"value": e, "standard": u}}} for m, e, u in rows
    ]
    upstream = budget(
        "e + 0 * load", {"load": {"unit": "g"}, "e": {"unit": "mg"}}, "mg", points=points
    )
    budget_engine.report(write(json.dumps(upstream), "up.yaml"), tmp_path / "up.json")
    assert figures(
        looked_up(**{"from": str(tmp_path / f"up.{kind}"), "against": "load"})
    ) == approx((2, 0.3))


def column(kind, values, unit, more=""):
    return (
        f'<quantity refType="basic_{kind}"><realListXMLList><valueXMLList>{values}</valueXMLList>'
        f"<unitXMLList>{unit}</unitXMLList>{more}</realListXMLList></quantity>"
    )


def certificate(uncertainty, head=""):
    columns = column("measuredValue", "273.15 373.15", r"\kelvin")
    columns += column("measurementError", "10 30", r"\milli\kelvin", uncertainty)
    before = column("measurementError", "9 9", r"\kelvin")
    return (
        f'{head}<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" schemaVersion="3.2.1">'
        f"<measurementResults><measurementResult><influenceConditions>{before}</influenceConditions>"
        f"<results><result><data><list>{columns}</list></data></result></results>"
        "</measurementResult></measurementResults></digitalCalibrationCertificate>"
    )


OLD = (
    "<expandedUncXMLList><uncertaintyXMLList>8</uncertaintyXMLList>"
    "<coverageFactorXMLList>2</coverageFactorXMLList></expandedUncXMLList>"
)
NEW = "<standardMUXMLList><valueStandardMUXMLList>2 6</valueStandardMUXMLList></standardMUXMLList>"


def from_certificate(path):
    error = {"from": str(path), "at": "t", "against": "indication"}
    return budget("t - error", {"t": {"value": "122 °F"}, "error": error}, "°C")


@pytest.mark.parametrize("uncertainty", [OLD, NEW])
def test_a_digital_certificate(write, uncertainty):
    result = evaluate(from_certificate(write(certificate(uncertainty), "c.xml")))
    assert (result.outputs["y"].value, result.outputs["y"].u) == approx((49.98, 0.004))
    assert not result.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (certificate(OLD, '<!DOCTYPE a [<!ENTITY b SYSTEM "secret.txt">]>'), "DTD"),
        (certificate(OLD, '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]>'), "DTD"),
        (certificate(""), "uncertainty"),
        (certificate(OLD.replace("8", "NaN")), "where a number should"),
        (certificate(OLD)[:-9], "well-formed"),
        (certificate(OLD).replace("3.2.1", "2.4.0"), "version 3"),
    ],
)
def test_a_certificate_that_cannot_be_used(write, text, words):
    assert words in refusal(from_certificate(write(text, "c.xml")))


def test_a_history_is_carried_forward(write):
    days = [date(2019, 3, 1), date(2020, 4, 2), date(2021, 3, 9), date(2023, 1, 30)]
    values, x = (
        [10.0012, 10.0019, 10.0021, 10.0034],
        [(day - date(2024, 2, 1)).days for day in days],
    )
    line = stats.linregress(x, values)
    scatter = np.sum((values - (line.intercept + line.slope * np.array(x))) ** 2) / 2
    expected = approx((line.intercept, np.sqrt(line.intercept_stderr**2 + scatter), 2))
    y = y_of("r", {"r": {"at": date(2024, 2, 1), "history": {"date": days, "value": values}}})
    assert (y.value, y.u, y.dof) == expected
    rows = "".join(f"{day:%d.%m.%Y};{value}\n" for day, value in zip(days, values, strict=True))
    path = str(write("Date;Value\n" + rows, "history.csv"))
    history = {key: {"file": path, "column": key} for key in ("date", "value")}
    y = y_of("r", {"r": {"history": history}}, document={"calibrated": "2024-02-01"})
    assert (y.value, y.u, y.dof) == expected
    assert "needs a date" in refusal(budget("r", {"r": {"history": history}}))
