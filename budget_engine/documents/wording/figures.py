"""Working figures as text: estimates, uncertainties and degrees of freedom."""

from budget_engine.rounding import estimate_text, figure


def dof_text(dof: float | None) -> str:
    if dof is None:
        return "∞"
    return (
        f"{dof:.1e}".replace("e+0", "e").replace("e+", "e")
        if dof >= 1e5
        else f"{round(dof, 1 if dof < 100 else 0):g}"
    )


def compact_text(x: float, digits: int) -> str:
    """Without trailing zeros, and with an exponent for what is very small."""
    return f"{x:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def size_text(x: float) -> str:
    return (
        figure(x)
        if not x or 1e-4 <= abs(x) < 1e6
        else f"{x:.2e}".replace("e-0", "e-").replace("e+0", "e")
    )


def budget_estimate_text(value: float, u: float) -> str:
    if not value:
        return "0"
    text = estimate_text(value, u)
    exact = compact_text(value, 15)
    return exact if len(exact) <= len(text) and abs(value) < 1e-4 else text
