"""The functions that a model may call, each declared once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from budget_engine.arrays import Numeric

Slopes = tuple[Numeric, Numeric, Numeric]  # the first, second and third derivatives


@dataclass(frozen=True)
class Function:
    """A function that a model may call.

    `units` tells the unit check how to treat the function:

    - "pure": the argument and the result are dimensionless.
    - "level": the same, for a logarithm, whose result may be stated in decibels.
    - "to-angle": the result is in radians.
    - "same": the arguments and the result have one unit.
    - "root": the result has the square root or the cube root of the argument's unit.
    - "kelvin": the argument is a temperature, and the result is that temperature in kelvin.

    `ufunc` must be a true NumPy ufunc, because the Monte Carlo sampler calls it with `out=`.
    `slopes(x)` gives the first three derivatives. It is None for a function of two arguments.
    """

    ufunc: np.ufunc
    units: Literal["pure", "level", "to-angle", "same", "root", "kelvin"]
    slopes: Callable[[Numeric], Slopes] | None = None

    @property
    def arity(self) -> int:
        """The number of arguments."""
        return self.ufunc.nin


def power_slopes(x: Numeric, p: float) -> Slopes:
    """Return the first three derivatives of xᵖ."""

    def derivative(order: int, coefficient: float) -> Numeric:
        # A zero coefficient gives 0 even if the power is infinite, so x² is smooth at zero.
        return coefficient * np.power(x, p - order) if coefficient else 0.0

    return derivative(1, p), derivative(2, p * (p - 1)), derivative(3, p * (p - 1) * (p - 2))


def _log_slopes(base: float) -> Callable[[Numeric], Slopes]:
    """Return the `slopes` function of the logarithm to this base."""
    c = 1 / math.log(base)
    return lambda x: (c / x, -c / x**2, 2 * c / x**3)


def _arc_slopes(a: int, b: int, power: float, sign: int = 1) -> Callable[[Numeric], Slopes]:
    """Return the `slopes` function of an inverse trigonometric or hyperbolic function.

    Its first derivative must be sign·(a·x² + b)^power. For asin, that is (−x² + 1)^−0.5.
    """

    def slopes(x: Numeric) -> Slopes:
        """Differentiate sign·w^power by the chain rule, with w = a·x² + b."""
        w = b + a * x * x
        first, second, _ = power_slopes(w, power)
        return (
            sign * np.power(w, power),
            sign * first * 2 * a * x,
            sign * (second * 4 * x * x + first * 2 * a),
        )

    return slopes


def _tangent_slopes(t: Numeric, sign: int) -> Slopes:
    """Return the derivatives of tan (sign 1) or tanh (sign −1), given the function's value t."""
    first = 1 + sign * t * t
    second = 2 * sign * t * first
    third = 2 * sign * first * (1 + 3 * sign * t * t)
    return first, second, third


def _cbrt_slopes(x: Numeric) -> Slopes:
    root = np.cbrt(x)
    return root / (3 * x), -2 * root / (9 * x**2), 10 * root / (27 * x**3)


FUNCTIONS = {
    "sqrt": Function(np.sqrt, "root", lambda x: power_slopes(x, 0.5)),
    "cbrt": Function(np.cbrt, "root", _cbrt_slopes),
    "exp": Function(np.exp, "pure", lambda x: (np.exp(x),) * 3),
    "ln": Function(np.log, "level", _log_slopes(math.e)),
    "log": Function(np.log, "level", _log_slopes(math.e)),
    "log10": Function(np.log10, "level", _log_slopes(10)),
    "log2": Function(np.log2, "level", _log_slopes(2)),
    "sin": Function(np.sin, "pure", lambda x: (np.cos(x), -np.sin(x), -np.cos(x))),
    "cos": Function(np.cos, "pure", lambda x: (-np.sin(x), -np.cos(x), np.sin(x))),
    "tan": Function(np.tan, "pure", lambda x: _tangent_slopes(np.tan(x), 1)),
    "asin": Function(np.arcsin, "to-angle", _arc_slopes(a=-1, b=1, power=-0.5)),
    "acos": Function(np.arccos, "to-angle", _arc_slopes(a=-1, b=1, power=-0.5, sign=-1)),
    "atan": Function(np.arctan, "to-angle", _arc_slopes(a=1, b=1, power=-1)),
    "atan2": Function(np.arctan2, "to-angle"),
    "sinh": Function(np.sinh, "pure", lambda x: (np.cosh(x), np.sinh(x), np.cosh(x))),
    "cosh": Function(np.cosh, "pure", lambda x: (np.sinh(x), np.cosh(x), np.sinh(x))),
    "tanh": Function(np.tanh, "pure", lambda x: _tangent_slopes(np.tanh(x), -1)),
    "asinh": Function(np.arcsinh, "pure", _arc_slopes(a=1, b=1, power=-0.5)),
    "acosh": Function(np.arccosh, "pure", _arc_slopes(a=1, b=-1, power=-0.5)),
    "atanh": Function(np.arctanh, "pure", _arc_slopes(a=-1, b=1, power=-1)),
    "abs": Function(np.absolute, "same", lambda x: (x / abs(x), 0.0, 0.0)),
    "hypot": Function(np.hypot, "same"),
    "min": Function(np.minimum, "same"),
    "max": Function(np.maximum, "same"),
    # Unit checking replaces this call with its conversion.
    "kelvin": Function(np.positive, "kelvin", lambda _: (1.0, 0.0, 0.0)),
}
ALIASES = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "lg": "log10"}
CONSTANTS = {"pi": math.pi, "π": math.pi}
