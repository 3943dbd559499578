"""A sheet of an xlsx, ods or xls workbook as a grid."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable
from typing import Any

from budget_engine import limits
from budget_engine.errors import BudgetError, listed, quoted, suggest
from budget_engine.tables import percentages
from budget_engine.tables.cells import Cell, Grid, folded

Sheets = dict[str, Callable[[], list[list[Any]]]]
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
    try:
        sheets = _xls(content) if content.startswith(_OLE) else _zipped(content)
        return _choose(sheets, name, sheet)
    except BudgetError:
        raise
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a damaged file fails in many ways, Rust's panics among them
        message = "this workbook is damaged or has a password; save it again as xlsx or CSV"
        raise Grid(name, [], []).error(message) from None


def _choose(sheets: Sheets, name: str, wanted: str | None) -> Grid:
    if wanted is None:
        grids = [grid for title in sheets if (grid := _grid(name, title, sheets[title]())).rows]
        numeric = [
            g for g in grids if any(re.match(r"\W?\d", str(c)) for r in g.rows[:200] for c in r)
        ]
        if len(numeric) > 1:
            titles = listed(quoted(grid.sheet) for grid in numeric)
            raise BudgetError(f"several sheets hold numbers ({titles}); choose one with `sheet`")
        return (numeric or grids or [Grid(name, [], [])])[0]
    for title, rows in sheets.items():
        if folded(title) == folded(wanted):
            return _grid(name, title, rows())
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(sheets):
        return _choose(sheets, name, list(sheets)[int(wanted[:9]) - 1])
    raise BudgetError(f"there is no `sheet` {quoted(wanted)}; {suggest(wanted, sheets)}")


def _grid(name: str, title: str, rows: Iterable[list[Any]]) -> Grid:
    grid = Grid(name, [], [], sheet=title)
    for line, row in enumerate(rows, start=1):
        cells: list[Cell] = [c if type(c) is float else " ".join(str(c).split()) for c in row]
        if any(cell != "" for cell in cells):
            grid.rows.append(cells)
            grid.lines.append(line)
    return grid


def _zipped(content: bytes) -> Sheets:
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

    def rows_of(title: str) -> Callable[[], list[list[Any]]]:
        return lambda: book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    return {title: rows_of(title) for title in book.sheet_names}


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


def _xls(content: bytes) -> Sheets:
    """Through xlrd, which tells a cell with an error from an empty one."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    shares = {
        key for key, f in book.format_map.items() if percentages.is_format(f.format_str or "")
    }

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_NUMBER and book.xf_list[cell.xf_index].format_key in shares:
            return percentages.shown(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows_of(sheet: Any) -> Callable[[], list[list[Any]]]:
        return lambda: [[value(cell) for cell in row] for row in sheet.get_rows()]

    return {sheet.name: rows_of(sheet) for sheet in book.sheets()}
