"""The report on each series of readings: what was read and set aside, and which rule decided."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from budget_engine.documents.blocks import (
    Block,
    Fields,
    Heading,
    Paragraph,
    Picture,
    Table,
    labelled_fields,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.dossier import Point, Series
from budget_engine.documents.numerals import typeset, unit_text
from budget_engine.documents.pages.repeats import RepeatFilter
from budget_engine.documents.pages.results import head_with_unit
from budget_engine.documents.plots import readings
from budget_engine.documents.wording.figures import uncertainty_text
from budget_engine.model import results
from budget_engine.rounding import Style, estimate_text, with_unit

_MAX_LISTED_READINGS = 60  # a longer list would crowd the page
_READING_DIGITS = 13  # fewer than a float has, to hide the rounding errors of a unit conversion
_MAX_DECIMAL_PLACES = 9  # readings that need more are not padded with zeros

# The fields and the table already give the steps of a rule's trace that begin with these words.
_STEPS_GIVEN_ELSEWHERE = ("Formula:", "Source:", "Result:", "Classical mean", "Removed as")


def blocks(point: Point, style: Style, repeats: RepeatFilter) -> Iterator[Block]:
    """Yield the details, the table and the plot of each series of readings at a point."""
    for series in point.series:
        type_a = series.evaluation
        yield Heading(f"Input {series.name}", 3)
        yield _fields(series, style, repeats)
        if trace := _trace_text(type_a, repeats):
            yield Paragraph(literal_text(trace), small=True)
        is_classical = type_a.classical and type_a.classical.matches(type_a.value, type_a.U)
        if repeats.plot_everything or not is_classical:
            yield _comparison_table(series, style)
        can_be_plotted = series.given.values or series.given.groups
        was_warned_of = type_a.flagged or type_a.warnings
        if can_be_plotted and (repeats.plot_everything or was_warned_of):
            yield _plot(series, style)


def _fields(series: Series, style: Style, repeats: RepeatFilter) -> Fields:
    """List the readings and name the rule. Explain the rule, unless an earlier point did."""
    type_a = series.evaluation
    used = f"{type_a.n} readings" if type_a.n > 1 else f"{type_a.n} reading"
    if type_a.origin:
        used += f" from {type_a.origin}"
    flagged_and_kept = [value for value in type_a.flagged if value not in type_a.removed]
    fields = [
        ("Used", used),
        ("Readings", readings_text(series, style)),
        ("Flagged and kept", _values_text(flagged_and_kept, series, style)),
        ("Removed", _values_text(type_a.removed, series, style)),
        ("Rule", f"{type_a.rule}, which chooses the method “{type_a.method}”"),
    ]
    if repeats.new_lines([f"{type_a.rule} {type_a.because} {type_a.formula}"]):
        fields.append(("Reason", type_a.because))
        fields.append(("Formula", type_a.formula))
        fields.append(("Source", type_a.source))
    return labelled_fields(*fields)


def _trace_text(type_a: results.Readings, repeats: RepeatFilter) -> str:
    """Join the steps of the rule's trace, leaving out what the report has said already."""
    steps = []
    for step in type_a.trace:
        if not step.startswith(_STEPS_GIVEN_ELSEWHERE):
            steps.append(step.removesuffix(type_a.because).strip())
    return " ".join(repeats.new_lines(steps))


def readings_text(series: Series, style: Style) -> str:
    """List all the readings of a series, or return '' if they are too many."""
    values = series.given.values or []
    if len(values) > _MAX_LISTED_READINGS:
        return ""
    return _values_text(values, series, style)


def _values_text(values: Sequence[float], series: Series, style: Style) -> str:
    """List some readings of a series, with their unit. Of very many, the last are only counted.

    All are written to the decimal place of the series, so that 26.10 does not lose its zero.
    """
    if not values:
        return ""
    listed = _first_as_decimals(values)
    samples = listed + _first_as_decimals(series.given.values or [])
    places = max(-int(sample.as_tuple().exponent) for sample in samples)
    number_format = f".{places}f" if 0 <= places <= _MAX_DECIMAL_PLACES else "g"
    numbers = [typeset(format(value, number_format), style) for value in listed]
    text = with_unit("; ".join(numbers), unit_text(series.unit))
    if len(values) > len(listed):
        text += f", and {len(values) - len(listed)} more"
    return text


def _first_as_decimals(values: Sequence[float]) -> list[Decimal]:
    return [Decimal(f"{value:.{_READING_DIGITS}g}") for value in values[:_MAX_LISTED_READINGS]]


class _MethodRow(NamedTuple):
    """The Type A result of a series by one method."""

    name: str
    value: float
    u: float
    U: float


def _comparison_table(series: Series, style: Style) -> Table:
    """Make the table that compares the rule's result with the classical mean ± t·s/√n."""
    type_a = series.evaluation
    rows = [_MethodRow(f"By the rule: {type_a.method}", type_a.value, type_a.u, type_a.U)]
    if mean := type_a.classical:
        rows.append(_MethodRow("Classical: mean ± t·s/√n", mean.value, mean.u, mean.U))
    estimates = [estimate_text(row.value, type_a.u, 3) for row in rows]
    standard_uncertainties = [uncertainty_text(row.u) for row in rows]
    coverage_factors = [f"{row.U / row.u:.3f}" if row.u else "" for row in rows]
    expanded_uncertainties = [uncertainty_text(row.U) for row in rows]
    return table(
        rich("The Type A part of {}.", literal_text(series.name, "italic")),
        text_column("Method", [row.name for row in rows]),
        number_column(head_with_unit("Estimate", series.unit), estimates, style),
        number_column(head_with_unit("*u*", series.unit), standard_uncertainties, style),
        number_column("*k*", coverage_factors, style),
        number_column(head_with_unit("*U*", series.unit), expanded_uncertainties, style),
    )


def _plot(series: Series, style: Style) -> Picture:
    """Plot the readings with their estimate and its interval."""
    subject = "The mean and standard deviation"
    if readings.is_listed(series.given):
        subject = "The readings"
    legend = ""
    if series.evaluation.removed:
        legend = " Crosses mark what was removed."
    elif series.evaluation.flagged:
        legend = " Rings mark what was flagged and kept."
    caption = rich(
        "{} of {}. The line is the estimate, and the band its Type A interval of ± *U*.{}",
        subject,
        literal_text(series.name, "italic"),
        legend,
    )
    plot = readings.of_series(series.given, series.evaluation, series.unit, style)
    return Picture(caption, plot.svg())
