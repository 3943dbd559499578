"""A sheet of an xlsx, ods or xls workbook as a grid."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from budget_engine import limits
from budget_engine.errors import BudgetError, listed, quoted, suggest
from budget_engine.tables.grid.cells import folded
from budget_engine.tables.grid.grid import Grid, Marks, Question
from budget_engine.tables.grid.table_keys import key
from budget_engine.tables.readers import percentages, sheet_marks, xls
from budget_engine.tables.readers.sheets import Sheet, grid_of

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Calamine gives a cell with an error, or an uncalculated formula, as empty. These make it text.
_REWRITES = (
    (re.compile(rb'(<(?:\w+:)?c [^<>]*?)t="e"'), rb'\1t="str"'),
    (
        re.compile(
            rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
        ),
        rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>',
    ),
    (re.compile(rb'office:string-value=""( calcext:value-type="error")'), rb"\1"),
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read(content: bytes, name: str, sheet: str | None) -> Grid:
    with _reading(name):
        sheets = _sheets(content)
        if sheet is None:
            values = {title: each.rows() for title, each in sheets.items()}
            title = _only_sheet(values)
            return grid_of(name, title, values[title], sheets[title].marks())
        title = _title(sheets, sheet)
        return grid_of(name, title, sheets[title].rows(), sheets[title].marks())


def titles_with_numbers(content: bytes, name: str) -> list[str]:
    with _reading(name):
        return [title for title, sheet in _sheets(content).items() if _has_numbers(sheet.rows())]


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (BudgetError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a damaged file fails in many ways, Rust's panics among them
        message = "this workbook is damaged or has a password; save it again as xlsx or CSV"
        raise Grid(name).error(message) from None


def _sheets(content: bytes) -> dict[str, Sheet]:
    return xls.sheets(content) if content.startswith(_OLE) else _zipped(content)


def _has_numbers(rows: list[list[Any]]) -> bool:
    written = [row for row in rows[:10_000] if any(cell != "" for cell in row)]
    return any(re.match(r"\W?\d", str(cell).strip()) for row in written[:200] for cell in row)


def _only_sheet(values: dict[str, list[list[Any]]]) -> str:
    numeric = [title for title, rows in values.items() if _has_numbers(rows)]
    if len(numeric) > 1:
        raise Question(
            f"several sheets hold numbers ({listed(map(quoted, numeric))}); choose one with "
            f"`sheet`, as in {key('sheet', numeric[0])}",
            {"sheet": numeric[0]},
        )
    return (numeric or [title for title, rows in values.items() if rows] or list(values))[0]


def _title(sheets: dict[str, Sheet], wanted: str) -> str:
    if alike := [title for title in sheets if folded(title) == folded(wanted)]:
        return wanted if wanted in alike else alike[0]
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(sheets):
        return list(sheets)[int(wanted[:9]) - 1]
    raise BudgetError(f"there is no `sheet` {quoted(wanted)}; {suggest(wanted, sheets)}")


def _zipped(content: bytes) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook

    mended = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(mended, "w") as target:
        size = sum(member.file_size for member in source.infolist())
        limits.within(size, limits.TABLE_BYTES, "bytes, unpacked", "save the readings as CSV")
        styles = set[int]()
        if "xl/styles.xml" in source.namelist():
            styles = percentages.xlsx_styles(source.read("xl/styles.xml"))
        for member in source.namelist():
            data = source.read(member)
            if "worksheets/" in member or member == "content.xml":
                _check_extent(data)
                data = percentages.as_text(data, styles)
                for pattern, text in _REWRITES:
                    data = pattern.sub(text, data)
            target.writestr(member, data)
    mended.seek(0)
    book = CalamineWorkbook.from_filelike(mended)

    def rows(title: str) -> list[list[Any]]:
        return book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    def marks(title: str) -> Marks:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return sheet_marks.of_xlsx(archive, title)
            is_ods = "content.xml" in archive.namelist()
            return sheet_marks.of_ods(archive, title) if is_ods else Marks()

    return {title: Sheet(partial(rows, title), partial(marks, title)) for title in book.sheet_names}


def _check_extent(xml: bytes) -> None:
    """One stray cell far from the rest would have the whole rectangle built in memory."""
    places = re.findall(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]+)(\d+)"[^<>]*(?<!/)>', xml)
    rows = max((int(row) for _, row in places), default=0)
    letters = max({column for column, _ in places}, key=lambda c: (len(c), c), default=b"")
    cells = rows * sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
    if b"<table:table-row" in xml:
        height = width = 0
        for row in xml.split(b"<table:table-row")[1:]:
            head, *parts = row.split(b"<table:table-cell")
            height += _repeats(head)
            if filled := [i for i, part in enumerate(parts) if b"value-type" in part]:
                width = max(width, sum(map(_repeats, parts[: filled[-1] + 1])))
                cells = height * width
    limits.within(cells, limits.TABLE_CELLS, "cells", "delete stray cells far from the readings")


def _repeats(element: bytes) -> int:
    match = re.search(rb'-repeated="(\d+)"', element)
    return int(match[1]) if match else 1
