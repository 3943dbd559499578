"""What a file says of its readings' unit, and what follows from it for one input.

A unit that is stated outright must suit the input. One that is found in freer text is used if it
suits the input, since the same letters may be a name. One that is only mentioned nearby is never
used, and raises a question.
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import median

from budget_engine.errors import BudgetError, quoted
from budget_engine.tables.grid.cells import WIDEST, cell_at, has_digits, kind_of, size_of, text_of
from budget_engine.tables.grid.table_keys import key
from budget_engine.tables.layout import titles, unit_words
from budget_engine.tables.layout.layout import Table
from budget_engine.units import units
from budget_engine.units.units import Unit

_UNIT_TITLE = re.compile(r"(?:units?|einheit(?:en)?|unités?|unidad|uom)", re.I)
_SETTING = re.compile(
    rf"[#/% ]*(?:[\w ]* )?{_UNIT_TITLE.pattern}\b(?: ?\w+(?=[:=]))?[\s:=,;]+(.+)", re.I
)
_AMONG_OTHERS = re.compile(rf"[,;]\s?{_UNIT_TITLE.pattern} ?[:=][\s,;]*([^,;]+)", re.I)
NEARBY = 40  # rows above and below the readings


@dataclass(frozen=True)
class Text:
    text: str
    place: str  # as in "the title"

    def __str__(self) -> str:
        return f"{self.place}, {quoted(self.text)}"


@dataclass(frozen=True)
class Evidence:
    """For one reading, or for all that stand alike. Each list runs from the nearest outward."""

    outright: Text | None = None
    title: str = ""
    cells: tuple[Text, ...] = ()  # which may be a unit and nothing else
    titles: tuple[Text, ...] = ()
    settings: tuple[Text, ...] = ()  # for the whole file, as in "Unit: mV"
    nearby: tuple[Text, ...] = ()
    capitals: bool = False  # whether the header has no small letters
    thousands: bool = False  # whether the number format shows the readings in thousands

    def first_unit(self) -> tuple[Unit, Text] | None:
        """Where no input says what kind of unit to look for."""
        if self.outright:
            return units.parse_unit(self.outright.text), self.outright
        found = [(unit_words.whole(text.text), text) for text in self.cells]
        found += [(unit_words.any_stated_in(text.text), text) for text in self.titles]
        found += [(unit_words.whole(text.text), text) for text in self.settings]
        return next(((unit, text) for unit, text in found if unit), None)


@dataclass(frozen=True)
class Settled:
    unit: Unit | None = None
    source: Text | None = None
    doubt: str = ""  # a warning, which lacks its remedy
    rival: Unit | None = None
    share: str = ""  # the % or ppm of a title such as "U (% of reading)"


@lru_cache(maxsize=1024)
def settle(evidence: Evidence, wanted: Unit) -> Settled:
    settled = _by_text(evidence, wanted)
    if not evidence.thousands or settled.doubt:
        return settled
    taken = settled.unit or wanted
    doubt = f"the readings were taken as stored, in {taken.text or 'no unit'}, but their number "
    doubt += "format shows them in thousands"
    return replace(settled, doubt=doubt, rival=unit_words.times(taken, 1e-3))


def _by_text(evidence: Evidence, wanted: Unit) -> Settled:
    found = _stated(evidence, wanted)
    for text in () if evidence.outright else evidence.titles:
        if scaled := unit_words.scale_in(text.text, wanted):
            return _scaled(text, *scaled, found[0][0] if found else None, wanted)
    for text in evidence.titles if wanted.dimensions or wanted.flavour == "humidity" else ():
        if not (evidence.outright or found) and (share := unit_words.share_in(text.text)):
            said = f"the numbers were taken in {wanted.text}, but {text}, gives shares"
            return Settled(doubt=said, share=share)
    if evidence.outright:
        unit, source = units.parse_unit(evidence.outright.text), evidence.outright
    elif found:
        unit, source = found[0]
    else:
        if doubt := titles.doubt(evidence.title, wanted):
            raise BudgetError(doubt)
        return _mentioned(evidence, wanted)
    taken, used = unit_words.alike(unit, wanted), f"the readings were taken in {unit.text}"
    if not taken or source.place == "the cell":
        return Settled(unit, source)
    if evidence.capitals and unit.text.isupper() and not unit_words.same(taken, wanted):
        cases = unit_words.in_any_case(unit.text, wanted) if unit.text.isascii() else []
        if rivals := [each for each in cases if not unit_words.same(each, taken)]:
            doubt = f"{used}, but in a title of capitals that may mean {rivals[0].text}"
            return Settled(unit, source, doubt, rivals[0])
    for rival, other in found:
        if not unit_words.same(rival, taken) and other not in evidence.settings:
            doubt = f"{used}, as in {source.place}, but {other}, says {rival.text}"
            return Settled(unit, source, doubt, rival)
    return Settled(unit, source)


def _scaled(
    title: Text, scale: str, meant: Unit | None, used: Unit | None, wanted: Unit
) -> Settled:
    """Labs write x1000 both for a factor to apply and for one that was applied, or for a range."""
    taken = (used or wanted).text
    doubt = f"the readings were taken in {taken}, but {title}, may scale them by {scale}"
    doubt += "" if meant else ", which the model would have to do"
    return Settled(used, title if used else None, doubt, meant)


def _stated(evidence: Evidence, wanted: Unit) -> list[tuple[Unit, Text]]:
    def whole(texts: tuple[Text, ...]) -> list[tuple[Unit | None, Text]]:
        return [(unit_words.alike(unit_words.whole(text.text), wanted), text) for text in texts]

    def in_title(title: str) -> Unit | None:
        return unit_words.stated_in(title, wanted) or unit_words.alike(titles.unit(title), wanted)

    in_titles = [(in_title(text.text), text) for text in evidence.titles]
    settings = [(unit, text) for unit, text in whole(evidence.settings) if unit]
    agreed = settings if all(unit_words.same(unit, settings[0][0]) for unit, _ in settings) else []
    return [(unit, text) for unit, text in (*whole(evidence.cells), *in_titles, *agreed) if unit]


def _mentioned(evidence: Evidence, wanted: Unit) -> Settled:
    texts = (*evidence.cells, *evidence.titles, *evidence.settings, *evidence.nearby)
    for text in texts if wanted else ():
        found = unit_words.mentioned_in(text.text, wanted)
        if text in evidence.cells or text in evidence.settings:  # where IN is no word
            found = found or unit_words.in_any_case(text.text, wanted)
        if found and not any(unit_words.same(unit, wanted) for unit in found):
            doubt = f"the readings were taken in {wanted.text}, but {text}, names {found[0].text}"
            return Settled(doubt=doubt, rival=found[0])
        if found and text not in evidence.settings:
            return Settled()
        own = text in evidence.titles or text in evidence.cells
        if own and wanted.dimensions and (word := unit_words.unknown_in(text.text)):
            taken = f"the readings were taken in {wanted.text}"
            return Settled(doubt=f"{taken}, but {quoted(word)} in {text.place} may be another unit")
    return Settled()


def row_of_units(table: Table) -> int | None:
    """Where each column is a point, a row called Unit may give each its own."""
    labels = ((i, cell_at(table.grid.rows[i], 0)) for i in table.body[:NEARBY].tolist())
    return next((index for index, text in labels if _UNIT_TITLE.fullmatch(text.rstrip(":"))), None)


def column_of_units(table: Table) -> int | None:
    """Or a column called Unit may give each row its own."""
    names = table.grid.rows[table.header.index or 0]
    return 1 if _UNIT_TITLE.fullmatch(cell_at(names, 1)) and table.kind(1) != "number" else None


def choices(settled: Settled, wanted: Unit) -> str:
    """The keys that would answer its doubt."""
    possible = [unit for unit in (settled.rival, settled.unit or wanted) if unit]
    return " or ".join(key("unit", unit.text) for unit in possible)


class ColumnUnits:
    """Gathers the evidence for one column of a table."""

    def __init__(
        self, table: Table, column: int, beside_outright: bool = True, labels: int = 0
    ) -> None:
        """`labels` is how many columns at the left may name a row of readings."""
        self.table, self.column, self.labels = table, column, labels
        header = table.header
        self.title = "" if header.inherited else header.unit_title(column)
        self.beside, self.elsewhere = self._unit_columns()
        self.beside_outright = beside_outright and self.beside == column + 1
        self.below = [Text(cell_at(row, column), "the header") for row in header.below]
        own = [*self.below, Text(cell_at(header.titles, column), "the title")]
        group = Text(cell_at(header.groups, column), "the title above")
        untitled = not cell_at(header.titles, column)
        merged = column in header.merged and (
            untitled or not self._shares_a_group_with_other_sizes()
        )
        self.titles = tuple(text for text in (*own, *[group] * merged) if text.text)
        settings, nearby = _surroundings(table)
        self.settings, self.nearby = (
            settings,
            (group, *self._left_out(), *self._neighbours(), *nearby),
        )
        self.capitals = not re.search("[a-z]", "".join(header.titles + header.units))

    def of_row(self, index: int, own: Unit | None) -> Evidence:
        """`own` is the unit within the reading's cell."""
        grid, column = self.table.grid, self.column
        row, titled = grid.rows[index], titles.unit(self.title)
        beside = cell_at(row, self.beside) if self.beside is not None else ""
        outright = Text(titled.text, "the title") if titled else None
        if own:
            outright = Text(own.text, "the cell")
        elif self.beside_outright and titles.outright(beside):
            outright = Text(beside, "the column of units")
        shown = grid.marks.suffixes.get((grid.line(index), column), "")
        words = [cell_at(row, i) for i in range(min(self.labels, WIDEST))]
        named = [Text(word, "the row's label") for word in words if kind_of(word) == "text"]
        cells = (Text(shown, "the number format"), Text(beside, "the column of units"), *named[1:])
        others = [Text(cell_at(row, i), "another column") for i in self.elsewhere]
        return Evidence(
            outright,
            self.title,
            tuple(text for text in (*cells, *self.below) if text.text),
            (*self.titles, *named[:1]),
            self.settings,
            tuple(text for text in (*others, *self.nearby) if text.text),
            self.capitals,
            (grid.line(index), column) in grid.marks.thousands,
        )

    def along_a_row(self, index: int, own: Unit | None, name: str) -> Evidence:
        """For readings that lie along a row, whose `name` stands before them."""
        found = self.of_row(index, own)
        named = (Text(name, "the row's label"),) if name else ()
        above = tuple(Text(title, "the title") for title in self.table.header.titles if title)
        outright = found.outright if own else None
        return replace(found, outright=outright, title="", titles=named + above)

    def _unit_columns(self) -> tuple[int | None, list[int]]:
        """The column that gives each reading's unit, and others that may."""
        table, column = self.table, self.column
        first = next((row for row in table.sample if has_digits(row)), table.sample[0])
        title, cell = cell_at(table.header.titles, column + 1), cell_at(first, column + 1)
        is_unit = kind_of(cell) == "text" and (units.try_unit(cell) or unit_words.whole(cell))
        if _UNIT_TITLE.fullmatch(title) or (is_unit and not title):
            return column + 1, []
        titled = [i for i, text in enumerate(table.header.titles) if _UNIT_TITLE.search(text)]
        owners = {i: i - 1 if self._is_measured(i - 1) else i + 1 for i in titled}
        ours = [i for i, owner in owners.items() if self._is_of_our_size(owner)]
        if len(ours) == 1:
            return ours[0], []
        return None, [*titled, *[column + 1] * (table.kind(column + 1) == "text" and bool(is_unit))]

    def _is_measured(self, column: int) -> bool:
        return self.table.kind(column) == "number" and not self.table.is_count(column)

    def _is_of_our_size(self, other: int) -> bool:
        """Whether another column's numbers are about as large, and so probably in one unit."""
        ratios = []
        for row in self.table.sample[:20]:
            sizes = [size_of(cell_at(row, column)) for column in (self.column, other)]
            if sizes[0] and sizes[1]:
                ratios.append(abs(sizes[0] / sizes[1]))
        return other == self.column or (bool(ratios) and 0.5 < median(ratios) < 2)

    def _shares_a_group_with_other_sizes(self) -> bool:
        """A title over the whole table may give the unit of only some of its columns."""
        spanned = self.table.header.merged[self.column][:WIDEST]
        return not all(self._is_of_our_size(i) for i in spanned if self._is_measured(i))

    def _left_out(self) -> list[Text]:
        """The column's cell just above the chosen rows, which may be a row of units."""
        table, index = self.table, int(self.table.body[0]) - 1
        cell = cell_at(table.grid.rows[index], self.column) if index >= table.header.end else ""
        return [Text(cell, f"row {table.grid.line(index)}")] if kind_of(cell) == "text" else []

    def _neighbours(self) -> list[Text]:
        header = self.table.header
        others = range(max(self.column - 10, 0), min(self.column + 10, len(header.titles)))
        return [
            Text(header.unit_title(other), "the title of a column with like numbers")
            for other in others
            if other != self.column and self._is_measured(other) and self._is_of_our_size(other)
        ]


def _surroundings(table: Table) -> tuple[tuple[Text, ...], list[Text]]:
    """The settings that name a unit, and the other text around the readings."""
    grid, header = table.grid, table.header
    first, last = int(table.body[0]), int(table.body[-1])
    top = first if header.index is None else min(header.index, first)
    band = range(top, top + 1 + len(header.below)) if header.index is not None else ()
    above = [*range(first - 1, max(first - NEARBY, top), -1), *range(top, top - NEARBY, -1)]
    indices = [i for i in above if 0 <= i != first and i not in band]
    indices += [i for i in range(max(last - 5, first), last + 1) if not has_digits(grid.rows[i])]
    lines = [(grid.line(i), text_of(grid.rows[i]), has_digits(grid.rows[i])) for i in indices]
    comments = [item for item in grid.comments.items() if item[0] < grid.line(first)]
    lines += [(line, text, False) for line, text in comments[: -NEARBY - 1 : -1]]
    settings, nearby = [], []
    for line, text, numeric in lines:
        if match := _SETTING.fullmatch(text[:300]):
            parts = [part.strip() for part in re.split("[,;\t]", match[1]) if part.strip()]
            settings += [Text(part, f"the units in row {line}") for part in parts]
        elif match := _AMONG_OTHERS.search(text[:300]):
            settings.append(Text(match[1], f"the units in row {line}"))
        elif not numeric or _UNIT_TITLE.search(text):  # else a unit is that of the row's number
            nearby.append(Text(text, f"row {line}"))
    for index in table.body[:NEARBY].tolist():  # an oscilloscope's settings stand beside the rows
        name, value = (cell_at(grid.rows[index], i) for i in (0, 1))
        if re.fullmatch(rf"\w+ {_UNIT_TITLE.pattern}:?", name, re.I) and kind_of(value) == "text":
            nearby.append(Text(value, f"the {name} in row {grid.line(index)}"))
    return tuple(settings), [*nearby, Text(grid.sheet, "the sheet's name")]
