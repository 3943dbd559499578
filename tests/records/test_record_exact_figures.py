"""The figures of a result that remain when all that depends on random draws is taken out."""

import pytest
from builders import budget
from readers import record_of

from budget_engine import evaluate
from budget_engine.model import results
from budget_engine.records.comparison import without_random_figures

INPUTS = {"x": {"value": 3, "standard": 0.5}}
POPULATION = {"low": 0, "high": 20, "rule": "guarded", "population": {"in_tolerance": "90 %"}}


def simulated_result(**tolerance):
    """y = x², whose linear value is 9, with u = 2 × 3 × 0.5."""
    output = {
        "tolerance": POPULATION | tolerance,
        "cmc": 0.1,
        "compare": {"value": 9, "standard": 1},
    }
    given = budget("x^2", INPUTS, output=output, coverage={"method": "monte-carlo", "trials": 5000})
    given["outputs"]["z"] = {"model": "x"}
    return evaluate(given)


def test_a_validation_and_an_audit_are_taken_out_of_a_copy():
    given = budget("x", {"x": {"readings": [1, 2, 3, 4]}}, output={"tolerance": {"high": 4}})
    result = record_of(given, trials=2000).result
    result.outputs["y"].conformity.basis = "monte-carlo"
    result.inputs["x"].readings.agreement = results.Agreement(ac1=1, ac2=1)
    result.upstream["z"] = result.inputs["x"].model_copy(deep=True)
    before = result.model_dump()

    exact = without_random_figures(result)

    unvalidated = evaluate(given)
    unvalidated.outputs["y"].conformity.probability = 0
    assert exact.outputs == unvalidated.outputs
    assert exact.inputs == unvalidated.inputs
    assert exact.upstream["z"] == unvalidated.inputs["x"]
    assert result.model_dump() == before


def test_a_result_by_monte_carlo_keeps_only_its_linear_figures():
    exact = without_random_figures(simulated_result())
    y = exact.outputs["y"]
    assert (y.value, y.u) == pytest.approx((9, 3))
    assert [y.U, y.U_computed, y.k, *y.interval] == [0, 0, 0, 0, 0]
    assert [y.U_relative, y.comparison, y.simulation, y.cmc] == [None] * 4
    assert y.statement == ""
    assert exact.correlations == []
    assert (exact.inputs["x"].value, exact.inputs["x"].u) == (3, 0.5)


@pytest.mark.parametrize(("guard", "remaining_guard"), [(0.5, 0.5), ("rss", 0)])
def test_a_decision_by_monte_carlo_keeps_only_its_rule_and_its_outcome(guard, remaining_guard):
    conformity = without_random_figures(simulated_result(guard=guard)).outputs["y"].conformity
    assert conformity.model_dump(exclude_none=True, exclude={"guard_rule"}) == {
        "decision": "pass",
        "probability": 0,
        "basis": "gum",
        "rule": "guarded",
        "guard": remaining_guard,
        "guard_band": 0,
    }


def test_an_input_from_an_upstream_budget_may_be_random_too():
    result = simulated_result()
    result.inputs["x"].origin = "standard.yaml"
    x = without_random_figures(result).inputs["x"]
    assert (x.value, x.u) == (0, 0)
