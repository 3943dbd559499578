"""Working figures as text: estimates, uncertainties and degrees of freedom."""

from budget_engine.rounding import estimate_text, figure

# Outside this range a figure is shorter with an exponent.
_SMALL_FIGURE = 1e-4
_LARGE_FIGURE = 1e6

# The more degrees of freedom there are, the less their last digits matter.
_MIN_DOF_WITHOUT_DECIMALS = 100
_MIN_DOF_WITH_EXPONENT = 1e5

FLOAT_DIGITS = 15  # the significant digits that a float always keeps


def dof_text(dof: float | None) -> str:
    """Write degrees of freedom, such as '8.3', '250' or '1.2e5'. None means infinitely many."""
    if dof is None:
        return "∞"
    if dof >= _MIN_DOF_WITH_EXPONENT:
        return f"{dof:.1e}".replace("e+0", "e").replace("e+", "e")
    places = 1 if dof < _MIN_DOF_WITHOUT_DECIMALS else 0
    return f"{round(dof, places):g}"


def without_exponent_padding(text: str) -> str:
    """Shorten an exponent of one digit: 'e-05' becomes 'e-5', and 'e+05' becomes 'e5'."""
    return text.replace("e-0", "e-").replace("e+0", "e")


def compact_text(value: float, digits: int) -> str:
    """Write a number to `digits` significant digits, without trailing zeros.

    A very small or very large number gets an exponent.
    """
    return without_exponent_padding(f"{value:.{digits}g}").replace("e+", "e")


def uncertainty_text(uncertainty: float) -> str:
    """Write an uncertainty or a contribution to three significant digits."""
    if not uncertainty or _SMALL_FIGURE <= abs(uncertainty) < _LARGE_FIGURE:
        return figure(uncertainty)
    return without_exponent_padding(f"{uncertainty:.2e}")


def budget_estimate_text(value: float, u: float) -> str:
    """Write an estimate for a budget table, to the decimal place of the second digit of u.

    A very small estimate is written with all its digits instead, if that is no longer.
    """
    if not value:
        return "0"
    rounded = estimate_text(value, u)
    exact = compact_text(value, FLOAT_DIGITS)
    if abs(value) < _SMALL_FIGURE and len(exact) <= len(rounded):
        return exact
    return rounded
