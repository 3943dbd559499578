"""Finds the step that readings were rounded to, from the readings alone."""

import math

import numpy as np

from budget_engine.arrays import Floats

_FLOAT_NOISE = 4e-16  # readings this close, relative to their size, differ only by float rounding
# How far, in steps, a gap may be from a whole number of steps.
_EXACT_TOLERANCE = 1e-5  # if the readings have all their digits
_PRINTED_TOLERANCE = 0.05  # if they were rounded again, to a decimal place


def decimal_place(values: Floats, gap: float) -> float:
    """Return the last decimal place that the values use, such as 0.01 for 1.25 and 1.3.

    `values` are in ascending order. The search starts at the leading digit of `gap`, and goes five
    places further. Return 0 if none of those places fits.
    """
    largest = max(abs(values[0]), abs(values[-1]))
    first_exponent = math.floor(math.log10(gap) + 1e-6)
    for exponent in range(first_exponent, first_exponent - 6, -1):
        place = 10.0**exponent
        tolerance = 1e-7 + 1e-15 * largest / place
        if tolerance > 0.01:  # a float of this size has too few digits to show this place
            break
        # Trying one value first is much faster than trying them all.
        if abs(math.remainder(values[-1] / place, 1)) < tolerance:
            multiples = values / place
            if np.abs(multiples - np.rint(multiples)).max() < tolerance:
                return place
    return 0.0


def of_readings(ascending: Floats) -> float:
    """Return the coarsest step that the sorted readings support, or 0 if they show no step."""
    gaps = np.diff(ascending)
    largest = max(abs(ascending[0]), abs(ascending[-1]))
    gaps = gaps[gaps > _FLOAT_NOISE * largest]
    if not len(gaps):
        return 0.0
    place = decimal_place(ascending, float(gaps.min()))
    if step := _step_from_smallest_gap(ascending, gaps, place):
        return step
    if not place:
        return 0.0
    if len(gaps) > 2:
        return place * _common_divisor(gaps, place)
    # One or two gaps often share a divisor by chance. So accept only a usual step of a display,
    # and only if the readings themselves are multiples of it.
    divisor = _common_divisor(ascending, place)
    return place * next(usual for usual in (25, 5, 2, 1) if divisor % usual == 0)


def _step_from_smallest_gap(ascending: Floats, gaps: Floats, place: float) -> float:
    """Return the smallest gap, or a simple fraction of it, if that is the step. Otherwise 0.

    `gaps` are the differences between distinct neighbouring readings. `place` is their last decimal
    place, or 0 if they have none. This finds steps that are not decimal, such as 1/3.
    """
    smallest_gap = float(gaps.min())
    tie_count = len(ascending) - 1 - len(gaps)
    if len(gaps) == 1:
        # Two levels are one step apart, unless they are decimal and one occurs only once.
        has_single_reading = ascending[1] != ascending[0] or ascending[-2] != ascending[-1]
        if tie_count and not (place and has_single_reading):
            return smallest_gap
    elif not place:
        for divisor in (1, 2, 3, 4):
            if _distance_from_multiples(gaps, smallest_gap / divisor) < _EXACT_TOLERANCE:
                return smallest_gap / divisor
    elif tie_count > 1 and _distance_from_multiples(gaps, smallest_gap) < _PRINTED_TOLERANCE:
        return smallest_gap  # the steps of a converter, printed with a few more decimals
    return 0.0


def _common_divisor(values: Floats, place: float) -> int:
    """Return the greatest common divisor of the values, counted in units of `place`."""
    return int(np.gcd.reduce(np.rint(values / place).astype(np.int64)))


def _distance_from_multiples(gaps: Floats, step: float) -> float:
    """Return how far the worst gap is from a whole number of steps, in steps.

    A gap of a million steps or more is not checked. The result is then 1, which no test accepts.
    """
    multiples = gaps / step
    if multiples.max() < 1e6:
        return float(np.abs(multiples - np.rint(multiples)).max())
    return 1.0
