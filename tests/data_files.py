"""Making data files, and reading one column of them."""

import io
import re
import statistics

import openpyxl
import yaml
from builders import budget
from pytest import approx

from budget_engine import evaluate

TABLE_CODES = {
    "header",
    "pooled-rows",
    "rows-left-out",
    "odd-row",
    "summary-row",
    "hidden-rows",
    "sign",
    "out-of-step",
    "column-unit",
    "empty-cells",
    "decimal-commas",
}


def xlsx(rows, hidden=(), merged=(), formats=None, hidden_columns=(), struck=()):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for line in hidden:
        book.active.row_dimensions[line].hidden = True
    for letter in hidden_columns:
        book.active.column_dimensions[letter].hidden = True
    for cells in merged:
        book.active.merge_cells(cells)
    for cell, shown in (formats or {}).items():
        book.active[cell].number_format = shown
    for cell in struck:
        book.active[cell].font = openpyxl.styles.Font(strike=True)
    book.save(saved)
    return saved.getvalue()


def read(path, keys, unit="V"):
    return evaluate(budget("x", {"x": {"unit": unit, "readings": {"file": str(path)} | keys}}))


def questions(result):
    return [warning for warning in result.warnings if warning.code in TABLE_CODES]


def holds(result, expected):
    found = result.inputs["x"].readings
    figures = (found.n, found.classical.value, found.classical.u * found.n**0.5)
    return figures == approx((len(expected), statistics.mean(expected), statistics.stdev(expected)))


def remedies(message):
    """Each `key: value` that a message offers."""
    return [yaml.safe_load(f"{{{text}}}") for text in re.findall(r"`(\w+: [^`]+)`", message)]
