"""Checks of the series that a model makes by combining simultaneous readings.

Each series is also checked alone, but that is not enough. Two channels may each scatter widely
while their difference drifts, or never changes by one step of the display.
"""

from collections.abc import Iterator

import numpy as np

from budget_engine.errors import listed
from budget_engine.observations.estimate import CodedWarning
from budget_engine.observations.guards import autocorrelation
from budget_engine.observations.series import Series
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.linear.sources import label

# The combined readings count as all equal if their sd is below this fraction of the largest
# contribution. What remains is the noise of floating-point arithmetic.
_NEGLIGIBLE_SCATTER = 1e-7
# Scatter shows the rounding error only if the sd is more than about half a step.
_MAX_STEP_IN_SD = 1.9


def simultaneous_readings_warnings(
    linear: Linearisation, output_name: str
) -> Iterator[CodedWarning]:
    """Check each set of simultaneous readings of which the output uses two or more inputs."""
    sensitivities = linear.slopes(output_name)
    decisions = linear.inputs.decisions
    for names in linear.case.simultaneous:
        series_by_input = {
            name: decisions[name].series
            for name in names
            if sensitivities.get(name) and decisions[name].series.varied
        }
        if len(series_by_input) > 1:
            labels = listed(label(name, linear.case) for name in series_by_input)
            yield from _check_combined_series(series_by_input, sensitivities, labels)


def _check_combined_series(
    series_by_input: dict[str, Series], sensitivities: dict[str, float], labels: str
) -> Iterator[CodedWarning]:
    """Combine the series as the linear model does, and check for rounding and autocorrelation."""
    contributions = np.array(
        [sensitivities[name] * series.sd for name, series in series_by_input.items()]
    )
    residuals = np.array([series.residuals for series in series_by_input.values()])
    combined = Series("list", 0).with_values(np.einsum("k,kn->n", contributions, residuals))
    all_equal = combined.sd < _NEGLIGIBLE_SCATTER * np.abs(contributions).max()

    largest_step = max(
        abs(sensitivities[name]) * series.uncounted_step for name, series in series_by_input.items()
    )
    if largest_step > _MAX_STEP_IN_SD * combined.sd:
        behaviour = "are all equal" if all_equal else "hardly move from one step"
        yield (
            "few-steps",
            f"as the model combines them, the simultaneous readings of {labels} {behaviour}, so "
            "their scatter does not show the rounding error; give each its `resolution`",
        )

    policies = [series.policy.autocorrelation for series in series_by_input.values()]
    if all_equal or "ignore" in policies:
        return
    dependence = autocorrelation.examine(combined)
    if dependence.found:
        behaviour = "drift" if dependence.drifting else "are autocorrelated"
        yield (
            "autocorrelation",
            f"as the model combines them, the simultaneous readings of {labels} {behaviour} "
            f"(lag-one correlation {dependence.lag_one:.2f}); u is not corrected, and may be "
            f"{dependence.inflation:.2g} times too small. Give the combined readings as one "
            "series, which the rules can correct",
        )
