"""Array types, and the few numerical helpers that several packages share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Numeric = Any  # a float or an array of floats, as NumPy's functions take and return

# The search for a root stops near the limit of double precision.
_RESIDUAL_TOLERANCE = 1e-15
_RELATIVE_TOLERANCE = 1e-13
_MAX_ITERATIONS = 200  # ends the search if neither tolerance is met


def dot(a: Floats, b: Floats) -> float:
    """Return Σ a·b.

    This avoids BLAS, because the last bits of its result depend on how many threads it uses.
    """
    return float(np.einsum("i,i", a, b))


def interpolate(table: Floats, position: Numeric) -> Floats:
    """Interpolate linearly in `table` at fractional indices.

    For example, position 2.5 gives the mean of table[2] and table[3]. A position outside the table
    is moved to the nearest end. This is several times faster than `np.interp`.
    """
    # Stay just below the last index, so that `index + 1` exists.
    position = np.clip(position, 0, len(table) - 1.000001)
    index = position.astype(np.intp)
    lower_value = table[index]
    result: Floats = lower_value + (position - index) * (table[index + 1] - lower_value)
    return result


def solve(increasing: Callable[[float], float], low: float, high: float) -> float:
    """Return the x between `low` and `high` at which an increasing function is zero.

    If the function does not cross zero there, return the end that is nearer to the root.

    This is the Illinois method: false position, but when the same end moves twice in a row, the
    function's value at the other end is halved. Importing scipy.optimize instead would double the
    command's start-up time.
    """
    f_low = increasing(low)
    f_high = increasing(high)
    if f_low >= 0:
        return low
    if f_high <= 0:
        return high
    x = low
    last_moved = None
    for _ in range(_MAX_ITERATIONS):
        x = (low * f_high - high * f_low) / (f_high - f_low)
        f = increasing(x)
        if abs(f) < _RESIDUAL_TOLERANCE or high - low <= _RELATIVE_TOLERANCE * abs(x):
            break
        if f < 0:
            low = x
            f_low = f
            if last_moved == "low":
                f_high = f_high / 2
            last_moved = "low"
        else:
            high = x
            f_high = f
            if last_moved == "high":
                f_low = f_low / 2
            last_moved = "high"
    return x
