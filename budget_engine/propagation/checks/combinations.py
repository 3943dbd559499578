"""The guards of a series, on the combination that a model makes of simultaneous readings.

Two channels may each scatter widely while their difference drifts, or never moves by a step.
"""

from collections.abc import Iterator

import numpy as np

from budget_engine.errors import listed
from budget_engine.observations.estimate import Note
from budget_engine.observations.guards import autocorrelation
from budget_engine.observations.series import Series
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.linear.sources import label


def doubts(linear: Linearisation, name: str) -> Iterator[Note]:
    slopes, decisions = linear.slopes(name), linear.inputs.decisions
    for names in linear.case.simultaneous:
        used = {
            n: decisions[n].series for n in names if slopes.get(n) and decisions[n].series.varied
        }
        if len(used) < 2:
            continue
        who = listed(label(n, linear.case) for n in used)
        sizes = np.array([slopes[n] * series.sd for n, series in used.items()])
        values = np.einsum("k,kn->n", sizes, np.array([s.residuals for s in used.values()]))
        combined = Series("list", 0).with_values(values)
        step = max(abs(slopes[n]) * series.uncounted_step for n, series in used.items())
        still = combined.sd < 1e-7 * np.abs(sizes).max()
        if step > 1.9 * combined.sd:
            found = "are all equal" if still else "hardly move from one step"
            yield (
                "few-steps",
                f"as the model combines them, the simultaneous readings of {who} {found}, so "
                "their scatter does not show the rounding error; give each its `resolution`",
            )
        ignored = any(series.policy.autocorrelation == "ignore" for series in used.values())
        if not still and not ignored and (habit := autocorrelation.examine(combined)).found:
            yield (
                "autocorrelation",
                f"as the model combines them, the simultaneous readings of {who} "
                f"{'drift' if habit.drifting else 'are autocorrelated'} (lag-one correlation "
                f"{habit.lag_one:.2f}); u is not corrected, and may be {habit.inflation:.2g} times "
                "too small. Give the combined readings as one series, which the rules can correct",
            )
