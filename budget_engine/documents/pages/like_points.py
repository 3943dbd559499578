"""Shortening a report on many points.

Points whose budgets differ only in some figures form a group. The report gives one of them in
full. For the rest, it gives tables of just the figures that differ, with a row for each point.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace

from budget_engine.documents.blocks import (
    Block,
    Column,
    Paragraph,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.dossier import Point, Series, StatedResult
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.pages import correlations, model
from budget_engine.documents.pages.repeats import MAX_POINTS_IN_FULL
from budget_engine.documents.pages.series import readings_text
from budget_engine.documents.wording import tables
from budget_engine.documents.wording.figures import uncertainty_text
from budget_engine.rounding import Style, figure

_MIN_LIKE_POINTS = 3  # fewer are not worth tables of their own
_MAX_COLUMNS = 7  # so that a table fits across a page, beside the names of the points


@dataclass(frozen=True)
class _Key:
    """Identifies one figure of a point, and so the column that the figure would be in."""

    caption: str  # of the table
    upper_head: str  # what the figure belongs to, such as a line of the budget
    head: str
    unit: str = ""
    numeric: bool = True


_Figures = dict[_Key, str]


@dataclass
class Group:
    """A point that the report gives in full, and the points that are like it."""

    example: Point
    like_points: list[Point] = field(default_factory=list)


def find_groups(points: list[Point], style: Style) -> list[Group]:
    """Group the points that have the same model, the same rules and the same kinds of figures.

    Two kinds of point are never among a group's `like_points`, so that the report gives them in
    full: a point that was warned of, and the first point with each choice of coverage rules.
    """
    if len(points) <= MAX_POINTS_IN_FULL:
        return []
    groups: dict[Hashable, Group] = {}
    given_in_full: set[Hashable] = set()
    for point in points:
        if _was_warned_of(point):
            continue
        structure = _structure(point, style)
        group = groups.setdefault(structure, Group(example=point))
        coverage_rules = tuple(result.output.coverage_rule for result in point.stated)
        if (structure, coverage_rules) in given_in_full:
            group.like_points.append(point)
        else:
            given_in_full.add((structure, coverage_rules))
    return [group for group in groups.values() if len(group.like_points) >= _MIN_LIKE_POINTS]


def _was_warned_of(point: Point) -> bool:
    """Tell whether a point has doubtful readings, or a result that Monte Carlo did not validate."""
    for series in point.series:
        if series.evaluation.flagged or series.evaluation.removed or series.evaluation.warnings:
            return True
    return any(result.doubted for result in point.stated)


def _structure(point: Point, style: Style) -> Hashable:
    """Return a value that is equal for two points if only the values of their figures differ."""
    equations = repr(model.equations(point, style))
    reading_rules = tuple(
        (series.evaluation.rule, series.evaluation.method) for series in point.series
    )
    keys = tuple(_figures(point, style))
    return equations, reading_rules, keys


def blocks(group: Group, style: Style) -> Iterator[Block]:
    """Yield an introduction, and tables of the figures in which the like points differ."""
    yield Paragraph(
        rich(
            "These {} points have the model and the budget of the point {}, but for their results, "
            "the shares and the figures below. The record has the rules' trace for each.",
            str(len(group.like_points)),
            group.example.name,
        )
    )
    rows = [_figures(point, style) for point in group.like_points]
    columns_by_caption: dict[str, list[Column]] = {}
    for key, example_text in _figures(group.example, style).items():
        cells = [row[key] for row in rows]
        if any(cell != example_text for cell in cells):
            columns_by_caption.setdefault(key.caption, []).append(_column(key, cells, style))
    names = text_column("Point", [point.name for point in group.like_points])
    for caption, columns in columns_by_caption.items():
        for table_columns in _split_evenly(columns):
            yield table(literal_text(caption), names, *table_columns)


def _column(key: _Key, cells: list[str], style: Style) -> Column:
    head = key.head
    if key.unit:
        head += f"\nin {unit_text(key.unit)}"
    if key.numeric:
        return replace(number_column(literal_text(head), cells, style), group=key.upper_head)
    return replace(text_column(literal_text(head), cells), group=key.upper_head)


def _split_evenly(columns: list[Column]) -> list[list[Column]]:
    """Divide columns among as few tables as possible, of similar width: 8 become 4 and 4."""
    table_count = math.ceil(len(columns) / _MAX_COLUMNS)
    width = math.ceil(len(columns) / table_count)
    return [columns[start : start + width] for start in range(0, len(columns), width)]


def _figures(point: Point, style: Style) -> _Figures:
    """Return, as text, each figure of a point that the tables may have to give."""
    figures: _Figures = {}
    for result in point.stated:
        figures |= _budget_line_figures(point, result)
        figures |= _figures_below_budget(point, result)
        figures |= _validation_figures(result)
    for series in point.series:
        figures |= _series_figures(series, style)
    for correlation in correlations.correlations_of(point):
        key = _Key("Correlation coefficients", correlation.names, correlation.origin)
        figures[key] = f"{correlation.r:.4f}"
    return figures


def _budget_line_figures(point: Point, result: StatedResult) -> _Figures:
    """Return the cells of a result's budget table, except the percentages."""
    caption = f"Budget of {result.name}"
    figures = {}
    input_name = ""
    label_counts = Counter[str]()
    for line in tables.budget_lines(point.evaluation, result.output):
        if line.indented:
            label = f"{input_name}, {line.name}"
        else:
            input_name = line.name
            label = line.name
        # Two sources of one input may have the same name, and their keys must differ.
        label_counts[label] += 1
        if label_counts[label] > 1:
            label += f" ({label_counts[label]})"
        figures[_Key(caption, label, "Estimate", line.unit)] = line.estimate
        figures[_Key(caption, label, "Standard\nuncertainty", line.unit)] = line.u
        figures[_Key(caption, label, "Distribution", numeric=False)] = line.distribution
        figures[_Key(caption, label, "Degrees of\nfreedom")] = line.dof
        figures[_Key(caption, label, "Sensitivity")] = line.sensitivity
        figures[_Key(caption, label, "Contribution", result.output.unit)] = line.contribution
    return figures


def _figures_below_budget(point: Point, result: StatedResult) -> _Figures:
    """Return the constants, helpers, subtotals and findings that follow a budget table."""
    output = result.output
    caption = f"Budget of {result.name}"
    figures = {}
    for name, value, unit in tables.exact_inputs(point.evaluation, output):
        figures[_Key(caption, name, "Constant", unit)] = value
    for name, helper in point.evaluation.helpers.items():
        figures[_Key("Helpers", name, "Value", helper.unit)] = tables.helper_value_text(helper)
    for category, u, _ in tables.category_rows(output):
        figures[_Key(caption, category, "Subtotal", output.unit)] = u
    key = _Key(caption, result.name, "Coverage\nby", numeric=False)
    figures[key] = output.coverage_rule or output.coverage_method
    if output.cmc:
        key = _Key(caption, result.name, "U before\nthe CMC", output.unit)
        figures[key] = uncertainty_text(output.U_computed)
    if output.comparison:
        key = _Key(f"Comparison of {result.name}", "", "Finding", numeric=False)
        figures[key] = tables.comparison_text(output)
    if output.detection:
        key = _Key(f"Detection of {result.name}", "", "Finding", numeric=False)
        figures[key] = tables.detection_text(output)
    return figures


def _validation_figures(result: StatedResult) -> _Figures:
    """Return the figures of a result's Monte Carlo validation, if one was run."""
    run = result.output.monte_carlo
    if not run:
        return {}
    caption = f"Monte Carlo validation of {result.name}"
    unit = result.output.unit
    figures = {
        _Key(caption, "", "Trials"): str(run.trials),
        _Key(caption, "", "Seed"): str(run.seed),
        _Key(caption, "", "Numerical\ntolerance", unit): figure(run.tolerance, 1),
    }
    for name, _, simulated_value, _ in tables.monte_carlo_rows(result.output):
        head = name.capitalize().replace(", ", ",\n")
        figures[_Key(caption, "", head, unit)] = simulated_value
    return figures


def _series_figures(series: Series, style: Style) -> _Figures:
    """Return the readings of a series, their origin and their coverage audit.

    If the rule's result is not the classical one, both values of U are included.
    """
    caption = f"Readings of {series.name}"
    type_a = series.evaluation
    figures = {_Key(caption, "", "Readings", numeric=False): readings_text(series, style)}
    classical = type_a.classical
    if classical and not classical.matches(type_a.value, type_a.U):
        figures[_Key(caption, "", "U by\nthe rule", series.unit)] = uncertainty_text(type_a.U)
        figures[_Key(caption, "", "Classical\nU", series.unit)] = uncertainty_text(classical.U)
    figures[_Key(caption, "", "From", numeric=False)] = type_a.origin
    for distribution, coverage, _, _ in tables.audit_rows(type_a):
        key = _Key(f"Coverage audit of {series.name}", "", distribution, "%")
        figures[key] = coverage.removesuffix(" %")
    return figures
