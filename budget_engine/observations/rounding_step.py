"""Finding the step that readings were rounded to."""

import math

import numpy as np

from budget_engine.arrays import Floats


def decimal_place(values: Floats, gap: float) -> float:
    """The last decimal place that the values use, if it is within five places of `gap`; else 0."""
    largest, first = max(abs(values[0]), abs(values[-1])), math.floor(math.log10(gap) + 1e-6)
    for exponent in range(first, first - 6, -1):
        place = 10.0**exponent
        slack = 1e-7 + 1e-15 * largest / place
        if slack > 0.01:
            break
        if abs(math.remainder(values[-1] / place, 1)) < slack:
            counts = values / place
            if np.abs(counts - np.rint(counts)).max() < slack:
                return place
    return 0.0


def of_readings(ascending: Floats) -> float:
    """The coarsest step that the readings support; zero if they show none."""
    gaps = np.diff(ascending)
    gaps = gaps[gaps > 4e-16 * max(abs(ascending[0]), abs(ascending[-1]))]
    if not len(gaps):
        return 0.0
    least, ties = float(gaps.min()), len(ascending) - 1 - len(gaps)
    place = decimal_place(ascending, least)
    if len(gaps) == 1:
        # Two levels are one step apart, unless one of them is a lone decimal reading.
        lone = ascending[1] != ascending[0] or ascending[-2] != ascending[-1]
        if ties and not (place and lone):
            return least
    elif not place:
        for parts in (1, 2, 3, 4):
            if _off_lattice(gaps, least / parts) < 1e-5:
                return least / parts
    elif ties > 1 and _off_lattice(gaps, least) < 0.05:
        return least  # a converter's steps, printed to a few more decimals
    if not place:
        return 0.0
    if len(gaps) > 2:
        return place * int(np.gcd.reduce(np.rint(gaps / place).astype(np.int64)))
    common = int(np.gcd.reduce(np.rint(ascending / place).astype(np.int64)))
    return place * next(size for size in (25, 5, 2, 1) if common % size == 0)


def _off_lattice(gaps: Floats, step: float) -> float:
    counts = gaps / step
    return float(np.abs(counts - np.rint(counts)).max()) if counts.max() < 1e6 else 1.0
