"""Reads the dates on a certificate."""

import re
from datetime import date

from budget_engine.errors import BudgetError, quoted

_WITH_DOTS = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})")


def to_iso(written: str) -> str:
    """Return a date such as 31.3.2026 or 2026-03-31 14:00 as 2026-03-31.

    A date such as 01/02/2026 is refused, because it means different days in Europe and in America.
    """
    if match := _WITH_DOTS.fullmatch(written):
        day, month, year = match.groups()
        text = f"{year}-{month:0>2}-{day:0>2}"
    else:
        text = re.sub("[T ].*", "", written)  # Leave out the time of day.
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise BudgetError(
            f"write the date {quoted(written)} as year-month-day: 2026-03-31"
        ) from None
