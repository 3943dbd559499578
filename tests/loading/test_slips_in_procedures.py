"""What a lab may mean otherwise than it is written: it is read rightly, or asked about."""

import json
import math
import statistics

import pytest
from builders import budget, codes, refusal, said
from pytest import approx

from budget_engine import evaluate

EARLIER = [1.000001, 1.000004, 0.999998, 1.000002]


@pytest.mark.parametrize("earlier", [EARLIER, {"groups": [EARLIER, EARLIER]}, {"file": "old.csv"}])
def test_pooled_readings_keep_the_unit_that_they_were_written_under(earlier, write):
    write("\n".join(map(str, EARLIER)), "old.csv")
    given = budget("x", {"x": {"unit": "V", "pooled": {"readings": earlier}}})
    own = {"inputs": {"x": {"unit": "mV", "readings": [1000.002]}}}
    write(json.dumps(given), "procedure.yaml")
    for data in (own | {"extends": "procedure.yaml"}, given | {"points": [own]}):
        y = evaluate(write(json.dumps(data))).evaluations()[0][1].outputs["y"]
        assert y.u == approx(1000 * statistics.stdev(EARLIER))


def test_bare_arithmetic_keeps_its_unit_too(write):
    write(json.dumps(budget("x", {"x": {"unit": "mm", "standard": "0.003/sqrt(3)"}})), "p.yaml")
    job = write("extends: p.yaml\ninputs: {x: {unit: µm, value: 5}}")
    assert evaluate(job).outputs["y"].u == approx(math.sqrt(3))


def test_a_job_cannot_rescale_its_procedures_readings(write):
    write(json.dumps(budget("x", {"x": {"unit": "V", "readings": EARLIER}})), "p.yaml")
    assert "remove that `unit`" in refusal(write("extends: p.yaml\ninputs: {x: {unit: mV}}"))


@pytest.mark.parametrize("ref", ["373.15 K", "212 °F", "100 °C"])
def test_a_class_limit_in_celsius_meets_another_scale(ref):
    def judged(figure):
        inputs = {"t": {"value": "100.37 °C", "standard": 0.01}, "ref": {"value": ref}}
        within = {"within": f"0.15 °C + 0.002 * abs({figure})"}
        return evaluate(budget("t - ref", inputs, "°C", {"tolerance": within}))

    assert ("(ref - 0 °C)" in said(judged("ref"))) == (ref != "100 °C")
    mended = judged("ref - 0 °C")
    assert (mended.outputs["y"].conformity.high, said(mended)) == (approx(0.35), "")


def test_magnus_formula_in_fahrenheit():
    def found(t):
        inputs = {"t": {"value": "68 °F", "standard": 0.1}}
        return evaluate(
            budget(
                "exp(17.62 * c / (243.12 K + c))",
                inputs,
                let={"c": {"model": t, "difference": True}},
            )
        )

    given = budget("exp(17.62 * t / (243.12 °C + t))", {"t": {"value": "68 °F", "standard": 0.1}})
    assert "is written in °C, but takes t as it stands" in said(evaluate(given))
    mended = found("t - 0 °C")
    assert (mended.outputs["y"].value, said(mended)) == (approx(math.exp(352.4 / 263.12)), "")


@pytest.mark.parametrize(
    ("amount", "code", "size"),
    [
        ("2 µm + 1e-5 * L", "amount-sign", 1),
        ("2 µm + 1e-5 * abs(L)", None, 3),
        ("0.5 + abs(L)/200", "unit-assumed", 500.5),
        ("0.5 + abs(L) / 1 (mm) * 1 (µm) / 200", None, 1),
        ("0.1 + 2e-6 * abs(L)", None, 0.3),
    ],
)
def test_a_data_sheets_formula(amount, code, size):
    inputs = {"L": {"value": "-100 mm"}, "x": {"value": "0 µm", "standard": amount}}
    result = evaluate(budget("x", inputs))
    assert (result.outputs["y"].u, codes(result)) == (approx(size), {code} - {None})


def test_two_jobs_of_one_procedure_and_their_standard(write):
    def difference(standard):
        write(json.dumps(budget("x + ref", {"x": {"standard": 1}, "ref": standard})), "p.yaml")
        for name in "ab":
            write("extends: p.yaml\ninputs: {x: {value: 1}}", f"{name}.yaml")
        return evaluate(
            write(json.dumps(budget("a - b", {n: {"from": f"{n}.yaml"} for n in "ab"})))
        )

    assert "several jobs take ref from p.yaml" in said(difference({"value": 5, "standard": 3}))
    assert not said(difference({"value": 5, "standard": 3, "shared": False}))
    write(json.dumps(budget("r", {"r": {"value": 5, "standard": 3}})), "standard.yaml")
    mended = difference({"from": "standard.yaml"})
    assert (mended.outputs["y"].u, said(mended)) == (approx(math.sqrt(2)), "")


def test_a_component_in_another_letter_case_and_a_humidity_as_a_fraction():
    parts = [{"name": name, "standard": 1} for name in ("cert", "Cert")]
    assert "component-repeated" in codes(
        evaluate(budget("x", {"x": {"value": 0, "components": parts}}))
    )
    dry = budget("air_density(20 °C, 1000 hPa, h)", {"h": {"value": "0.45 %RH", "standard": 0.01}})
    assert "if 45 %RH is meant" in said(evaluate(dry))
