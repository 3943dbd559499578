"""Building one table of results for a certificate."""

import textwrap
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from budget_engine.documents import columns
from budget_engine.documents.blocks import (
    Column,
    Rich,
    Table,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.columns import ResultAtPoint
from budget_engine.documents.dossier import StatedResult
from budget_engine.documents.numerals import paddings, positional, unit_text
from budget_engine.documents.pages.results import (
    CMC_MARK,
    limit_text,
    name_with_description,
    relative_uncertainty_text,
)
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model import sealed
from budget_engine.rounding import significant, to_place, with_unit

NOT_ACCREDITED_MARK = "‡"
# The marks that follow a decision, by the code of the note that they refer to.
NOTE_MARKS = {"rounded-decision": "¹", "wide-uncertainty": "²"}

_STAGES: tuple[sealed.Stage, ...] = ("as found", "as left")

# In characters. A user's description must be cut and wrapped to serve as a narrow column's head.
_MAX_HEAD_LENGTH = 60
_HEAD_WIDTH = 14

# A row is None where a point has no result at the stage in question. Its cells are then empty.
_Rows = Sequence[ResultAtPoint | None]
# The results of one point, by stage.
_StagesOfPoint = dict[sealed.Stage | None, ResultAtPoint]


@dataclass
class TableBuilder:
    """Builds a table of results. It makes every column, and `table` drops the empty ones."""

    phrases: Phrases
    quantity_columns: list[sealed.Column]  # the inputs and helpers that stand before the result
    common: declarations.CommonCoverage  # what the text states once, and so needs no column
    kind: columns.Kind  # whether the result is headed Error, Correction or Value

    def table(self, caption: Rich, rows: list[ResultAtPoint]) -> Table:
        """Make the table. Either all the rows have a stage, or none has."""
        first_point = rows[0].point
        if first_point.case.stage:
            return self._table_with_stages(caption, rows)
        if first_point.name:
            labels = [_point_label([row]) for row in rows]
            first_column = text_column(self.phrases.rich("point"), labels)
        else:
            labels = [
                name_with_description(result.name, result.output.description) for _, result in rows
            ]
            first_column = text_column(self.phrases.rich("quantity"), labels)
        return table(caption, first_column, *self._columns(rows).values())

    def _table_with_stages(self, caption: Rich, rows: list[ResultAtPoint]) -> Table:
        """Make a table with one row for each point, and the results as found beside those as left.

        A reference value or a tolerance that is the same at both stages is given only once.
        """
        points: dict[str, _StagesOfPoint] = {}
        for row in rows:
            case = row.point.case
            points.setdefault(case.name, {})[case.stage] = row
        stages_present = {row.point.case.stage for row in rows}
        stages = [stage for stage in _STAGES if stage in stages_present]
        unmarked_points = {
            name for name, point in points.items() if _any_accredited(point.values())
        }

        shared_columns = self._shared_columns(list(points.values()), stages)
        stage_columns = []
        for stage in stages:
            stage_rows = [point.get(stage) for point in points.values()]
            for key, column in self._columns(stage_rows, unmarked_points).items():
                if key not in shared_columns:
                    stage_columns.append(replace(column, group=self.phrases.text(stage)))
        labels = [_point_label(list(point.values())) for point in points.values()]
        first_column = text_column(self.phrases.rich("point"), labels)
        return table(caption, first_column, *shared_columns.values(), *stage_columns)

    def _shared_columns(
        self, points: list[_StagesOfPoint], stages: list[sealed.Stage]
    ) -> dict[str, Column]:
        """Return the columns that are the same at both stages, and so are given only once.

        Only the tolerance and the quantities other than the indication can be shared.
        """
        first = self._columns([_row_at_or_other(point, stages[0]) for point in points])
        last = self._columns([_row_at_or_other(point, stages[-1]) for point in points])
        keys = [column.name for column in self.quantity_columns if column.role != "indication"]
        keys.append("(tolerance)")
        return {key: first[key] for key in keys if first[key] == last[key]}

    def _columns(self, rows: _Rows, unmarked_points: Collection[str] = ()) -> dict[str, Column]:
        """Make every column but the first, in order.

        The key of a quantity's column is its name. Other keys are in brackets, so that they cannot
        clash with a name. `unmarked_points` is explained at `_value_columns`.
        """
        quantities = {
            column.name: self._quantity_column(column, rows) for column in self.quantity_columns
        }
        return (
            quantities
            | self._value_columns(rows, unmarked_points)
            | self._coverage_columns(rows)
            | self._conformity_columns(rows)
            | self._detection_columns(rows)
        )

    def _quantity_column(self, column: sealed.Column, rows: _Rows) -> Column:
        """Make the column of an input or a helper, such as the reference value."""
        cells = []
        units = []
        descriptions = []
        for row in rows:
            if row is None:
                cells.append("")
                units.append("")
                continue
            quantity = columns.quantity(row.point, column.name)
            value = columns.rounded_value(row.point, column.name, row.result)
            cells.append(positional(value)[0])
            units.append(quantity.unit)
            descriptions.append(quantity.description)
        if column.role:
            head = self.phrases.rich(column.role)
        else:
            head = literal_text(_wrapped_head(descriptions[0] or column.name))
        return self._column_with_units(head, cells, units)

    def _value_columns(self, rows: _Rows, unmarked_points: Collection[str]) -> dict[str, Column]:
        """Make the columns of the value, U, an uneven interval and the relative U.

        `unmarked_points` are the points with stages whose label has no mark, because some stage
        is accredited. At a stage that is not accredited, the value gets the mark instead.
        """
        phrases = self.phrases

        def accreditation_mark(result: StatedResult) -> str:
            needs_mark = result.case.name in unmarked_points and not result.case.accredited
            return f" {NOT_ACCREDITED_MARK}" if needs_mark else ""

        values = _cells(rows, lambda result: self._value_and_uncertainty(result)[0])
        expanded = _cells(rows, lambda result: self._value_and_uncertainty(result)[1])
        intervals = _cells(rows, self._interval_text)
        relative = _cells(rows, lambda result: relative_uncertainty_text(result, phrases.style))
        value_marks = _cells(rows, accreditation_mark)
        cmc_marks = _cells(rows, _cmc_mark)
        units = _result_units(rows)
        return {
            "(value)": self._column_with_units(phrases.rich(self.kind), values, units, value_marks),
            "(U)": self._column_with_units(phrases.rich("expanded"), expanded, units, cmc_marks),
            "(interval)": self._column_with_units(phrases.rich("interval"), intervals, units),
            "(relative)": number_column(phrases.rich("relative"), relative, phrases.style),
        }

    def _coverage_columns(self, rows: _Rows) -> dict[str, Column]:
        """Make the columns of k, the degrees of freedom and p, unless the text states them once."""
        style = self.phrases.style
        coverage_columns = {}
        if self.common.k is None:
            factors = _cells(rows, lambda result: f"{result.k:f}")
            coverage_columns["(k)"] = number_column("*k*", factors, style)
        if self.common.dof is None:
            dofs = _cells(rows, declarations.notable_dof_text)
            coverage_columns["(dof)"] = number_column("*ν*~eff~", dofs, style)
        if self.common.percent is None:
            head = self.phrases.head_with_unit(rich("*p*"), "%")
            probabilities = _cells(rows, lambda result: f"{result.percent:f}")
            coverage_columns["(p)"] = number_column(head, probabilities, style)
        return coverage_columns

    def _conformity_columns(self, rows: _Rows) -> dict[str, Column]:
        """Make the columns of the tolerance, the guard band w and the decision."""
        units = _result_units(rows)
        tolerances = _cells(rows, self._tolerance_text)
        guard_bands = _cells(rows, _guard_band_text)
        decisions = _cells(rows, self._decision_text)
        failed_rows = [index for index, row in enumerate(rows) if row and _has_failed(row.result)]
        return {
            "(tolerance)": self._column_with_units(
                self.phrases.rich("tolerance"), tolerances, units
            ),
            "(band)": self._column_with_units(rich("*w*"), guard_bands, units),
            "(decision)": Column(self.phrases.rich("decision"), decisions, strong=failed_rows),
        }

    def _detection_columns(self, rows: _Rows) -> dict[str, Column]:
        """Make the columns of the decision threshold, the detection limit and the finding."""
        phrases = self.phrases
        units = _result_units(rows)
        thresholds = []
        limits = []
        findings = []
        for row in rows:
            detection = row.result.output.detection if row else None
            if detection:
                thresholds.append(_rounded_up_text(detection.threshold))
                limits.append(_rounded_up_text(detection.limit))
                findings.append(phrases.text("yes" if detection.detected else "no"))
            else:
                thresholds.append("")
                limits.append("")
                findings.append("")
        return {
            "(threshold)": self._column_with_units(phrases.rich("threshold"), thresholds, units),
            "(limit)": self._column_with_units(phrases.rich("detection_limit"), limits, units),
            "(detected)": text_column(phrases.rich("detected"), findings),
        }

    def _column_with_units(
        self, head: Rich, numbers: list[str], units: list[str], marks: Sequence[str] = ()
    ) -> Column:
        """Make a column of numbers, each with a unit and perhaps a mark after it.

        The unit stands in the head, or in each cell if the rows have different units.
        """
        units_in_use = {unit for number, unit in zip(numbers, units, strict=True) if number}
        if len(units_in_use) == 1:
            head = self.phrases.head_with_unit(head, next(iter(units_in_use)))
        cells = []
        for number, unit, mark in zip(numbers, units, marks or [""] * len(numbers), strict=True):
            if not number:
                cells.append("")
                continue
            cell = self.phrases.number(number)
            if len(units_in_use) > 1:
                cell = with_unit(cell, unit_text(unit))
            cells.append(cell + mark)
        return Column(head, cells, paddings(cells))

    def _value_and_uncertainty(self, result: StatedResult) -> list[str]:
        """Write the value and U, with the same exponent if they need one."""
        expanded = result.U
        if result.ends:
            # U is the longer side of an uneven interval, but has the decimal place of the shorter
            # side. It may therefore have too many digits.
            expanded = significant(float(result.U), self.phrases.style.digits, up=True)
        return positional(result.value, expanded)

    def _interval_text(self, result: StatedResult) -> str:
        """Write the ends of the coverage interval, if it is uneven."""
        if not result.ends:
            return ""
        low, high = positional(*result.ends)
        return self.phrases.text("range", low=low, high=high)

    def _tolerance_text(self, result: StatedResult) -> str:
        """Write the tolerance as '± 2', '1 to 3', '≥ 1' or '≤ 3', or '' if there is none."""
        low = limit_text(result.low)
        high = limit_text(result.high)
        if low and high:
            if low == f"-{high}":
                return f"± {high}"
            return self.phrases.text("range", low=low, high=high)
        if low:
            return f"≥ {low}"
        if high:
            return f"≤ {high}"
        return ""

    def _decision_text(self, result: StatedResult) -> str:
        """Write the conformity decision, and the marks of any notes on it."""
        conformity = result.output.conformity
        if not conformity:
            return ""
        marks = [NOTE_MARKS[code] for code in result.notes]
        return " ".join([self.phrases.text(conformity.decision), *marks])


def _cells(rows: _Rows, text_of: Callable[[StatedResult], str]) -> list[str]:
    """Write a cell for each row with `text_of`. A row without a result gets an empty cell."""
    return [text_of(row.result) if row else "" for row in rows]


def _result_units(rows: _Rows) -> list[str]:
    return _cells(rows, lambda result: result.output.unit)


def _row_at_or_other(point: _StagesOfPoint, stage: sealed.Stage) -> ResultAtPoint:
    """Return a point's result at a stage or, if it has none there, at its other stage."""
    return point.get(stage) or next(iter(point.values()))


def _any_accredited(rows: Iterable[ResultAtPoint]) -> bool:
    return any(row.point.case.accredited for row in rows)


def _point_label(rows_of_point: list[ResultAtPoint]) -> str:
    """Write a point's name, with a mark if it is outside the accreditation at every stage."""
    name = rows_of_point[0].point.case.name
    return name if _any_accredited(rows_of_point) else f"{name} {NOT_ACCREDITED_MARK}"


def _cmc_mark(result: StatedResult) -> str:
    return f" {CMC_MARK}" if result.output.raised_to_cmc else ""


def _has_failed(result: StatedResult) -> bool:
    conformity = result.output.conformity
    return conformity is not None and conformity.decision in ("fail", "conditional fail")


def _guard_band_text(result: StatedResult) -> str:
    """Write the guard band, unless it is a fixed multiple of U, which the decision rule states."""
    conformity = result.output.conformity
    if not conformity or not conformity.guard_rule:
        return ""
    return positional(to_place(conformity.guard_band, result.U))[0]


def _rounded_up_text(value: float | None) -> str:
    """Write a value rounded up to two significant digits, or '' if there is none."""
    return "" if value is None else positional(significant(value, 2, up=True))[0]


def _wrapped_head(text: str) -> str:
    """Cut a description, and break it into short lines, so that it can head a column."""
    short_text = textwrap.shorten(text, _MAX_HEAD_LENGTH, placeholder="…")
    return textwrap.fill(short_text or text[:_MAX_HEAD_LENGTH], _HEAD_WIDTH)
