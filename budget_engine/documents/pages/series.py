"""Each series of readings: what was read, what was set aside, and which rule decided."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from budget_engine.documents.blocks import (
    Block,
    Heading,
    Paragraph,
    Picture,
    Table,
    labelled,
    numbers,
    rich,
    table,
    texts,
    words,
)
from budget_engine.documents.dossier import Point, Series
from budget_engine.documents.numerals import typeset, unit_text
from budget_engine.documents.pages.repeats import Told
from budget_engine.documents.pages.results import in_unit
from budget_engine.documents.plots import readings
from budget_engine.documents.wording.figures import size_text
from budget_engine.rounding import Style, estimate_text, with_unit

_MOST_LISTED = 60
_IN_FIELDS = ("Formula:", "Source:", "Result:", "Classical mean", "Removed as")


def blocks(point: Point, style: Style, told: Told) -> Iterator[Block]:
    for series in point.series:
        found, values = series.found, series.given.values or []
        origin = f" from {found.origin}" if found.origin else ""
        flagged = [x for x in found.flagged if x not in found.removed]
        fresh = bool(told.new([f"{found.rule} {found.because} {found.formula}"]))
        yield Heading(f"Input {series.name}", 3)
        yield labelled(
            ("Used", f"{found.n} reading{'s' * (found.n > 1)}{origin}"),
            ("Readings", short_list(series, style)),
            ("Flagged and kept", _listed(flagged, series, style)),
            ("Removed", _listed(found.removed, series, style)),
            ("Rule", f"{found.rule}, which chooses the method “{found.method}”"),
            ("Reason", found.because * fresh),
            ("Formula", found.formula * fresh),
            ("Source", found.source * fresh),
        )
        steps = (step for step in found.trace if not step.startswith(_IN_FIELDS))
        trace = " ".join(told.new(step.removesuffix(found.because).strip() for step in steps))
        yield from [Paragraph(words(trace), small=True)] * bool(trace)
        if told.plots or not (found.classical and found.classical.matches(found.value, found.U)):
            yield _comparison(series, style)
        if (values or series.given.groups) and (told.plots or found.flagged or found.warnings):
            yield _picture(series, style)


def short_list(series: Series, style: Style) -> str:
    """The readings, unless they are many."""
    values = series.given.values or []
    return _listed(values, series, style) if len(values) <= _MOST_LISTED else ""


def _listed(values: Sequence[float], series: Series, style: Style) -> str:
    """All to the same decimal place, so that 26.10 does not lose its zero."""
    exact = [Decimal(f"{x:.13g}") for x in values[:_MOST_LISTED]]
    others = (Decimal(f"{x:.13g}") for x in (series.given.values or [])[:_MOST_LISTED])
    places = max((-int(x.as_tuple().exponent) for x in (*exact, *others)), default=0)
    shown = [f"{x:.{places}f}" if 0 <= places <= 9 else f"{x:g}" for x in exact]
    text = "; ".join(typeset(x, style) for x in shown)
    more = f", and {len(values) - len(shown)} more" if values[len(shown) :] else ""
    return text and with_unit(text, unit_text(series.unit)) + more


def _comparison(series: Series, style: Style) -> Table:
    found = series.found
    rows = [(f"By the rule: {found.method}", found.value, found.u, found.U)]
    if usual := found.classical:
        rows.append(("Classical: mean ± t·s/√n", usual.value, usual.u, usual.U))
    names, values, standard, expanded = zip(*rows, strict=True)
    estimates = (estimate_text(value, found.u, 3) for value in values)
    return table(
        rich("The Type A part of {}.", words(series.name, "italic")),
        texts("Method", names),
        numbers(in_unit("Estimate", series.unit), estimates, style),
        numbers(in_unit("*u*", series.unit), map(size_text, standard), style),
        numbers("*k*", (f"{row[3] / row[2]:.3f}" if row[2] else "" for row in rows), style),
        numbers(in_unit("*U*", series.unit), map(size_text, expanded), style),
    )


def _picture(series: Series, style: Style) -> Picture:
    given, found = series.given, series.found
    subject, marks = "The mean and standard deviation", ""
    if readings.is_listed(given):
        subject = "The readings"
    if found.removed:
        marks = " Crosses mark what was removed."
    elif found.flagged:
        marks = " Rings mark what was flagged and kept."
    caption = rich(
        "{} of {}. The line is the estimate, and the band its Type A interval of ± *U*.{}",
        subject,
        words(series.name, "italic"),
        marks,
    )
    return Picture(caption, readings.of_series(given, found, series.unit, style).svg())
