"""Recognise the data files that a record was made from, so that no report replaces one.

A record holds the names of these files, but not their folders.
"""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from budget_engine.records.record import Record

# The part of an .xlsx file that holds the text of its cells.
_WORKBOOK_TEXT = "xl/sharedStrings.xml"
# At most this much of that text is searched, which limits the memory for a very large workbook.
_MAX_TEXT_BYTES = 50_000_000
# The notes of each workbook that Budget Engine writes have a cell that begins like this.
_ENGINE_NOTE = rb"<t>Budget Engine [\d.]+, with python"


def may_be_source(path: Path, record: Record) -> bool:
    """Return whether `path` is an existing file with the name of one of the record's data files.

    A report often has the same name as its data. A workbook that Budget Engine wrote is therefore
    never taken for a data file.
    """
    if not path.is_file():
        return False
    names = "|".join(re.escape(name) for name in {path.name, path.resolve().name})
    # A file's name stands at the start or after "; " or " of ", and before a comma or the end.
    mention = re.compile(rf"(?:^|; | of )(?:{names})(?:,|$)", re.IGNORECASE)
    is_mentioned = any(mention.search(text) for text in _texts_that_name_files(record))
    return is_mentioned and not _is_workbook_from_engine(path)


def _texts_that_name_files(record: Record) -> Iterator[str]:
    """Yield each text in the record's budget that may say which file its data came from."""
    for case in record.budget.cases:
        for fit in case.fits:
            yield fit.source
        for curve in case.curves:
            yield curve.source
        for quantity in case.inputs.values():
            yield from quantity.conversions  # These say where a correction was looked up.
            if quantity.readings:
                yield quantity.readings.source


def _is_workbook_from_engine(path: Path) -> bool:
    """Return whether the file is a workbook that Budget Engine wrote."""
    try:
        with zipfile.ZipFile(path) as workbook, workbook.open(_WORKBOOK_TEXT) as part:
            text = part.read(_MAX_TEXT_BYTES)
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile):
        return False
    return re.search(_ENGINE_NOTE, text) is not None
