"""Named fits, against GTC, NIST and closed forms; and the checks of every fit."""

import json
import math

import curves_study
import numpy as np
import pytest
from builders import budget, codes, refusal, said
from GTC import type_a, type_b, ureal
from pytest import approx

import budget_engine
from budget_engine import evaluate, validate

X, Y = [1, 2, 3, 4, 5, 6], [3.2, 4.3, 7.6, 8.6, 11.7, 12.8]
U_Y, U_X = [0.5, 0.5, 0.5, 1, 1, 1], [0.2, 0.2, 0.1, 0.2, 0.3, 0.2]


def fitted(model="cal(3)", inputs=None, unit=None, **keys):
    return budget(model, inputs or {}, unit, fits=[{"name": "cal", "x": X, "y": Y} | keys])


def by_distance():
    points = [[ureal(*pair) for pair in zip(*axis, strict=True)] for axis in ((X, U_X), (Y, U_Y))]
    return type_b.line_fit_wtls(*points)


@pytest.mark.parametrize(
    ("keys", "theirs"),
    [
        ({}, lambda: type_a.line_fit(X, Y)),
        ({"u_y": U_Y}, lambda: type_a.line_fit_wls(X, Y, U_Y)),
        ({"weights": [u**-2 for u in U_Y]}, lambda: type_a.line_fit_rwls(X, Y, U_Y)),
        ({"weights": "1/x^2"}, lambda: type_a.line_fit_rwls(X, Y, X)),
        ({"u_y": U_Y, "u_x": U_X}, by_distance),
    ],
)
@pytest.mark.parametrize("names", [{}, {"intercept": "a", "slope": "b"}])
def test_a_line_against_gtc(keys, theirs, names):
    result, (a, b) = evaluate(fitted(**keys, **names)), theirs().a_b
    # GTC propagates through the estimator; ISO/TS 28037 linearises at the solution.
    within = 0.03 if "u_x" in keys else 1e-9
    found = result.fits[0].coefficients
    assert [c.value for c in found] == approx([a.x, b.x], rel=1e-6)
    assert [c.u for c in found] == approx([a.u, b.u], rel=within)
    assert result.outputs["y"].u == approx((a + 3 * b).u, rel=within)


def test_a_response_shares_the_fits_sd():
    readings = [6.9, 7.3]
    given = fitted("inverse(cal, r)", {"r": {"readings": readings, "pooled": {"fit": "cal"}}})
    y, theirs = evaluate(given).outputs["y"], type_a.line_fit(X, Y).x_from_y(readings)
    assert (y.value, y.u, y.dof) == approx((theirs.x, theirs.u, 4))
    given["outputs"]["y"]["model"] = "r - cal(3)"  # which is linear, so one Student's t
    assert validate(given, seed=1).validated


def test_wampler_1_and_an_offset_that_the_normal_equations_would_lose():
    # NIST StRD Wampler1: y = 1 + x + … + x⁵ at x = 0 to 20, with every coefficient certified as 1.
    x = np.arange(21.0)
    found = evaluate(fitted(x=x, y=sum(x**power for power in range(6)), degree=5)).fits[0]
    assert [c.value for c in found.coefficients] == approx([1] * 6, rel=1e-8)
    far = evaluate(fitted("cal(1e8 + 3)", x=[1e8 + each for each in X], degree=2)).outputs["y"]
    near, covariance = np.polyfit(X, Y, 2, cov=True)
    assert (far.value, far.u**2) == approx(
        (np.polyval(near, 3), [9, 3, 1] @ covariance @ [9, 3, 1])
    )


def test_through_zero():
    slope = np.dot(X, Y) / np.dot(X, X)
    sd = np.linalg.norm(np.array(Y) - slope * np.array(X)) / math.sqrt(5)
    y = evaluate(fitted(through_zero=True)).outputs["y"]
    assert (y.value, y.u, y.dof) == approx((3 * slope, 3 * sd / np.linalg.norm(X), 5))


@pytest.mark.parametrize(("t", "unit"), [("25 °C", "°C"), ("77 °F", "K"), ("298.15 K", "°F")])
def test_a_curve_is_read_on_its_own_scale_both_ways(t, unit):
    x = [0, 20, 40, 60, 80, 100]
    keys = {"x": x, "x_unit": "°C", "y": [100 + 0.39 * t - 6e-5 * t * t for t in x], "y_unit": "Ω"}
    keys |= {"degree": 2, "u_y": "1 mΩ"}
    forward = evaluate(fitted("cal(t)", {"t": {"value": t}}, "kΩ", **keys))
    back = evaluate(fitted("inverse(cal, 0.1097125 kΩ)", None, unit, **keys))
    assert forward.outputs["y"].value == approx(0.1097125)
    assert back.outputs["y"].value == approx({"°C": 25, "K": 298.15, "°F": 77}[unit])
    assert said(forward) + said(back) == ""


def test_an_inverse_that_is_not_unique_or_not_there():
    hill = {"y": [1.0, 4.1, 5.9, 6.1, 3.9, 1.0], "degree": 2}
    assert "not unique" in refusal(fitted("inverse(cal, 4)", **hill))
    assert "never reaches" in refusal(fitted("inverse(cal, 9)", **hill))


WOBBLE = np.array([1, -1, 0.5, -0.3, 0.8, -1.1, 0.2, -0.6, 0.9, -0.4, 0.1, -0.7]) / 100
AT = np.arange(1.0, 13)


@pytest.mark.parametrize("form", [{"intercept": "a", "slope": "b"}, {"name": "cal"}])
@pytest.mark.parametrize(
    ("y", "response", "code"),
    [
        (AT + WOBBLE, {"value": 5, "standard": 0.01}, None),
        (AT + WOBBLE + AT**2 / 100, {"value": 5, "standard": 0.2}, "lack-of-fit"),
        (AT + WOBBLE + (AT == 4) / 5, {"value": 5, "standard": 0.2}, "blunders"),
        (AT + WOBBLE * np.where(AT > 6, 30, 1), {"value": 5, "standard": 0.2}, "uneven-scatter"),
        (AT, {"value": 5, "standard": 0.01}, "few-steps"),
        (AT + WOBBLE, {"value": 15, "standard": 0.01}, "outside-range"),
        (AT + WOBBLE, {"value": 5, "standard": 0.0005}, "response-scatter"),
    ],
)
def test_each_check_on_either_form(form, y, response, code):
    model = "inverse(cal, r)" if "name" in form else "(r - a) / b"
    result = evaluate(budget(model, {"r": response}, fits=[form | {"x": AT, "y": y}]))
    assert codes(result) == {code} - {None}


def test_chi_square_and_a_wanted_extrapolation():
    assert "chi-square" in codes(evaluate(fitted(x=AT, y=AT + WOBBLE, u_y=0.004)))
    assert not codes(evaluate(fitted("cal(20)", extrapolate=True)))


def test_sound_fits_cover_and_stay_quiet():
    assert not curves_study.misses(*curves_study.measure(curves_study.Design(2, 6), 600), 600)


@pytest.fixture
def balance(write):
    inputs = {
        "load": {"unit": "g"},
        "e": {"unit": "mg", "standard": 0.1},
        "g": {"value": 0, "standard": 2e-6},
    }
    loads = {50: 0.4, 100: 0.7, 200: 1.3}
    points = [
        {"name": f"{m} g", "inputs": {"load": {"value": m}, "e": {"value": e}}}
        for m, e in loads.items()
    ]
    covariance = 0.01 * np.eye(3) + 4e-6 * np.outer([*loads], [*loads])
    return (
        write(json.dumps(budget("e + load * g", inputs, "mg", points=points)), "up.yaml"),
        loads,
        covariance,
    )


@pytest.mark.parametrize("x", ["load", "point"])
def test_a_fit_over_a_budget_has_its_covariance(balance, x):
    path, loads, covariance = balance
    design = np.vander([*loads], 2)
    inverse = np.linalg.inv(design.T @ np.linalg.solve(covariance, design))
    line = inverse @ design.T @ np.linalg.solve(covariance, [*loads.values()])
    result = validate(fitted("cal(0.12 kg)", **{"from": str(path), "x": x, "y": "y"}), seed=1)
    y = result.outputs["y"]
    assert (y.value, y.u**2) == approx((line @ [120, 1], [120, 1] @ inverse @ [120, 1]))
    assert result.validated


def test_the_correlations_between_points(balance, command):
    path, _, covariance = balance
    found = json.loads(command("run", path, "--between-points", "--format", "json").out)
    sizes = np.sqrt(covariance.diagonal())
    assert np.array(found["point_correlations"]["y"]["r"]) == approx(
        covariance / np.outer(sizes, sizes)
    )


def test_a_curve_serves_points_chains_jobs_and_documents(write, tmp_path, monkeypatch):
    monkeypatch.setenv("BUDGET_HOME", str(tmp_path))
    points = [
        {"name": name, "inputs": {"r": {"readings": [r]}}} for name, r in (("A", 5), ("B", 9))
    ]
    upstream = fitted("inverse(cal, r)", {"r": {"pooled": {"fit": "cal"}}}) | {"points": points}
    write(json.dumps(upstream), "up.yaml")
    file = write(
        json.dumps(budget("b - a", {p.lower(): {"from": "up.yaml", "point": p} for p in "AB"}))
    )
    job, line = budget_engine.submit(file, trials=1e4, broker=""), type_a.line_fit(X, Y)
    y = budget_engine.result(job, wait=True, broker="").outputs["y"]
    theirs = line.x_from_y([9]) - line.x_from_y([5])
    assert (y.value, y.u, y.dof) == approx((theirs.x, theirs.u, 4))
    for ending in ("pdf", "html", "md", "xlsx", "json"):
        budget_engine.report(tmp_path / "up.yaml", tmp_path / f"out.{ending}")
    assert "residual sd" in (tmp_path / "out.md").read_text()
    assert budget_engine.verify(tmp_path / "out.json").verified
