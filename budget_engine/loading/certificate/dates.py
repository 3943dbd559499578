"""The dates that a certificate names."""

import re
from datetime import date

from budget_engine.errors import BudgetError, quoted


def iso(written: str) -> str:
    """01/02/2026 is refused: it is two different days on two sides of the Atlantic."""
    text = re.sub(
        r"^(\d\d?)\.(\d\d?)\.(\d{4})$", lambda m: f"{m[3]}-{m[2]:0>2}-{m[1]:0>2}", written
    )
    try:
        return date.fromisoformat(re.sub("[T ].*", "", text)).isoformat()
    except ValueError:
        raise BudgetError(
            f"write the date {quoted(written)} as year-month-day: 2026-03-31"
        ) from None
