"""One table of results."""

import textwrap
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from budget_engine.documents import columns
from budget_engine.documents.blocks import (
    Column,
    Rich,
    Table,
    numbers,
    rich,
    table,
    texts,
    words,
)
from budget_engine.documents.dossier import Point, Stated
from budget_engine.documents.numerals import paddings, positional, unit_text
from budget_engine.documents.pages.results import described, relative_text
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model import sealed
from budget_engine.rounding import significant, to_place, with_unit

Row = tuple[Point, Stated]

Rows = Sequence[Row | None]  # a point may lack one of the two stages

NOTE_MARKS = {"rounded-decision": "¹", "wide-uncertainty": "²"}


@dataclass
class TableBuilder:
    say: Phrases
    shown: list[sealed.Column]
    common: declarations.Common
    kind: str

    def table(self, caption: Rich, rows: list[Row]) -> Table:
        if not rows[0][0].name:
            names = (described(one.name, one.output.description) for _, one in rows)
            return table(
                caption, texts(self.say.rich("quantity"), names), *self._row(rows).values()
            )
        if not rows[0][0].case.stage:
            return table(caption, self._points([[row] for row in rows]), *self._row(rows).values())
        return self._staged(caption, rows)

    def _staged(self, caption: Rich, rows: list[Row]) -> Table:
        """A reference value or a tolerance that both stages share is given once."""
        points: dict[str, dict[str | None, Row]] = {}
        for row in rows:
            points.setdefault(row[0].case.name, {})[row[0].case.stage] = row
        stages = [s for s in ("as found", "as left") if any(s in one for one in points.values())]
        partly = {name for name, one in points.items() if not _outside(one.values())}
        sides = {s: self._row([one.get(s) for one in points.values()], partly) for s in stages}
        either = [
            self._row([one.get(stage) or next(iter(one.values())) for one in points.values()])
            for stage in stages
        ]
        fixed = [column.name for column in self.shown if column.role != "indication"]
        once = {
            key: either[0][key]
            for key in (*fixed, "(tolerance)")
            if either[0][key] == either[-1][key]
        }
        apart = [
            replace(column, group=self.say.text(stage))
            for stage, side in sides.items()
            for key, column in side.items()
            if key not in once
        ]
        first = self._points([list(one.values()) for one in points.values()])
        return table(caption, first, *once.values(), *apart)

    def _points(self, points: list[list[Row]]) -> Column:
        names = (rows[0][0].case.name + " ‡" * _outside(rows) for rows in points)
        return texts(self.say.rich("point"), names)

    def _row(self, rows: Rows, partly: Collection[str] = ()) -> dict[str, Column]:
        """Its keys stand in brackets, unless they are a budget's names. The points that are
        `partly` accredited have their mark at the other stage's value."""
        say, common, stated = self.say, self.common, [row and row[1] for row in rows]
        units = [one.output.unit if one else "" for one in stated]
        pairs = [positional(one.value, _expanded(one, say)) if one else ["", ""] for one in stated]
        found = [one.output.detection if one else None for one in stated]
        daggers = [" ‡" * bool(r and r[0].case.name in partly and _outside([r])) for r in rows]
        stars = [" *" * bool(one and one.output.raised_to_cmc) for one in stated]

        def each(head: str, cells: list[str], needed: bool = True) -> Column:
            return numbers(head, cells if needed else (), say.style)

        return {column.name: self._given(column, rows) for column in self.shown} | {
            "(value)": self._amounts(
                say.rich(self.kind), [pair[0] for pair in pairs], units, daggers
            ),
            "(U)": self._amounts(say.rich("expanded"), [pair[1] for pair in pairs], units, stars),
            "(interval)": self._amounts(say.rich("interval"), list(map(self._ends, stated)), units),
            "(relative)": numbers(
                say.rich("relative"),
                (relative_text(one, say.style) if one else "" for one in stated),
                say.style,
            ),
            "(k)": each("*k*", [f"{s.k:f}" if s else "" for s in stated], not common.k),
            "(dof)": each(
                "*ν*~eff~",
                [declarations.telling_dof(s) if s else "" for s in stated],
                common.dof is None,
            ),
            "(p)": numbers(
                say.in_unit(rich("*p*"), "%"),
                (f"{s.percent:f}" if s else "" for s in stated if not common.percent),
                say.style,
            ),
            "(tolerance)": self._amounts(
                say.rich("tolerance"), [*map(self._limits, stated)], units
            ),
            "(band)": self._amounts(rich("*w*"), list(map(_band, stated)), units),
            "(decision)": self._decisions(stated),
            "(threshold)": self._amounts(
                say.rich("threshold"), [_least(f.threshold if f else None) for f in found], units
            ),
            "(limit)": self._amounts(
                say.rich("detection_limit"), [_least(f.limit if f else None) for f in found], units
            ),
            "(detected)": texts(
                say.rich("detected"),
                (say.text("yes" if f.detected else "no") if f else "" for f in found),
            ),
        }

    def _given(self, column: sealed.Column, rows: Rows) -> Column:
        found = [row and columns.quantity(row[0], column.name) for row in rows]
        values = [row and columns.shown(row[0], column.name, row[1]) for row in rows]
        described = next(one.description for one in found if one)
        head = (
            self.say.rich(column.role) if column.role else words(_wrapped(described or column.name))
        )
        cells = ["" if value is None else positional(value)[0] for value in values]
        return self._amounts(head, cells, [one.unit if one else "" for one in found])

    def _amounts(
        self, head: Rich, cells: list[str], units: list[str], marks: Sequence[str] = ()
    ) -> Column:
        """The unit stands in the head, or in each cell where the rows differ."""
        unit, *others = {unit for cell, unit in zip(cells, units, strict=True) if cell} or {""}
        shown = [
            cell and with_unit(self.say.number(cell), unit_text(own) * bool(others)) + mark
            for cell, own, mark in zip(cells, units, marks or [""] * len(cells), strict=True)
        ]
        return Column(head if others else self.say.in_unit(head, unit), shown, paddings(shown))

    def _ends(self, stated: Stated | None) -> str:
        if not stated or not stated.ends:
            return ""
        low, high = positional(*stated.ends)
        return self.say.text("range", low=low, high=high)

    def _limits(self, stated: Stated | None) -> str:
        ends = (stated.low, stated.high) if stated else (None, None)
        low, high = ("" if end is None else positional(end)[0] for end in ends)
        if low and high:
            return f"± {high}" if low == f"-{high}" else self.say.text("range", low=low, high=high)
        return f"≥ {low}" if low else high and f"≤ {high}"

    def _decisions(self, stated: list[Stated | None]) -> Column:
        cells, strong = [], []
        for place, one in enumerate(stated):
            judged = one and one.output.conformity
            marks = [NOTE_MARKS[code] for code in one.notes] if one else []
            cells.append(" ".join([self.say.text(judged.decision), *marks]) if judged else "")
            strong += [place] if judged and judged.decision.endswith("fail") else []
        return Column(self.say.rich("decision"), cells, strong=strong)


def _outside(rows: Iterable[Row]) -> bool:
    """Of the accreditation, at every stage."""
    return not any(point.case.accredited for point, _ in rows)


def _band(stated: Stated | None) -> str:
    """Where it is no fixed multiple of U."""
    if not (stated and (judged := stated.output.conformity) and judged.guard_rule):
        return ""
    return positional(to_place(judged.guard_band, stated.U))[0]


def _expanded(stated: Stated, say: Phrases) -> Decimal:
    """The longer side of an uneven interval has the place of the shorter one."""
    return significant(float(stated.U), say.style.digits, up=True) if stated.ends else stated.U


def _least(size: float | None) -> str:
    return "" if size is None else positional(significant(size, 2, up=True))[0]


def _wrapped(head: str) -> str:
    return textwrap.fill(textwrap.shorten(head, 60, placeholder="…") or head[:60], 14)
