"""A workbook in Excel's old format, through xlrd, which tells an error from an empty cell."""

import io
import struct
from functools import partial
from typing import Any

from budget_engine.tables.grid.grid import Formula, Marks, Place
from budget_engine.tables.grid.table_keys import Area
from budget_engine.tables.readers import percentages, sheet_marks
from budget_engine.tables.readers.sheets import Sheet

_FORMULA, _SHEET, _END = 0x0006, 0x0085, 0x000A  # the kinds of record
_AREA_TOKENS = (0x25, 0x45, 0x65)


def sheets(content: bytes) -> dict[str, Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    shares = [percentages.is_format(code) for code in codes]

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_NUMBER and shares[cell.xf_index]:
            return percentages.shown(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> list[list[Any]]:
        return [[value(cell) for cell in row] for row in sheet.get_rows()]

    return {
        sheet.name: Sheet(partial(rows, sheet), partial(_marks, sheet, codes, content))
        for sheet in book.sheets()
    }


def _marks(sheet: Any, codes: list[str], content: bytes) -> Marks:
    shown = [sheet_marks.suffix(code) for code in codes]
    return Marks(
        hidden_lines={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
        merged=[Area(range(a + 1, b + 1), range(c, d)) for a, b, c, d in sheet.merged_cells],
        formulas=_formulas(content, sheet.number) if sheet.book.biff_version >= 80 else {},
        suffixes={
            (line, column): shown[cell.xf_index]
            for line, row in enumerate(sheet.get_rows(), start=1)
            for column, cell in enumerate(row)
            if shown[cell.xf_index]
        },
    )


def _formulas(content: bytes, number: int) -> dict[Place, Formula]:
    """xlrd gives only their results. Those that begin with a range are found in the records."""
    from xlrd.compdoc import CompDoc

    stream = CompDoc(content, logfile=io.StringIO()).get_named_stream("Workbook") or b""
    listed = [data for kind, data in _records(stream, 0) if kind == _SHEET and not data[5]]
    found = {}
    for kind, data in _records(stream, struct.unpack_from("<I", listed[number])[0]):
        if kind == _FORMULA:
            row, column = struct.unpack_from("<HH", data)
            found[row + 1, column] = Formula("a formula", own_column=False)
            if len(data) >= 31 and data[22] in _AREA_TOKENS:
                top, bottom, left, right = struct.unpack_from("<4H", data, 23)
                cells = Area(range(top + 1, bottom + 2), range(left & 255, (right & 255) + 1))
                own_row = row + 1 in cells.lines
                found[row + 1, column] = Formula(
                    f"a formula of {cells}", column in cells.columns, own_row
                )
    return found


def _records(stream: bytes, position: int) -> list[tuple[int, bytes]]:
    found: list[tuple[int, bytes]] = []
    while position + 4 <= len(stream) and not (found and found[-1][0] == _END):
        kind, size = struct.unpack_from("<HH", stream, position)
        found.append((kind, stream[position + 4 : position + 4 + size]))
        position += 4 + size
    return found
