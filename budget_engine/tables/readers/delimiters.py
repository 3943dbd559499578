"""Finding what separates the cells of a text file."""

import re
from itertools import pairwise

from budget_engine.errors import quoted
from budget_engine.tables.grid.cells import kind_of
from budget_engine.tables.grid.grid import Grid
from budget_engine.tables.grid.table_keys import Selection
from budget_engine.tables.readers.text_rows import words
from budget_engine.units import units

NAMED = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|", "none": ""}
_COMMA_NUMBER = re.compile(r"[-+−]?(?:\d{1,3}(?:\.\d{3})+|\d+),\d+(?![\d.,])")
_STARTS_NUMERIC = re.compile(r"""(?:^|[\s,;|"'])[-+−]?[.,]?\d""")


def guess(grid: Grid, lines: list[str], keys: Selection) -> str:
    column = keys.column
    data = [line.strip(" ") for line in lines if _STARTS_NUMERIC.search(line[:2000])]
    data = data[len(data) // 2 :] if len(data) > 1 else data  # titles come first
    bare = [re.sub('"[^"]*"', "0", line[:2000]) for line in data]

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in bare) >= max(len(bare), 1)

    for mark in ";\t|":
        if mostly(re.escape(mark)):
            return mark
    if mostly(",") and not _decimal_commas(grid, lines, bare, keys, column):
        return ","
    # A number with its unit is still one cell.
    if 2 * sum(kind_of(line) != "number" for line in bare) > len(bare) or mostly(r"\d  +\d"):
        return " "
    return " " if mostly(r"\d \d") and not _digits_in_threes(grid, lines, column) else ""


def _digits_in_threes(grid: Grid, lines: list[str], column: str | None) -> bool:
    """Whether `1 101.5` is one number, and not two."""
    rows = [line.split() for line in lines if kind_of(line.strip()[:2000]) == "number"]
    if any(re.match(r"0\d", word) for row in rows for word in row[1:]):
        return True
    headers = [words(line) for line in lines if not _STARTS_NUMERIC.search(line)]
    if headers and len(headers[-1]) == 1 and len(rows) > 1:
        return True
    if headers and column in headers[-1] and len(headers[-1]) == len(rows[-1]):
        return False
    firsts = [row[0] for row in rows]
    counted = len(rows) > 2 and firsts == [str(i + 1) for i in range(len(rows))]
    if counted or (column and column.isdecimal()):
        return False
    raise grid.error(
        f"{quoted(' '.join(rows[-1]))} may be one number with its digits in threes, or several "
        "numbers; add `delimiter: none` or `delimiter: space`, or write commas between readings"
    )


def _decimal_commas(
    grid: Grid, lines: list[str], data: list[str], keys: Selection, column: str | None
) -> bool:
    """Whether the commas lie within numbers, as in a column of 26,13."""
    words = [word for line in data for word in line.split() if "," in word]
    inside = [w for w in words if _COMMA_NUMBER.match(w) and kind_of(w) == "number"]
    if keys.decimal == "point" or len(inside) < 0.8 * len(words):
        return False
    if keys.decimal == "comma":
        return True
    headers = [line for line in lines if "," in line and not _STARTS_NUMERIC.search(line)]
    header = any(re.search(r"\S,\S", line) for line in headers) or (headers and column)
    if header or (column and column.isdecimal() and " " not in data[0].strip()):
        return False
    wholes = [
        int(line.split(",")[0][:18]) for line in lines if re.fullmatch(r"\d+,\d+", line.strip())
    ]
    counting = len(wholes) > 2 and wholes[0] < 2 and all(b - a == 1 for a, b in pairwise(wholes))
    # Above the numbers, "Voltage, V" names one column and "Time, Value" two.
    above = [line for line in lines if not _STARTS_NUMERIC.search(line)][-1:]
    names = above[0].split(",") if above and wholes else []
    if counting or (len(names) == 2 and not units.try_unit(names[1])):
        raise grid.error(
            f"{quoted(data[-1])} may be one reading with a decimal comma, or two numbers; "
            "add `decimal: comma`, or `delimiter: comma` with `column: 2`"
        )
    return True
