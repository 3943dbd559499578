"""The rules' choice of the result's interval, and the advice where there are no rules."""

import math
import re

import numpy as np
import pytest
from builders import ROOT, TEN, budget, codes, refusal, said
from pytest import approx
from scipy import integrate, optimize, stats

from budget_engine import evaluate, plan, validate

RULES = {"method": "rules"}
THREE = {"x": {"readings": [10.013, 10.033, 10.023]}, "b": {"value": 0, "standard": 0.005}}
NORMAL = {"x": {"value": 2, "standard": 0.001}, "b": {"value": 3, "standard": 0.002}}
SQUARES = {name: {"value": 0, "standard": 0.005} for name in ("x", "b")}


def student_beside_normal(scale, dof, sd):
    def below(x):
        return integrate.quad(
            lambda z: stats.norm.pdf(z) * stats.t.cdf((x - sd * z) / scale, dof), -9, 9
        )[0]

    return optimize.brentq(lambda x: below(x) - 0.975, 0, 20 * (scale + sd))


@pytest.mark.parametrize(
    ("model", "inputs", "pack", "method"),
    [
        ("x * b", NORMAL, "calibrated", "welch-satterthwaite"),
        ("x + b", THREE, "calibrated", "convolution"),
        ("x^2 + b^2", SQUARES, "calibrated", "monte-carlo"),
        ("abs(x + 0.007) + 0 * b", SQUARES, "calibrated", "monte-carlo"),
        ("x + b", THREE, "published", "leup"),
        ("x + b", THREE, "gum", "welch-satterthwaite"),
    ],
)
def test_each_pack_chooses_and_says_why(model, inputs, pack, method):
    y = evaluate(budget(model, inputs, coverage=RULES, rules=pack)).outputs["y"]
    assert y.coverage_method == method
    assert f"Rule {y.coverage_rule} (pack {pack}) applies" in " ".join(y.coverage_trace)


def test_few_readings_are_warned_of_with_the_u_that_the_rules_give():
    holding = student_beside_normal(0.01 / math.sqrt(3), 2, 0.005)
    assert f"{holding:.3g} would hold it" in said(evaluate(budget("x + b", THREE)), but=None)
    result = evaluate(budget("x + b", THREE, coverage=RULES))
    assert (result.outputs["y"].U, result.warnings) == (approx(holding, rel=1e-3), [])


@pytest.mark.parametrize("size", np.geomspace(0.001, 0.1, 9).tolist())
def test_ten_readings_are_not_few(size):
    inputs = {name: {"readings": TEN} for name in "abc"} | {"d": {"value": 0, "standard": size}}
    assert "few-readings" not in codes(evaluate(budget("a + b + c + d", inputs)))


@pytest.mark.parametrize(
    ("inputs", "rule", "k"),
    [
        (NORMAL, "normal", 2),
        (THREE, "student", stats.t.ppf(0.97725, 6)),  # its ν is 6.1
        (NORMAL | {"x": {"value": 0, "half_width": 1}}, "rectangular", 0.9545 * math.sqrt(3)),
    ],
)
def test_the_manuals_pack_for_ea_4_02(write, inputs, rule, k):
    (text,) = re.findall(
        r"(# ea\.yaml\n.*?)```", (ROOT / "docs/how-to/rule-packs.md").read_text(), re.S
    )
    coverage = RULES | {"probability": 0.9545, "truncate": True}
    given = budget("x + b", inputs, coverage=coverage, rules=str(write(text, "ea.yaml")))
    y = evaluate(given).outputs["y"]
    assert (y.coverage_rule, y.k) == (rule, approx(k))


def test_a_pack_without_coverage_rules_says_so(write):
    pack = write("name: own\nreadings: [{id: a, when: 'true', use: mean, because: b}]", "own.yaml")
    assert "extends: calibrated" in refusal(budget("x + b", THREE, coverage=RULES, rules=str(pack)))


def test_the_rules_count_a_reliability_and_a_convolution_says_that_it_does_not():
    doubtful = {"x": {"value": 0, "half_width": 1, "reliability": 0.5}}
    # JCGM 101 6.4.3, with a half-width from 0.5 to 1.5: P(|x| > z) = 1.5 − z + z·ln(z/1.5).
    expected = optimize.brentq(lambda z: 1.5 - z + z * math.log(z / 1.5) - 0.05, 0.5, 1.5)
    result = validate(budget("x", doubtful, coverage=RULES), seed=1)
    assert (result.outputs["y"].U, result.validated) == (approx(expected, rel=1e-3), True)
    result = evaluate(budget("x", doubtful, coverage={"method": "convolution"}))
    assert (result.outputs["y"].U, codes(result)) == (approx(0.95), {"reliability-unused"})


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("model", "u"), [("x^2", 1), ("sin(x)", 1.2), ("abs(x + 1.6)", 1), ("max(x, 5 * x - 6.5)", 1)]
)
def test_advice_on_a_bent_model_leads_to_a_valid_result(model, u, order):
    given = budget(model, {"x": {"value": 0, "standard": u}})
    assert "order: 2" not in said(evaluate(given))
    if model != "sin(x)" or order == 1:
        assert "method: monte-carlo" in said(evaluate(given | {"order": order}))
    assert validate(
        given | {"order": order, "coverage": {"method": "monte-carlo"}}, seed=1
    ).validated


@pytest.mark.parametrize(
    ("inputs", "width"),
    [(THREE, "too narrow"), (NORMAL | {"x": {"value": 0, "half_width": 1}}, "too wide")],
)
def test_a_validation_tells_too_narrow_from_too_wide(inputs, width):
    found = validate(budget("x + b", inputs), seed=1, trials=2e5).outputs["y"].monte_carlo
    assert (found.width, found.verdict) == (width, "not validated")
    assert (found.attained > 0.95) == (width == "too wide")
    assert "method: rules" in found.explanation


def test_what_is_attained_is_that_of_the_cmc():
    given = budget("x", {"x": {"value": 0, "standard": 1}}, output={"cmc": 2.5})
    found = validate(given, seed=1).outputs["y"].monte_carlo
    assert (found.attained, found.validated) == (
        approx(2 * stats.norm.cdf(2.5) - 1, abs=5e-4),
        True,
    )


@pytest.mark.parametrize("file", sorted(ROOT.glob("examples/*.yaml")), ids=lambda path: path.stem)
def test_every_template_has_the_rules_and_is_validated(file):
    result = validate(file, seed=2)
    assert all(o.coverage_rule for _, one in result.evaluations() for o in one.outputs.values())
    assert result.validated


def paired(first, second, **keys):
    inputs = {"x": {"readings": list(first)} | keys, "b": {"readings": list(second)} | keys}
    return budget("x - b", inputs, correlations=[{"simultaneous": ["x", "b"]}])


def test_the_guards_see_what_the_model_makes_of_simultaneous_readings():
    bath = [20.3, 20.6, 20.2, 20.5, 20.4, 20.1, 20.7, 20.3]
    same = [round(x - 0.2, 1) for x in bath]
    assert "are all equal" in said(evaluate(paired(bath, same)))
    assert "few-steps" not in codes(evaluate(paired(bath, same, resolution=0.1)))
    drifting = [x + 0.001 * i + 1e-5 * (i % 2) for i, x in enumerate(bath)]
    assert "simultaneous readings of x, b drift" in said(evaluate(paired(drifting, bath)))


def test_a_plan_with_simultaneous_readings_is_that_of_their_differences():
    x, b = [10.13, 10.52, 9.71, 10.34, 9.85, 10.02], [10.01, 10.44, 9.55, 10.27, 9.74, 9.87]
    asked = {"plan": {"input": "x", "target": 0.02}}
    alone = plan(budget("x", {"x": {"readings": np.subtract(x, b).tolist()}}) | asked)
    together = plan(paired(x, b) | asked)
    assert (together.n, together.n_range) == (alone.n, alone.n_range)
    assert together.shortcut.n == approx(alone.shortcut.n)


def test_a_correlation_may_put_the_floor_at_a_finite_n():
    inputs = {"x": {"readings": {"n": 50, "mean": 0, "sd": 10}}, "b": {"value": 0, "standard": 1}}
    asked = {"input": "x", "target": 1.5, "method": "gum"}
    found = plan(
        budget("x - b", inputs, correlations=[{"between": ["x", "b"], "r": 0.8}], plan=asked)
    )
    # u² = 1 + s²/n − 1.6·s/√n is least, 0.36, at n = 156.
    assert found.floor == approx(1.96 * 0.6, rel=0.01)
    assert (found.reachable, found.n < 156) == (True, True)


def test_a_correlation_that_the_trials_cannot_reach_is_said():
    def of(other):
        inputs = {"a": {"value": 0, "half_width": 1}, "b": {"value": 0, **other}}
        tied = [{"between": ["a", "b"], "r": 1}]
        return evaluate(
            budget("a + b", inputs, correlations=tied, coverage={"method": "monte-carlo"})
        )

    assert "r is missed by 0.023" in said(of({"standard": 0.577}))  # 1 − √(3/π)
    assert "correlation-missed" not in codes(of({"half_width": 2}))


def test_correlated_inputs_with_few_degrees_of_freedom_take_monte_carlo():
    inputs = {
        name: {"value": 0, "standard": 0.1, "dof": dof} for name, dof in (("a", 9), ("b", 50))
    }
    tied = [{"between": ["a", "b"], "r": 0.9}]
    y = evaluate(budget("a - b", inputs, correlations=tied, coverage=RULES)).outputs["y"]
    rng = np.random.default_rng(1)
    levels = stats.norm.cdf(rng.multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 200_000))
    differences = 0.1 * (stats.t.ppf(levels[:, 0], 9) - stats.t.ppf(levels[:, 1], 50))
    assert (y.coverage_rule, y.U) == (
        "correlated-shapes",
        approx(np.quantile(abs(differences), 0.95), rel=0.015),
    )
