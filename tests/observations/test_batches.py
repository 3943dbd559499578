"""The audit's shortcut gives each series what `decide` gives it alone."""

import numpy as np
import pytest
from pytest import approx

from budget_engine import BudgetError
from budget_engine.loading import packs
from budget_engine.model import sealed
from budget_engine.observations.rules import batches
from budget_engine.observations.rules.decision import decide
from budget_engine.observations.series import Series


@pytest.mark.parametrize("pack", packs.BUILT_IN)
@pytest.mark.parametrize("law", ["none", "normal", "uniform", "laplace"])
@pytest.mark.parametrize(
    ("step", "declared"), [(0, False), (0.5, True), (0.05, True), (0.5, False)]
)
def test_a_batch_equals_its_series_one_by_one(pack, law, step, declared):
    readings = np.random.default_rng(1).standard_t(4, (150, 7))
    readings[:10] += 3 * np.arange(7)
    readings = np.rint(readings / step) * step if step else readings
    like = Series("list", 0, law=sealed.Law(name=law), resolution=step if declared else None)

    def alone(values):
        try:
            found = decide(like.with_values(values), packs.load(pack)).estimate
        except BudgetError:
            return [np.nan] * 3
        return [found.value, found.u, found.k]

    many = batches.decide_all(
        readings, step, lambda i: like.with_values(readings[i]), packs.load(pack)
    )
    expected = np.array([alone(values) for values in readings])
    assert np.column_stack([many.value, many.u, many.k]) == approx(expected, abs=1e-12, nan_ok=True)
