"""The files that a record was made from. It has their names, but not their folders."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from budget_engine.records.record import Record

_STRINGS = "xl/sharedStrings.xml"
_LOOKED_AT = 50_000_000  # bytes of a workbook's text


def may_be_source(path: Path, record: Record) -> bool:
    """A report is often named as its data are, so a workbook that we wrote is none."""
    if not path.is_file():
        return False
    names = "|".join(re.escape(name) for name in {path.name, path.resolve().name})
    named = re.compile(rf"(?:^|; | of )(?:{names})(?:,|$)", re.IGNORECASE)
    return any(map(named.search, _places(record))) and not _is_our_workbook(path)


def _places(record: Record) -> Iterator[str]:
    for case in record.budget.cases:
        yield from (fit.source for fit in case.fits)
        yield from (curve.source for curve in case.curves)
        for item in case.inputs.values():
            yield from item.conversions  # where a correction was looked up
            yield item.readings.source if item.readings else ""


def _is_our_workbook(path: Path) -> bool:
    with (
        suppress(OSError, KeyError, RuntimeError, zipfile.BadZipFile),
        zipfile.ZipFile(path) as book,
        book.open(_STRINGS) as text,
    ):
        return (
            re.search(rb"<t>Budget Engine [\d.]+, with python", text.read(_LOOKED_AT)) is not None
        )
    return False
