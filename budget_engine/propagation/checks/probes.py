"""What a model does to the ends of its interval, beyond what its derivatives say.

A few thousand fixed draws go through the model and through its Taylor polynomial. Both see the
same draws, so the difference of their quantiles has far less noise than either.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.distributions import NORMAL, Distribution
from budget_engine.propagation.linear.linearisation import Linearisation

_DRAWS, _NUMBERS = 2**14, 2**21


@dataclass
class Probe:
    linear: Linearisation
    name: str
    probability: float

    @cached_property
    def _shifts(self) -> Floats:
        """A row for each of the formula's inputs. The second half mirrors the first, but for
        the skewed sources."""
        inputs, index = self.linear.inputs, self.linear.jets[self.name].index
        size, rng = min(_DRAWS, _NUMBERS // max(len(index), 1)) // 2, np.random.default_rng(0)
        rows = {inputs.names[i]: np.zeros(size) for i in index.tolist()}

        def drawn(law: Distribution) -> Floats:
            scale, shift = law.draw(rng, out := np.empty(size))
            return out * scale + shift

        tied = set()
        for block in (block for block in inputs.blocks if rows.keys() & block.names):
            z = np.array([drawn(NORMAL) for _ in block.factor.T])
            z *= block.scales(rng, size)
            for name, row, u in zip(block.names, block.factor, inputs.member_u(block), strict=True):
                if name in rows:
                    rows[name] += u * np.einsum("k,kn->n", row, z)
                    tied |= {id(source) for source in inputs.members(block, name)}
        whole = np.empty((len(rows), 2 * size))
        for (name, row), both in zip(rows.items(), whole, strict=True):
            own = [s for s in inputs.sources[name] if s.u and id(s) not in tied]
            for source in (s for s in own if s.distribution.symmetric):
                row += source.u * drawn(source.distribution)
            both[:size], both[size:] = row, -row
            for source in (s for s in own if not s.distribution.symmetric):
                both += source.u * np.concatenate([drawn(source.distribution) for _ in range(2)])
        return whole

    @cached_property
    def _own(self) -> Floats:
        jet, names = self.linear.jets[self.name], self.linear.inputs.names
        shifts = dict(zip((names[i] for i in jet.index.tolist()), self._shifts, strict=True))
        with np.errstate(all="ignore"):
            values = self.linear.values_at(shifts)[self.name] - jet.value
        return np.broadcast_to(values, self._shifts.shape[1])

    def _taylor(self, order: int) -> Floats:
        jet, shifts = self.linear.jets[self.name], self._shifts
        values: Floats = np.einsum("k,kn->n", jet.gradient, shifts)
        if order == 2 and jet.curvature:
            with np.errstate(all="ignore"):
                values = values + ((jet.curvature.hessian @ shifts) * shifts).sum(axis=0) / 2
        return values

    def _ends(self, values: Floats) -> Floats:
        """The mean of the draws about each end."""
        ascending, tail = np.sort(values), max(len(values) * (1 - self.probability) / 2, 4)
        near = slice(int(0.6 * tail), math.ceil(1.4 * tail))
        return np.array([ascending[near].mean(), ascending[::-1][near].mean()])

    @property
    def reach(self) -> float:
        """Half the width of the linear model's interval."""
        return float(np.ptp(self._ends(self._taylor(1)))) / 2

    def moved(self, order: int = 1) -> Floats:
        """How far each end lies from the polynomial's; endless if many draws are undefined."""
        if self.linear.is_linear(self.name):
            return np.zeros(2)
        defined = np.isfinite(self._own)
        if 1 - defined.mean() > (1 - self.probability) / 10:
            return np.full(2, math.inf)
        return self._ends(self._own[defined]) - self._ends(self._taylor(order)[defined])
