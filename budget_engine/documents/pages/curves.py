"""Each fit: its coefficients, its curve and its residuals."""

from collections.abc import Iterator

from budget_engine.curves import least_squares
from budget_engine.documents.blocks import (
    Block,
    Paragraph,
    Picture,
    numbers,
    rich,
    table,
    texts,
    words,
)
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.plots import curves
from budget_engine.documents.wording import fits
from budget_engine.propagation.linear.fits import curves_of
from budget_engine.rounding import percent

_MOST_CORRELATED = 6  # coefficients whose correlations fit across a page


def blocks(dossier: Dossier) -> Iterator[Block]:
    """Fits are the same at every point."""
    point, style = dossier.points[0], dossier.style
    probability = dossier.record.budget.coverage.probability
    for curve in curves_of(point.case):
        found = fits.figures_of(curve, point.evaluation)
        yield Paragraph(words(f"{fits.summary(found)}."))
        powers, values, sizes, units = zip(*fits.coefficient_rows(found), strict=True)
        correlations = fits.correlations(found) if len(powers) <= _MOST_CORRELATED else []
        yield table(
            rich("The coefficients of {}.", found.label),
            texts("Of", powers),
            numbers("Coefficient", values, style),
            numbers("Standard\nuncertainty", sizes, style),
            texts("Unit", map(unit_text, units)),
            *(
                numbers(rich("Correlation with\nthat of {}", power), column, style)
                for power, column in zip(powers[:-1], correlations, strict=False)
            ),
        )
        caption = rich(
            "The points and the curve of {}, and below them the residuals. The band is the curve's "
            "own uncertainty at {}{}.",
            found.label,
            style.mark(percent(probability)),
            "; bars are the points' standard uncertainties" * (found.chi_square is not None),
        )
        yield Picture(caption, curves.of_fit(least_squares.solve(curve), probability, style))
