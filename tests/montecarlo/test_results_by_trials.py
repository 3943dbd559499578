"""`coverage: {method: monte-carlo}`, from the figures to the documents."""

import json
import math
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
import yaml
from builders import budget, codes, refusal
from pytest import approx
from scipy import stats

import budget_engine
from budget_engine import evaluate, validate
from budget_engine.montecarlo import chunks
from budget_engine.operations import templates

BY_TRIALS = {"method": "monte-carlo"}
LAW = stats.expon(scale=2)  # of x² + b², for two standard normal inputs
INPUTS = {name: {"value": 0, "standard": 1} for name in ("x", "b")}


def squares(coverage=None, **output):
    return budget("x^2 + b^2", INPUTS, output=output, coverage=BY_TRIALS | (coverage or {}))


def test_the_result_is_that_of_the_distribution_on_every_run():
    y = evaluate(squares()).outputs["y"]
    assert (y.value, y.u, *y.interval) == approx((2, 2, *LAW.interval(0.95)), abs=0.03)
    assert y.U == y.interval[1] - y.value
    assert y.statement == "y = 2.0, in [0.0, 7.4], p = 95 %"
    assert evaluate(squares()).outputs["y"] == y


def test_the_shortest_interval():
    result = validate(squares({"interval": "shortest"}), seed=1)
    assert result.outputs["y"].interval == approx([0, LAW.ppf(0.95)], abs=0.03)
    assert (result.validated, result.outputs["y"].monte_carlo.attained) == (
        True,
        approx(0.95, abs=1e-3),
    )


def test_a_validation_uses_other_draws_whatever_its_seed():
    y = validate(squares({"trials": 2**20}), seed=0, trials=2**20).outputs["y"]
    assert y.monte_carlo.interval != y.interval


def test_an_even_result_is_stated_with_plus_minus():
    y = evaluate(budget("x + b", INPUTS, coverage=BY_TRIALS)).outputs["y"]
    assert y.statement.startswith("y = 0.0 ± 2.8, k = 1.96")


@pytest.mark.parametrize(
    ("limits", "decision"),
    [
        ({"low": -0.1, "high": 7.5}, "pass"),
        ({"low": 0.5, "high": 7.5}, "conditional pass"),
        ({"high": 1}, "conditional fail"),
        ({"high": -0.1}, "fail"),
        ({"low": 7}, "conditional fail"),
    ],
)
def test_a_guard_band_follows_its_own_side(limits, decision):
    judged = evaluate(squares(tolerance=limits | {"rule": "non-binary"})).outputs["y"].conformity
    inside = LAW.cdf(limits.get("high", math.inf)) - LAW.cdf(limits.get("low", 0))
    assert (judged.decision, judged.probability) == (decision, approx(inside, abs=0.002))


def test_the_cmc_is_a_floor_for_each_side():
    y = evaluate(squares(cmc=3)).outputs["y"]
    assert (y.raised_to_cmc, y.interval) == (True, approx([-1, LAW.ppf(0.975)], abs=0.03))


def test_moments_that_do_not_exist_are_the_gums():
    result = evaluate(budget("x", {"x": {"readings": [1.0, 1.2]}}, coverage=BY_TRIALS))
    y = result.outputs["y"]
    assert (y.value, y.u, y.U) == approx((1.1, 0.1, 0.1 * stats.t.ppf(0.975, 1)), rel=0.01)
    assert "no-moments" in codes(result)


def test_outputs_are_correlated_as_their_trials_are():
    given = squares() | {"outputs": {"y": {"model": "x^2 + b^2"}, "z": {"model": "x^2"}}}
    assert evaluate(given).correlations[0].r == approx(math.sqrt(0.5), abs=0.01)


def test_a_chain_takes_the_method_of_its_upstream_budget(write):
    link = {"from": str(write(json.dumps(squares()), "up.yaml"))}
    result = evaluate(budget("3 * a", {"a": link}))
    assert result.outputs["y"].interval == approx(3 * np.array(LAW.interval(0.95)), abs=0.1)
    assert (result.inputs["a"].value, result.inputs["a"].u) == approx((2, 2), abs=0.02)


def test_keys_for_monte_carlo_need_it():
    assert "add `method: monte-carlo`" in refusal(
        budget("x", INPUTS, coverage={"interval": "shortest"})
    )


def test_every_document_has_the_uneven_interval(tmp_path):
    given = squares() | {"document": yaml.safe_load(templates.content("certificate"))["document"]}
    given = json.loads(json.dumps(given, default=str))
    del given["document"]["columns"]
    for ending in ("pdf", "html", "md", "xlsx", "xml", "json"):
        budget_engine.report(given, tmp_path / f"out.{ending}")
    pages = pypdf.PdfReader(tmp_path / "out.pdf").pages
    assert "7.4" in pages[1].extract_text() and "longer side" in " ".join(
        pages[1].extract_text().split()
    )
    (stated,) = ElementTree.parse(tmp_path / "out.xml").iterfind(".//{*}coverageIntervalMU")
    assert [each.text for each in stated] == ["2.0", "0.0", "7.4", "0.95"]
    assert budget_engine.verify(tmp_path / "out.json").verified


def test_a_record_from_other_draws_verifies_within_their_errors(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(chunks, "RESULT", 9)
        patch.setattr(np, "__version__", "1.0")
        budget_engine.report(squares(), tmp_path / "out.json")
    found = budget_engine.verify(tmp_path / "out.json")
    assert (found.differences, [w.code for w in found.warnings]) == ([], ["other-draws"])


def test_on_a_flat_top_the_shortest_interval_is_the_symmetric_one():
    flat = {"x": {"value": 0, "half_width": 1}}
    y = evaluate(budget("x", flat, coverage=BY_TRIALS | {"interval": "shortest"})).outputs["y"]
    assert y.interval == approx([-0.95, 0.95], abs=0.002)


def test_an_exponential_of_a_t_has_no_sd():
    given = budget(
        "10^(x/10)", {"x": {"readings": [0.1, 1.2, -0.9, 0.6, -1.0]}}, coverage=BY_TRIALS
    )
    result = evaluate(given)
    assert result.outputs["y"].u == approx(
        math.log(10) / 10 * stats.sem(given["inputs"]["x"]["readings"])
    )
    assert "no-moments" in codes(result)
