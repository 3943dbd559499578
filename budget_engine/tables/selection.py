"""What a budget says about how to read a table, and which part of it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Selection:
    """A key that is None is left to be inferred."""

    sheet: str | None = None
    rows: str | None = None
    column: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
