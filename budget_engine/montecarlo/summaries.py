"""The small, mergeable summary of a chunk of trials.

Quantiles come from a histogram whose bins are the leading bits of a float: about a `centre`, they
are `scale`/2048 wide, and they widen in proportion to the distance. However heavy the tails, a
quantile q is therefore within (|q − centre| + scale)/2048 of that of the sorted trials.
"""

import base64
import math
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from budget_engine.arrays import Floats, Numeric, dot

_DROPPED_BITS, _ONE = 12, 0x3F800000
_FARTHEST = 1e30  # in units of `scale`; beyond it trials share the outermost bin


@dataclass(frozen=True)
class Axis:
    centre: float
    scale: float

    @classmethod
    def fitted(cls, pilot: Floats, fallback: float) -> Self:
        """About the median; or about one end, where the trials crowd against it."""
        finite = pilot[np.isfinite(pilot)]
        if not len(finite):
            return cls(fallback, 1.0)
        q = np.quantile(
            finite, [0.002, 0.03, 0.25, 0.5, 0.75, 0.97, 0.998], method="nearest"
        ).tolist()
        centre, scale = q[3], (q[4] - q[2]) / 2
        if q[5] - q[3] > 8 * (q[3] - q[1]):
            centre, scale = q[0], q[1] - q[0]
        elif q[3] - q[1] > 8 * (q[5] - q[3]):
            centre, scale = q[6], q[6] - q[5]
        return cls(centre, scale or (q[6] - q[0]) / 100 or max(math.ulp(centre), 1e-60))

    def edges(self, first: int, count: int) -> Floats:
        """Of `count` bins from bin `first`, as offsets from the centre."""
        bins = np.arange(first, first + count + 1)
        sizes = ((np.abs(bins) << _DROPPED_BITS) + _ONE).astype(np.int32).view(np.float32)
        return np.asarray(np.sign(bins) * (sizes.astype(float) - 1) * self.scale)


@dataclass(frozen=True)
class Tally:
    """Of the trials in which the model was defined. `mean` is an offset from the axis' centre."""

    count: int = 0
    undefined: int = 0
    mean: float = 0.0
    squares: float = 0.0  # Σ(y − mean)²
    first: int = 0
    bins: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))

    def __add__(self, other: "Tally") -> "Tally":
        undefined, count = self.undefined + other.undefined, self.count + other.count
        if not (self.count and other.count):
            one = self if self.count else other
            return Tally(count, undefined, one.mean, one.squares, one.first, one.bins)
        gap, first = other.mean - self.mean, min(self.first, other.first)
        bins = np.zeros(max(t.first + len(t.bins) for t in (self, other)) - first, np.int64)
        for part in (self, other):
            bins[part.first - first :][: len(part.bins)] += part.bins
        squares = self.squares + other.squares + gap * gap * (self.count * other.count / count)
        return Tally(count, undefined, self.mean + gap * other.count / count, squares, first, bins)

    @property
    def sd(self) -> float:
        return math.sqrt(self.squares / (self.count - 1)) if self.count > 1 else math.nan

    def plain(self) -> list[Any]:
        """As JSON, exactly. The bytes go by significance, so that the zeros compress."""
        packed = zlib.compress(self.bins.astype("<i8").view(np.uint8).reshape(-1, 8).T.tobytes(), 1)
        moments = [self.mean.hex(), self.squares.hex()]
        return [self.count, self.undefined, *moments, self.first, base64.b64encode(packed).decode()]

    @classmethod
    def from_plain(cls, plain: list[Any]) -> Self:
        count, undefined, mean, squares, first, packed = plain
        raw = np.frombuffer(zlib.decompress(base64.b64decode(packed)), np.uint8).reshape(8, -1)
        bins = raw.T.copy().view("<i8").ravel()
        return cls(count, undefined, float.fromhex(mean), float.fromhex(squares), first, bins)


def tally(values: Floats, axis: Axis, scratch: Floats) -> Tally:
    """`scratch` is overwritten. Offsets from the centre keep the digits of a large value."""
    offsets, undefined = np.subtract(values, axis.centre, out=scratch), 0
    total = float(offsets.sum())
    if not math.isfinite(total):
        offsets = offsets[np.isfinite(offsets)]
        undefined, total = len(values) - len(offsets), float(offsets.sum())
        if not len(offsets):
            return Tally(undefined=undefined)
    count, squares = len(offsets), dot(offsets, offsets)
    if not squares < (_FARTHEST * axis.scale) ** 2:
        offsets = offsets.clip(-_FARTHEST * axis.scale, _FARTHEST * axis.scale)
    scaled = np.multiply(
        offsets, 1 / axis.scale, out=np.empty(count, np.float32), casting="same_kind"
    )
    negative = scaled.view(np.int32) >> 31
    np.abs(scaled, out=scaled)
    scaled += np.float32(1)
    bins = scaled.view(np.int32)
    bins >>= _DROPPED_BITS
    bins -= _ONE >> _DROPPED_BITS
    bins ^= negative  # bin b below the centre becomes −b − 1
    first = int(bins.min())
    counts = np.bincount(np.subtract(bins, first, out=scratch.view(np.int64)[:count]))
    mean = total / count
    return Tally(count, undefined, mean, max(squares - total * mean, 0.0), first, counts)


@dataclass(frozen=True)
class Curve:
    """The distribution function that a tally describes, over offsets from the centre."""

    tally: Tally
    axis: Axis

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        edges = self.axis.edges(self.tally.first, len(self.tally.bins))
        return edges, np.append(0, np.cumsum(self.tally.bins)) / self.tally.count

    def cdf(self, offset: Numeric) -> Numeric:
        return np.interp(offset, *self._knots)

    def quantile(self, level: Numeric) -> Numeric:
        edges, levels = self._knots
        return (
            np.interp(level, levels, edges) if self.tally.squares else 0 * level + self.tally.mean
        )

    def symmetric(self, probability: float) -> Floats:
        return np.asarray(self.quantile(np.array([1 - probability, 1 + probability]) / 2))

    def shortest_start(self, probability: float) -> float:
        """The share of the trials below the shortest interval."""
        starts = np.linspace(0, 1 - probability, 1001)
        return float(starts[np.argmin(self.quantile(starts + probability) - self.quantile(starts))])

    def shortest(self, probability: float) -> Floats:
        start = self.shortest_start(probability)
        return np.asarray(self.quantile(np.array([start, start + probability])))

    def quantile_errors(self, levels: Floats) -> Floats:
        """The order statistics two standard errors to each side give these with little noise."""
        spread = 2 * np.sqrt(np.maximum(levels * (1 - levels), 0) / self.tally.count)
        return np.asarray((self.quantile(levels + spread) - self.quantile(levels - spread)) / 4)

    def trimmed(self, share: float) -> tuple[float, float]:
        """The mean and sd without this share of the trials at each end."""
        edges, levels = self._knots
        weights, middles = np.diff(np.clip(levels, share, 1 - share)), (edges[1:] + edges[:-1]) / 2
        mean = dot(weights, middles) / (1 - 2 * share)
        return mean, math.sqrt(dot(weights, (middles - mean) ** 2) / (1 - 2 * share))

    def moments(self, tail: float) -> tuple[bool, bool]:
        """Whether there is a mean, and an sd. `tail` is the least order that an input lacks."""
        tail = min(tail, self.tail_index() / 1.2)  # that estimate is good to a tenth of itself
        return tail > 1 and math.isfinite(self.tally.mean), tail > 2 and math.isfinite(
            self.tally.sd
        )

    def tail_index(self) -> float:
        """From how far apart the outermost quantiles lie: moments of this order do not exist."""
        outer = 100 / self.tally.count
        if outer > 0.002 or not self.tally.squares:
            return math.inf
        levels = np.array([outer, 10 * outer, 0.5, 1 - 10 * outer, 1 - outer])
        sizes = np.abs((q := self.quantile(levels)) - q[2])
        far, near = max(sizes[0], sizes[4]), max(sizes[1], sizes[3])
        return math.log(10) / math.log(far / near) if far > near > self.axis.scale else math.inf
