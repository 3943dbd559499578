"""Draws the random numbers that the distributions are built from, a whole array at a time.

Angles and normal values are computed in single precision, which is several times faster. Seven
digits are enough, because a draw is only a deviation. The input's value is added afterwards, in
double precision.
"""

import numpy as np
from numpy.typing import NDArray

from budget_engine.arrays import Floats

INTEGER_SPAN = 2.0**32  # how many different values `integers` can return


def integers(rng: np.random.Generator, size: int) -> NDArray[np.int32]:
    """Return integers that are uniform from −2³¹ to 2³¹ − 1. Their expectation is −½.

    Each random 64-bit word gives two integers.
    """
    words = rng.bit_generator.random_raw((size + 1) // 2)
    return words.view(np.int32)[:size]


def cosines(rng: np.random.Generator, size: int) -> NDArray[np.float32]:
    """Return the cosines of uniformly distributed angles."""
    angles = _angles(rng, size)
    return np.asarray(np.cos(angles, out=angles))


def fill_with_normals(rng: np.random.Generator, out: Floats) -> None:
    """Fill `out` with normal values that have mean 0 and variance ½.

    This is the Box-Muller method, which takes a quarter of the time of the ziggurat method. Its
    values reach 6.8 standard deviations. Only 10⁻¹¹ of a normal distribution lies beyond that.
    """
    pair_count = (len(out) + 1) // 2

    # Each radius is √(−ln V), with V uniform between 0 and 1. All steps reuse one array.
    radii = integers(rng, pair_count).view(np.uint32).astype(np.float32)
    radii += np.float32(0.5)
    np.divide(np.float32(INTEGER_SPAN), radii, out=radii)
    np.log(radii, out=radii)
    np.sqrt(radii, out=radii)

    angles = _angles(rng, pair_count)
    second_half = np.sin(angles)
    second_half *= radii
    first_half = np.cos(angles, out=angles)
    first_half *= radii
    out[:pair_count] = first_half
    out[pair_count:] = second_half[: len(out) - pair_count]


def _angles(rng: np.random.Generator, size: int) -> NDArray[np.float32]:
    """Return angles that are uniform from −π to π."""
    angles = integers(rng, size).astype(np.float32)
    angles *= np.float32(2 * np.pi / INTEGER_SPAN)
    return angles
