"""The distributions that a source of uncertainty can have.

Each describes (quantity − estimate)/u, where u is the standard uncertainty in the budget.
"""

from budget_engine.distributions.symmetric import (
    NORMAL,
    RECTANGULAR,
    Arcsine,
    Curvilinear,
    Distribution,
    Student,
    Tabulated,
    Trapezoid,
    equivalent_dof,
    with_reliability,
)

__all__ = [
    "NORMAL",
    "RECTANGULAR",
    "Arcsine",
    "Curvilinear",
    "Distribution",
    "Student",
    "Tabulated",
    "Trapezoid",
    "equivalent_dof",
    "with_reliability",
]
