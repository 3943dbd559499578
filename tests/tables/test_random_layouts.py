"""Known readings in random layouts come back as they were, or with a question."""

import csv
import io
import random
import statistics
from dataclasses import dataclass, field

import pytest
from data_files import holds, questions, read, xlsx

from budget_engine import BudgetError


@dataclass
class Layout:
    """`columns` hold a title and its cells. The readings' own column is `own`."""

    draw: random.Random
    expected: list
    own: list
    columns: list
    keys: dict = field(default_factory=lambda: {"column": "U"})
    above: list = field(default_factory=list)
    below_titles: list = field(default_factory=list)
    extra: list = field(default_factory=list)  # a place among the rows, a row, and if it is hidden
    formats: str = ""

    def row(self, label, value):
        return [
            value if each is self.own else label * (not i) for i, each in enumerate(self.columns)
        ]


def other_columns(layout):
    draw, count = layout.draw, len(layout.expected)
    others = {
        "No": range(1, count + 1),
        "Time": [f"10:{minute:02}:00" for minute in range(count)],
        "Sample": [f"#{n}" for n in range(1, count + 1)],
        "u": [round(draw.gauss(0.3, 0.01), 3) for _ in range(count)],
        "Air (°C)": [round(draw.gauss(23, 0.1), 1) for _ in range(count)],
        "Remark": ["two\nlines", *["ok"] * (count - 1)],
    }
    for title in reversed(others):
        if draw.random() < 0.4:
            place = draw.choice([0, 0, len(layout.columns)])
            layout.columns.insert(place, [title, *others[title]])


def unit(layout):
    draw, own = layout.draw, layout.own
    way = draw.choice(["title", "row", "column", "setting", "remark", "format", "cells", "none"])
    if way == "title":
        own[0] = draw.choice(
            ["U (mV)", "U [mV]", "U/mV", "U_mV", "U, mV (probe 7)", "U\nmV", "U mV"]
        )
    elif way == "row":
        layout.below_titles.append(layout.row("", draw.choice(["mV", "[mV]", "millivolt"])))
    elif way == "column":
        cells = [draw.choice(["mV", "mV DC", "mVDC"])] * len(layout.expected)
        layout.columns.insert(layout.columns.index(own) + 1, ["Unit", *cells])
    elif way in ("setting", "remark"):
        layout.above.append(["Unit:", "mV"] if way == "setting" else ["All readings in mV"])
    elif way == "format":
        layout.formats = '0.000" mV"'
    elif way == "cells":
        own[1:] = [f"{value} mV" for value in own[1:]]
    if way != "none":
        layout.expected = [value / 1000 for value in layout.expected]


def signs(layout):
    draw, own = layout.draw, layout.own
    if draw.random() < 0.25:
        plus, share = draw.choice(["+", ""]), draw.choice([0.5, 1])
        marks = ["-" if draw.random() < share else plus for _ in layout.expected]
        layout.columns.insert(layout.columns.index(own), [draw.choice(["Sign", "S", ""]), *marks])
        layout.expected = [
            -x if m == "-" else x for x, m in zip(layout.expected, marks, strict=True)
        ]


def strays(layout, values):
    draw, count = layout.draw, len(values)
    labelled = layout.columns[0] is not layout.own
    kind = draw.choice(["mean", "block", "hidden", "overload", "note", "none", "none", "none"])
    if kind == "mean":
        if not labelled:
            layout.extra.append((count, [], False))
        layout.extra.append((count, layout.row("Mean", statistics.mean(values)), False))
    elif kind == "block":
        layout.extra.append((count, ["As left"], False))
        layout.extra += [(count, layout.row("", round(x + 0.01, 3)), False) for x in values]
    elif kind in ("hidden", "overload"):
        value = values[0] if kind == "hidden" else draw.choice([9.9e37, "OVLD", "#N/A"])
        layout.extra.append((draw.randrange(count), layout.row("", value), kind == "hidden"))
    elif kind == "note":
        layout.extra.append((draw.randrange(1, count), ["door opened"], False))


def saved(layout):
    draw = layout.draw
    titles, *body = map(list, zip(*layout.columns, strict=True))
    rows, hidden = [*layout.above, titles, *layout.below_titles], []
    for place, row in enumerate([*body, None]):
        for at, extra, hide in layout.extra:
            rows += [extra] * (at == place)
            hidden += [len(rows)] * (at == place and hide)
        rows += [row] * (row is not None)
    if hidden or layout.formats or draw.random() < 0.2:
        letter = chr(65 + layout.columns.index(layout.own))
        formats = {f"{letter}{n + 1}": layout.formats or "General" for n in range(len(rows))}
        return xlsx([[c if c != "" else None for c in row] for row in rows], hidden, (), formats)
    text, (delimiter, mark) = io.StringIO(), draw.choice([",.", ";.", ";,", "\t.", "\t,"])
    cells = [[str(cell).replace(".", mark) for cell in row] for row in rows]
    csv.writer(text, delimiter=delimiter).writerows(cells)
    return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))


def random_layout(seed):
    draw = random.Random(seed)
    values = [round(draw.gauss(0.5, 0.02), 3) for _ in range(draw.randint(4, 12))]
    own = ["U", *values]
    layout = Layout(draw, values, own, [own])
    layout.above = draw.choice([[], [["Logger 7"]], [["Serial", 12345], ["Rate", 1.5], []]])
    other_columns(layout)
    signs(layout)
    unit(layout)
    strays(layout, values)
    if draw.random() < 0.3:
        layout.keys = {}
    return layout


@pytest.mark.parametrize("batch", range(4))
def test_never_other_numbers(write, batch):
    quiet = 0
    for seed in range(100 * batch, 100 * batch + 100):
        layout = random_layout(seed)
        try:
            result = read(write(saved(layout), "run.dat"), layout.keys)
        except BudgetError:
            continue
        if not questions(result):
            assert holds(result, layout.expected), seed
            quiet += 1
    assert quiet > 15  # asking about everything would be no reader
