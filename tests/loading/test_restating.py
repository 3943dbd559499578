"""However a budget is restated, its figures stay the same, or a warning comes."""

import tempfile
from pathlib import Path

import yaml
from builders import codes, said
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from budget_engine import evaluate

SCALES = {"°C": (1, 0), "K": (1, 273.15), "°F": (1.8, 32)}
OHMS = {"Ω": 1, "mΩ": 1e3, "kΩ": 1e-3}
scales, ohms = st.sampled_from(sorted(SCALES)), st.sampled_from(sorted(OHMS))
celsius = st.sampled_from([-80, -38.8, -5, 0, 0.01, 4, 20, 37, 100, 419.5, 1064])
corrections = st.sampled_from([0, 0.02, -0.3, 1.2, -4])
READINGS = [20, 40, 60, 80], [107.79, 115.54, 123.24, 130.9]


def temperature(value, scale, difference=False, declared=False):
    factor, zero = SCALES[scale]
    keys = {"value": value * factor + (0 if difference else zero), "unit": scale}
    return keys | {"standard": "20 mK"} | ({"difference": difference} if declared else {})


def check(budget, value, u, sure=False):
    result = evaluate(budget)
    y = result.evaluations()[0][1].outputs["y"]
    asked = codes(result) - {"few-readings", "zero-slope", "outside-range"}
    assert not (sure and asked), said(result)
    assert asked or (y.value, y.u) == approx((value, u), abs=1e-7)


@given(celsius, corrections, corrections, st.tuples(*[scales] * 4), st.booleans(), st.data())
def test_a_corrected_temperature(t, a, b, on, declared, data):
    terms = data.draw(st.permutations(["+ t", "+ a", data.draw(st.sampled_from(["+ b", "- b"]))]))
    inputs = {
        "t": temperature(t, on[0], False, declared),
        "a": temperature(a, on[1], True, declared),
        "b": temperature(b, on[2], True, declared),
    }
    factor, zero = SCALES[on[3]]
    value = (t + a + (b if "+ b" in terms else -b)) * factor + zero
    budget = {"outputs": {"y": {"model": " ".join(terms), "unit": on[3]}}, "inputs": inputs}
    check(budget, value, 0.02 * 3**0.5 * factor, declared)


@given(celsius, corrections, corrections, st.tuples(*[scales] * 4), st.booleans(), st.data())
def test_a_thermometers_error(t, error, c, on, declared, data):
    terms = data.draw(st.permutations(["+ shown", "- ref", "- c"]))
    inputs = {
        "shown": temperature(t + error, on[0], False, declared),
        "ref": temperature(t, on[1], False, declared),
        "c": temperature(c, on[2], True, declared),
    }
    factor = SCALES[on[3]][0]
    budget = {"outputs": {"y": {"model": " ".join(terms), "unit": on[3]}}, "inputs": inputs}
    check(budget, (error - c) * factor, 0.02 * 3**0.5 * factor, declared)


@given(celsius, scales, scales, st.sampled_from(["°C", "K", "°F"]), st.booleans())
def test_thermal_expansion(t, scale, reference, per, declared):
    inputs = {
        "t": temperature(t, scale, False, declared),
        "t0": temperature(20, reference, False, declared),
        "alpha": {"value": 1e-3 / SCALES[per][0], "unit": f"1/{per}"},
    }
    budget = {"outputs": {"y": {"model": "1 + alpha * (t - t0)"}}, "inputs": inputs}
    check(budget, 1 + 1e-3 * (t - 20), 2e-5 * 2**0.5, declared)


def line(scale, unit, declared):
    x = [temperature(t, scale)["value"] for t in READINGS[0]]
    fit = {"intercept": "a", "slope": "b", "x": x, "x_unit": scale, "y_unit": unit}
    fit["y"] = [r * OHMS[unit] for r in READINGS[1]]
    return [fit | ({"x_difference": False} if declared else {})]


@given(celsius, scales, scales, scales, ohms, ohms, st.booleans())
def test_a_line_read_at_a_point(t, fitted, scale, at_point, fitted_in, unit, declared):
    def restated(fitted, scale, at_point, fitted_in, unit):
        return {
            "outputs": {"y": {"model": "a + b * t", "unit": unit}},
            "inputs": {"t": temperature(50, scale, False, declared)},
            "fits": line(fitted, fitted_in, declared),
            "points": [{"inputs": {"t": temperature(t, at_point)}}],
        }

    y = evaluate(restated("°C", "°C", "°C", "Ω", "Ω")).points[0].outputs["y"]
    assert y.value == approx(119.3675 + 0.38515 * (t - 50))
    other = restated(fitted, scale, at_point, fitted_in, unit)
    check(other, y.value * OHMS[unit], y.u * OHMS[unit], declared)


@given(ohms, ohms, scales, st.booleans(), st.sampled_from(["A + B", "A - B", "B / A"]))
def test_points_as_files_and_a_chain_written_out(unit, second, scale, shared, model):
    """Two resistors against one standard, at one temperature, each with its own ratio."""
    standard = {"value": "100 Ω", "standard": "1 mΩ", "dof": 9}
    others = {"t": temperature(23, scale), "t0": {"value": "20 °C"}, "k": {"value": "10 ppm/K"}}
    others["t"]["shared"] = shared
    ratios = {"A": {"value": 1.01, "standard": 2e-6}, "B": {"readings": [0.5, 0.500003, 0.500001]}}
    formula = "{r} * Rs * (1 + k * ({t} - t0))"

    def figures(inputs, **outputs):
        y = {"model": model, "unit": "Ω"} if "/" not in model else {"model": model, "unit": "%"}
        result = evaluate({"outputs": outputs | {"y": y}, "inputs": inputs})
        assert said(result) == ""
        return result.outputs["y"].value, result.outputs["y"].u, result.outputs["y"].dof

    each = {n: {"model": formula.format(r=f"r{n}", t="t" if shared else f"t{n}")} for n in "AB"}
    flat = {"Rs": standard, "rA": ratios["A"], "rB": ratios["B"], **others}
    if not shared:
        flat["tA"] = flat["tB"] = flat.pop("t")
    expected = figures(flat, **each)

    with tempfile.TemporaryDirectory() as folder:

        def saved(name, model, inputs, unit=None, **top):
            outputs = {"R": {"model": model} | ({"unit": unit} if unit else {})}
            text = yaml.safe_dump({"outputs": outputs, "inputs": inputs, **top})
            (path := Path(folder, name)).write_text(text)
            return {"from": str(path)}

        own = formula.format(r="r", t="t")
        points = [{"name": n, "inputs": {"r": ratios[n]}} for n in "AB"]
        points[1]["outputs"] = {"R": {"unit": second}}
        both = saved("set.yaml", own, {"Rs": standard, "r": {}, **others}, unit, points=points)
        assert figures({n: both | {"point": n} for n in "AB"}) == approx(expected, rel=1e-6)

        links = {"Rs": saved("standard.yaml", "x", {"x": standard}, unit)}
        if shared:
            links["t"] = saved("bath.yaml", "x", {"x": others["t"]})
        apart = {
            n: saved(f"{n}.yaml", own, others | links | {"r": ratios[n]}, second) for n in "AB"
        }
        assert figures(apart) == approx(expected, rel=1e-6)
