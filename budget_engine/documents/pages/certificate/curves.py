"""A fitted curve as a customer uses it: its equation, its range and its coefficients."""

from collections.abc import Iterator
from typing import NamedTuple

from budget_engine.curves import least_squares
from budget_engine.documents.blocks import (
    Block,
    Heading,
    Paragraph,
    Picture,
    Rich,
    Table,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.numerals import typeset_amount, unit_text
from budget_engine.documents.plots import curves
from budget_engine.documents.wording import fits
from budget_engine.documents.wording.phrases import Phrases, join_rich
from budget_engine.model import results, sealed
from budget_engine.propagation.linear.fits import curves_of

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class _FittedCurve(NamedTuple):
    """A curve's data, and the result of fitting them."""

    curve: sealed.Curve
    fit: results.Fit


def blocks(dossier: Dossier, document: sealed.Document, phrases: Phrases) -> Iterator[Block]:
    """Yield a section for each curve that the certificate reports."""
    fitted_curves = _reported_curves(dossier, document)
    for curve, fit in fitted_curves:
        title = phrases.text("curve")
        if len(fitted_curves) > 1:
            title = phrases.text("labelled", label=title, text=fit.label)
        yield Heading(title)
        yield Paragraph(_equation_and_range(curve, fit, phrases))
        yield _coefficients_table(fit, phrases)
        yield _plot(curve, dossier.record.budget.coverage.probability, phrases)


def _reported_curves(dossier: Dossier, document: sealed.Document) -> list[_FittedCurve]:
    """Return the curves that the document's `curves` names, or all if it has no such key."""
    point = dossier.points[0]  # the fits are the same at every point
    reported = []
    for curve in curves_of(point.case):
        fit = fits.figures_of(curve, point.evaluation)
        name = fit.name or fit.slope
        if document.curves is None or name in document.curves:
            reported.append(_FittedCurve(curve, fit))
    return reported


def _equation_and_range(curve: sealed.Curve, fit: results.Fit, phrases: Phrases) -> Rich:
    """Write an equation such as y = a₀ + a₁ x, and the range of x that was fitted."""
    terms = [_term(power) for power in fits.fitted_powers(fit)]
    formula = rich("*y* = {}", join_rich(*terms, separator=" + "))
    low = typeset_amount(f"{min(curve.x):.7g}", curve.x_unit, phrases.style)
    high = typeset_amount(f"{max(curve.x):.7g}", curve.x_unit, phrases.style)
    x_range = phrases.rich("range", low=low, high=high)
    return phrases.rich("curve_range", formula=formula, range=x_range)


def _term(power: int) -> Rich:
    """Write one term of a polynomial, such as a₂ x²."""
    coefficient = rich("*a*{}", str(power).translate(_SUBSCRIPTS))
    if power == 0:
        return coefficient
    return coefficient + rich(" *x*{}", fits.exponent_text(power))


def _coefficients_table(fit: results.Fit, phrases: Phrases) -> Table:
    """Make the table of a curve's coefficients, with their uncertainties and correlations."""
    style = phrases.style
    _, values, uncertainties, units = zip(*fits.coefficient_rows(fit), strict=True)
    names = [f"a{power}".translate(_SUBSCRIPTS) for power in fits.fitted_powers(fit)]
    columns = [
        text_column(phrases.rich("coefficient"), names),
        number_column(phrases.rich("coefficient_value"), values, style),
        number_column(phrases.rich("standard_uncertainty"), uncertainties, style),
        text_column(phrases.rich("unit"), [unit_text(unit) for unit in units]),
    ]
    # The last coefficient needs no column, since its row has all its correlations.
    for name, cells in zip(names[:-1], fits.correlation_columns(fit), strict=False):
        columns.append(number_column(phrases.rich("correlation", name=name), cells, style))
    return table((), *columns)


def _plot(curve: sealed.Curve, probability: float, phrases: Phrases) -> Picture:
    """Plot the points, the curve with its band of uncertainty, and the residuals."""
    solution = least_squares.solve(curve)
    svg = curves.of_fit(solution, probability, phrases.style, phrases.text("residual"))
    caption = phrases.rich("curve_plot", p=phrases.number(f"{100 * probability:.4g}"))
    return Picture(caption, svg)
