"""Measurement-uncertainty budgets. These names are the whole public API; the rest may change."""

from typing import TYPE_CHECKING

from budget_engine.errors import BudgetError, QueueError
from budget_engine.version import VERSION as __version__

if TYPE_CHECKING:
    from budget_engine.api import (
        evaluate,
        plan,
        report,
        result,
        status,
        submit,
        type_a,
        validate,
        verify,
    )

__all__ = [
    "BudgetError",
    "QueueError",
    "__version__",
    "evaluate",
    "plan",
    "report",
    "result",
    "status",
    "submit",
    "type_a",
    "validate",
    "verify",
]


def __getattr__(name: str) -> object:
    """NumPy and the rest load on first use, so that `budget --help` need not wait for them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from budget_engine import api

    return getattr(api, name)
