"""A fitted curve as a customer uses it: its equation, its range and its coefficients."""

from collections.abc import Iterator

from budget_engine.curves import least_squares
from budget_engine.documents.blocks import (
    Block,
    Heading,
    Paragraph,
    Picture,
    Rich,
    Table,
    numbers,
    rich,
    table,
    texts,
)
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.plots import curves
from budget_engine.documents.wording import fits
from budget_engine.documents.wording.phrases import Phrases, joined
from budget_engine.model import results, sealed
from budget_engine.propagation.linear.fits import curves_of
from budget_engine.rounding import SUPERSCRIPTS, with_unit

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MOST_CORRELATED = 6


def shown(dossier: Dossier, document: sealed.Document) -> list[tuple[sealed.Curve, results.Fit]]:
    point, wanted = dossier.points[0], document.curves
    found = [(curve, fits.figures_of(curve, point.evaluation)) for curve in curves_of(point.case)]
    return [(c, fit) for c, fit in found if wanted is None or (fit.name or fit.slope) in wanted]


def blocks(dossier: Dossier, document: sealed.Document, say: Phrases) -> Iterator[Block]:
    found, probability = shown(dossier, document), dossier.record.budget.coverage.probability
    for curve, fit in found:
        name = say.text("curve")
        yield Heading(say.text("labelled", label=name, text=fit.label) if found[1:] else name)
        yield Paragraph(equation(curve, fit, say))
        yield _coefficients(fit, say)
        svg = curves.of_fit(
            least_squares.solve(curve), probability, say.style, say.text("residual")
        )
        yield Picture(say.rich("curve_plot", p=say.number(f"{100 * probability:.4g}")), svg)


def equation(curve: sealed.Curve, fit: results.Fit, say: Phrases) -> Rich:
    terms = (
        rich("*a*{}", str(power).translate(_LOWERED))
        + rich(" *x*{}", str(power).translate(SUPERSCRIPTS) * (power > 1)) * bool(power)
        for power in fits.powers(fit)
    )
    low, high = (
        with_unit(say.number(f"{end:.7g}"), unit_text(curve.x_unit))
        for end in (min(curve.x), max(curve.x))
    )
    formula = rich("*y* = {}", joined(*terms, by=" + "))
    return say.rich("curve_range", formula=formula, range=say.rich("range", low=low, high=high))


def _coefficients(fit: results.Fit, say: Phrases) -> Table:
    _, values, sizes, units = zip(*fits.coefficient_rows(fit), strict=True)
    names = [f"a{power}".translate(_LOWERED) for power in fits.powers(fit)]
    correlations = fits.correlations(fit) if len(names) <= _MOST_CORRELATED else []
    return table(
        (),
        texts(say.rich("coefficient"), names),
        numbers(say.rich("coefficient_value"), values, say.style),
        numbers(say.rich("standard_uncertainty"), sizes, say.style),
        texts(say.rich("unit"), map(unit_text, units)),
        *(
            numbers(say.rich("correlation", name=name), column, say.style)
            for name, column in zip(names[:-1], correlations, strict=False)
        ),
    )
