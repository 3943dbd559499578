"""Summarises trials in a small histogram, which can be added to that of other trials.

The bins are narrow near the `centre` of the axis, where they are `scale`/2048 wide. They widen in
proportion to their distance from it. So however heavy the tails are, a quantile q is within
(|q − centre| + scale)/2048 of the quantile of the sorted trials.

The number of a trial's bin is simply the leading bits of the 32-bit float 1 + |offset|/scale.
"""

import base64
import math
import zlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from budget_engine.arrays import Floats, Numeric, dot

_DROPPED_BITS = 12  # of a float's 23 bits of fraction; the other 11 give 2048 bins to each doubling
_BITS_OF_ONE = 0x3F800000  # the 32-bit float 1.0, read as an integer
_FARTHEST = 1e30  # in units of `scale`; trials beyond this share the outermost bin
# Trials crowd against one end if the other side of the median is this many times as long.
_LOPSIDED_RATIO = 8


@dataclass(frozen=True)
class Axis:
    """Fixes the bins of a histogram."""

    centre: float
    scale: float

    @classmethod
    def fitted(cls, pilot: Floats, fallback: float) -> Self:
        """Centre an axis on the median of some trials, or on the end that they crowd against.

        `fallback` is the centre if the model is undefined in all of the trials.
        """
        finite = pilot[np.isfinite(pilot)]
        if not len(finite):
            return cls(fallback, 1.0)
        levels = [0.002, 0.03, 0.25, 0.5, 0.75, 0.97, 0.998]
        quantiles = np.quantile(finite, levels, method="nearest").tolist()
        lowest, low, lower_quartile, median, upper_quartile, high, highest = quantiles
        if high - median > _LOPSIDED_RATIO * (median - low):
            centre = lowest
            scale = low - lowest
        elif median - low > _LOPSIDED_RATIO * (high - median):
            centre = highest
            scale = highest - high
        else:
            centre = median
            scale = (upper_quartile - lower_quartile) / 2
        # The scale must be above 0, even if most or all of the trials are equal.
        return cls(centre, scale or (highest - lowest) / 100 or max(math.ulp(centre), 1e-60))

    def edges(self, first: int, count: int) -> Floats:
        """Return the edges of `count` bins, from the bin `first` on, as offsets from the centre."""
        numbers = np.arange(first, first + count + 1)
        bits = (np.abs(numbers) << _DROPPED_BITS) + _BITS_OF_ONE
        distances = bits.astype(np.int32).view(np.float32).astype(float) - 1
        return np.asarray(np.sign(numbers) * distances * self.scale)


@dataclass(frozen=True)
class Tally:
    """The summary of one output in some trials. Tallies on the same axis can be added."""

    count: int = 0  # of the trials in which the model was defined; the fields below describe those
    undefined: int = 0  # the number of the other trials
    mean: float = 0.0  # as an offset from the centre of the axis
    squares: float = 0.0  # Σ(y − mean)²
    first: int = 0  # the number of the first bin in `bins`
    bins: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))

    def __add__(self, other: "Tally") -> "Tally":
        count = self.count + other.count
        undefined = self.undefined + other.undefined
        if not self.count:
            return replace(other, undefined=undefined)
        if not other.count:
            return replace(self, undefined=undefined)

        first = min(self.first, other.first)
        end = max(self.first + len(self.bins), other.first + len(other.bins))
        bins = np.zeros(end - first, np.int64)
        for part in (self, other):
            start = part.first - first
            bins[start : start + len(part.bins)] += part.bins

        # These are the formulas of Chan and others for combining means and variances.
        gap = other.mean - self.mean
        mean = self.mean + gap * other.count / count
        squares = self.squares + other.squares + gap * gap * (self.count * other.count / count)
        return Tally(count, undefined, mean, squares, first, bins)

    @property
    def sd(self) -> float:
        """The standard deviation of the trials."""
        return math.sqrt(self.squares / (self.count - 1)) if self.count > 1 else math.nan

    def plain(self) -> list[Any]:
        """Return the tally as data that JSON can hold, without losing a bit."""
        # The first bytes of all bins come first, then the second bytes, so that zeros compress.
        bytes_by_bin = self.bins.astype("<i8").view(np.uint8).reshape(-1, 8)
        compressed = zlib.compress(bytes_by_bin.T.tobytes(), 1)
        bins_text = base64.b64encode(compressed).decode()
        moments = [self.mean.hex(), self.squares.hex()]
        return [self.count, self.undefined, *moments, self.first, bins_text]

    @classmethod
    def from_plain(cls, plain: list[Any]) -> Self:
        """Rebuild a tally from the result of `plain`."""
        count, undefined, mean, squares, first, bins_text = plain
        content = zlib.decompress(base64.b64decode(bins_text))
        bytes_by_bin = np.frombuffer(content, np.uint8).reshape(8, -1).T.copy()
        bins = bytes_by_bin.view("<i8").ravel()
        return cls(count, undefined, float.fromhex(mean), float.fromhex(squares), first, bins)


def tally(values: Floats, axis: Axis, scratch: Floats) -> Tally:
    """Summarise the values of an output. `scratch` is an array of equal length, and is overwritten.

    The sums are taken over offsets from the centre, so that a large value loses no digits.
    """
    offsets = np.subtract(values, axis.centre, out=scratch)
    total = float(offsets.sum())
    if not math.isfinite(total):
        offsets = offsets[np.isfinite(offsets)]
        total = float(offsets.sum())
    count = len(offsets)
    undefined = len(values) - count
    if not count:
        return Tally(undefined=undefined)

    squares = dot(offsets, offsets)
    farthest = _FARTHEST * axis.scale
    if not squares < farthest**2:
        offsets = offsets.clip(-farthest, farthest)
    numbers = _bin_numbers(offsets, axis)
    first = int(numbers.min())
    bins = np.bincount(np.subtract(numbers, first, out=scratch.view(np.int64)[:count]))
    mean = total / count
    return Tally(count, undefined, mean, max(squares - total * mean, 0.0), first, bins)


def _bin_numbers(offsets: Floats, axis: Axis) -> NDArray[np.int32]:
    """Return each offset's bin: 0, 1, 2, … above the centre, and −1, −2, … below it.

    For speed, all steps work on the bits of one array.
    """
    scaled = np.empty(len(offsets), np.float32)
    np.multiply(offsets, 1 / axis.scale, out=scaled, casting="same_kind")
    sign_mask = scaled.view(np.int32) >> 31  # all ones for a negative offset, and else 0
    np.abs(scaled, out=scaled)
    scaled += np.float32(1)
    numbers = scaled.view(np.int32)
    numbers >>= _DROPPED_BITS
    numbers -= _BITS_OF_ONE >> _DROPPED_BITS
    numbers ^= sign_mask  # Below the centre, this turns b into −b − 1.
    return numbers


@dataclass(frozen=True)
class DistributionFunction:
    """The distribution function of a tally. Its values are offsets from the centre of the axis."""

    tally: Tally
    axis: Axis

    @cached_property
    def _edges(self) -> Floats:
        return self.axis.edges(self.tally.first, len(self.tally.bins))

    @cached_property
    def _levels(self) -> Floats:
        """The fraction of the trials below each edge."""
        return np.asarray(np.append(0, np.cumsum(self.tally.bins)) / self.tally.count)

    def cdf(self, offset: Numeric) -> Numeric:
        """Return the fraction of the trials below an offset."""
        return np.interp(offset, self._edges, self._levels)

    def quantile(self, level: Numeric) -> Numeric:
        """Return the offset that has this fraction of the trials below it."""
        if not self.tally.squares:  # All trials are equal. The result has the shape of `level`.
            return 0 * level + self.tally.mean
        return np.interp(level, self._levels, self._edges)

    def symmetric(self, probability: float) -> Floats:
        """Return the ends of the probabilistically symmetric coverage interval."""
        return np.asarray(self.quantile(np.array([1 - probability, 1 + probability]) / 2))

    def shortest_start(self, probability: float) -> float:
        """Return the fraction of the trials that lies below the shortest coverage interval."""
        starts = np.linspace(0, 1 - probability, 1001)
        widths = self.quantile(starts + probability) - self.quantile(starts)
        return float(starts[np.argmin(widths)])

    def shortest(self, probability: float) -> Floats:
        """Return the ends of the shortest coverage interval."""
        start = self.shortest_start(probability)
        return np.asarray(self.quantile(np.array([start, start + probability])))

    def quantile_errors(self, levels: Floats) -> Floats:
        """Return the standard errors of the quantiles at these levels.

        A level has a binomial standard error. The quantiles at two such errors to each side are
        four standard errors of the quantile apart.
        """
        spread = 2 * np.sqrt(np.maximum(levels * (1 - levels), 0) / self.tally.count)
        return np.asarray((self.quantile(levels + spread) - self.quantile(levels - spread)) / 4)

    def trimmed_mean_and_sd(self, fraction: float) -> tuple[float, float]:
        """Return the mean and the sd, leaving out this fraction of the trials at each end."""
        weights = np.diff(np.clip(self._levels, fraction, 1 - fraction))
        middles = (self._edges[1:] + self._edges[:-1]) / 2
        mean = dot(weights, middles) / (1 - 2 * fraction)
        variance = dot(weights, (middles - mean) ** 2) / (1 - 2 * fraction)
        return mean, math.sqrt(variance)

    def existing_moments(self, input_tail: float) -> tuple[bool, bool]:
        """Return whether the output has a mean, and whether it has a standard deviation.

        `input_tail` is the lowest order of moment that does not exist for some input.
        """
        # The tail index is only good to about 10 %, so it is lowered by twice that.
        tail = min(input_tail, self.tail_index() / 1.2)
        has_mean = tail > 1 and math.isfinite(self.tally.mean)
        has_sd = tail > 2 and math.isfinite(self.tally.sd)
        return has_mean, has_sd

    def tail_index(self) -> float:
        """Estimate the lowest order of moment that does not exist, from the outermost trials.

        If the probability beyond x falls as x^(−α), then the 100th trial from the end is 10^(1/α)
        times as far from the median as the 1000th. Moments of order α and above do not exist.
        """
        outer = 100 / self.tally.count
        if outer > 0.002 or not self.tally.squares:
            return math.inf
        quantiles = self.quantile(np.array([outer, 10 * outer, 0.5, 1 - 10 * outer, 1 - outer]))
        distances = np.abs(quantiles - quantiles[2])
        far = max(distances[0], distances[4])
        near = max(distances[1], distances[3])
        if far > near > self.axis.scale:
            return math.log(10) / math.log(far / near)
        return math.inf
