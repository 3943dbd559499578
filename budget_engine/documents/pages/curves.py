"""The report's section on fits: the coefficients, the curve and the residuals of each."""

from collections.abc import Iterator

from budget_engine.curves import least_squares
from budget_engine.documents.blocks import (
    Block,
    Paragraph,
    Picture,
    Table,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.plots import curves
from budget_engine.documents.wording import fits
from budget_engine.model import results, sealed
from budget_engine.propagation.linear.fits import curves_of
from budget_engine.rounding import Style, percent


def blocks(dossier: Dossier) -> Iterator[Block]:
    """Yield a summary, a table and a plot for each fit."""
    point = dossier.points[0]  # the fits are the same at every point
    probability = dossier.record.budget.coverage.probability
    for curve in curves_of(point.case):
        fit = fits.figures_of(curve, point.evaluation)
        yield Paragraph(literal_text(f"{fits.summary(fit)}."))
        yield _coefficients_table(fit, dossier.style)
        yield _plot(curve, fit, probability, dossier.style)


def _coefficients_table(fit: results.Fit, style: Style) -> Table:
    """Make the table of a fit's coefficients, with their uncertainties and correlations."""
    terms, values, uncertainties, units = zip(*fits.coefficient_rows(fit), strict=True)
    columns = [
        text_column("Of", terms),
        number_column("Coefficient", values, style),
        number_column("Standard\nuncertainty", uncertainties, style),
        text_column("Unit", [unit_text(unit) for unit in units]),
    ]
    # The last coefficient needs no column, since its row has all its correlations.
    for term, cells in zip(terms[:-1], fits.correlation_columns(fit), strict=False):
        columns.append(number_column(rich("Correlation with\nthat of {}", term), cells, style))
    return table(rich("The coefficients of {}.", fit.label), *columns)


def _plot(curve: sealed.Curve, fit: results.Fit, probability: float, style: Style) -> Picture:
    """Plot the points, the curve with its band of uncertainty, and the residuals."""
    note_on_bars = ""
    if fit.chi_square is not None:
        note_on_bars = "; bars are the points' standard uncertainties"
    caption = rich(
        "The points and the curve of {}, and below them the residuals. The band is the curve's "
        "own uncertainty at {}{}.",
        fit.label,
        style.mark(percent(probability)),
        note_on_bars,
    )
    return Picture(caption, curves.of_fit(least_squares.solve(curve), probability, style))
