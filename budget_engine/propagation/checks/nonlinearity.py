"""Warnings for a model that its linear terms do not describe."""

import math
from collections.abc import Iterator

import numpy as np

from budget_engine.arrays import Integers, dot
from budget_engine.distributions import NORMAL
from budget_engine.errors import listed
from budget_engine.observations.estimate import CodedWarning
from budget_engine.propagation.checks.probes import Probe
from budget_engine.propagation.linear.linearisation import Linearisation
from budget_engine.propagation.linear.terms import Term

MONTE_CARLO_SETTING = "`coverage: {method: monte-carlo}`"

# The least effects that are worth a warning.
_NOTICEABLE_CHANGE_IN_U = 0.05  # as a fraction of u
_NOTICEABLE_SHIFT_OF_MIDDLE = 0.15  # of the interval, as a fraction of U
_NOTICEABLE_SHIFT_OF_END = 0.08  # as a fraction of U
_NOTICEABLE_EFFECT_OF_INPUT = 1e-6  # as a fraction of u, for an input with zero sensitivity

_TEST_SHIFT_IN_U = 1.4  # this is within the bounds of every distribution
_MAX_TESTED_INPUTS = 500  # with zero sensitivity; each costs one evaluation of the model

# Differences below these fractions of the output's value come from floating-point arithmetic.
_ROUNDING_ERROR = 1e-15
_ROUNDING_ERROR_OF_DIFFERENCE = 1e-14


def nonlinearity_warnings(
    probe: Probe, u: float, second_order: Term | None, order: int
) -> Iterator[CodedWarning]:
    """Warn where propagation to this `order` does not describe the probe's output.

    `u` is the output's stated u. Give its `second_order` term whether or not u includes it.
    """
    linear = probe.linear
    kinks = list(dict.fromkeys(linear.kinks[probe.name]))
    if kinks:
        yield (
            "no-derivative",
            f"the model has no derivative at the estimate of {listed(kinks)}, so a linear u "
            f"cannot be trusted; use {MONTE_CARLO_SETTING}",
        )
    may_have_kink_elsewhere = probe.name in linear.non_smooth and not kinks
    if not probe.jet.curvature and not may_have_kink_elsewhere:
        return

    second_order_u = u
    if second_order and order == 1:
        second_order_u = math.sqrt(max(u * u + second_order.variance, 0))
    half_width = NORMAL.coverage_factor(probe.probability) * max(u, second_order_u)
    if abs(second_order_u - u) > _NOTICEABLE_CHANGE_IN_U * u:
        yield "second-order", _second_order_message(probe, u, second_order_u, half_width)
        return

    omitted = _omitted_inputs(probe, u, order)
    if omitted:
        yield (
            "zero-slope",
            f"the slope in {listed(omitted)} is zero, so at order {order} u leaves "
            f"out an effect that is there; {MONTE_CARLO_SETTING} takes it in",
        )
    if _departs_from_quadratic(probe, u):
        yield (
            "non-linear",
            "within the inputs' uncertainties the model is far from linear, or undefined, in a "
            f"way that second order misses too; use {MONTE_CARLO_SETTING}",
        )
    elif order == 2 and _is_one_sided(probe, half_width):
        yield (
            "one-sided",
            "the result lies unevenly about its estimate, so ± U does not hold its probability "
            f"even at order 2; use {MONTE_CARLO_SETTING}",
        )


def _second_order_message(probe: Probe, u: float, second_order_u: float, half_width: float) -> str:
    """Say that second-order terms would change u. Offer `order: 2` only if that would be enough."""
    zero_slope_note = ""
    if labels := probe.linear.labels(_inputs_with_zero_sensitivity(probe)):
        zero_slope_note = f" ({listed(labels)}: zero slope)"
    second_order_is_enough = (
        second_order_u
        and not _is_one_sided(probe, half_width)
        and not _departs_from_quadratic(probe, second_order_u)
    )
    advice = "Add `order: 2`, or use" if second_order_is_enough else "Use"
    return (
        f"first order is not enough: second-order terms would change u from {u:.3g} to "
        f"{second_order_u:.3g}{zero_slope_note}. {advice} {MONTE_CARLO_SETTING}"
    )


def _inputs_with_zero_sensitivity(probe: Probe) -> Integers:
    """Return the positions of the output's inputs that have a u, but a sensitivity of zero."""
    jet = probe.jet
    has_uncertainty = probe.linear.inputs.u[jet.index] > 0
    return np.compress((jet.gradient == 0) & has_uncertainty, jet.index)


def _omitted_inputs(probe: Probe, u: float, order: int) -> list[str]:
    """Return the labels of the inputs that affect the output, but add nothing to its u."""
    linear = probe.linear
    jet = probe.jet
    if not jet.curvature:
        return []
    candidates = _inputs_with_zero_sensitivity(probe)

    # A centred fit has a zero sensitivity in the middle of its range, and nothing is wrong there.
    coefficients = {name for curve in linear.case.curves for name in curve.coefficients}
    is_not_coefficient = [name not in coefficients for name in linear.inputs.names_at(candidates)]
    candidates = np.compress(is_not_coefficient, candidates)

    if order == 2:  # an input with a second derivative is then in u
        hessian_rows = jet.curvature.hessian[jet.index.searchsorted(candidates)]
        candidates = candidates[~hessian_rows.any(axis=1)]
    if not len(candidates):
        return []
    return linear.labels(_inputs_with_effect(probe, candidates[:_MAX_TESTED_INPUTS], u))


def _inputs_with_effect(probe: Probe, candidates: Integers, u: float) -> Integers:
    """Return those candidates that change the output once all other inputs have moved a little."""
    jet = probe.jet
    # Each input moves by about its u. The amounts differ, so that two moves do not cancel.
    shift_of_input = 1 + 0.3 * np.sin(np.arange(len(jet.index)))
    # In the last column all inputs move. In each other column, one candidate stays where it is.
    shifts = np.tile(shift_of_input[:, None], len(candidates) + 1)
    shifts[jet.index.searchsorted(candidates), np.arange(len(candidates))] = 0
    values = probe.linear.values_with_inputs_shifted(probe.name, jet.index, shifts)
    with np.errstate(all="ignore"):
        limit = _NOTICEABLE_EFFECT_OF_INPUT * u + _ROUNDING_ERROR_OF_DIFFERENCE * abs(jet.value)
        has_no_effect = np.abs(values[:-1] - values[-1]) <= limit
    return np.compress(~has_no_effect, candidates)


def _is_one_sided(probe: Probe, half_width: float) -> bool:
    """Return whether non-linearity moves the middle of the interval noticeably."""
    shift_of_middle = abs(float(probe.shifts_of_ends().mean()))
    return not shift_of_middle <= _NOTICEABLE_SHIFT_OF_MIDDLE * half_width  # NaN gives True


def _departs_from_quadratic(probe: Probe, u: float) -> bool:
    """Return whether the model differs noticeably from its Taylor polynomial of second order.

    It may differ close to the estimate, or at a kink or an edge anywhere within the interval.
    """
    if probe.jet.curvature:
        # A term of this size, added in quadrature, would change u noticeably.
        limit = u * math.sqrt((1 + _NOTICEABLE_CHANGE_IN_U) ** 2 - 1)
        if not _taylor_remainder(probe.linear, probe.name) <= limit:  # NaN gives True
            return True
    if probe.name not in probe.linear.non_smooth:
        return False
    half_width = max(NORMAL.coverage_factor(probe.probability) * u, probe.linear_half_width)
    limit = _NOTICEABLE_SHIFT_OF_END * half_width + _ROUNDING_ERROR * abs(probe.jet.value)
    return bool(np.abs(probe.shifts_of_ends(order=2)).max() > limit)


def _taylor_remainder(linear: Linearisation, name: str) -> float:
    """Return how far a formula is from its quadratic near the estimate, as at a kink or a pole.

    Each input is shifted up and down alone. The larger of its two differences counts, and those
    of all inputs are added in quadrature.
    """
    jet = linear.jets[name]
    assert jet.curvature
    shifts = _TEST_SHIFT_IN_U * linear.inputs.u[jet.index]
    with np.errstate(all="ignore"):
        linear_change = jet.gradient * shifts
        quadratic_change = jet.curvature.hessian.diagonal() * shifts**2 / 2
        values = linear.values_with_each_input_shifted(name, jet.index, _TEST_SHIFT_IN_U)
        differences = values - jet.value - quadratic_change - [linear_change, -linear_change]
        largest = np.abs(differences).max(axis=0)
        remainders = np.maximum(largest - _ROUNDING_ERROR * abs(jet.value), 0)
        return math.sqrt(dot(remainders, remainders))
