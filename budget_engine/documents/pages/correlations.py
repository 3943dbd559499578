"""The report's table of correlations, among the inputs and among the outputs."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from budget_engine.documents.blocks import Block, number_column, table, text_column
from budget_engine.documents.dossier import Point
from budget_engine.propagation.linear.sources import label
from budget_engine.rounding import Style


class Correlation(NamedTuple):
    """A row of the table."""

    names: str  # of the correlated quantities
    origin: str  # where r comes from
    r: float


def blocks(point: Point, style: Style) -> Iterator[Block]:
    """Yield the table of a point's correlations, if it has any."""
    rows = list(dict.fromkeys(correlations_of(point)))
    if rows:
        yield table(
            (),
            text_column("Between", [row.names for row in rows]),
            text_column("Origin", [row.origin for row in rows]),
            number_column("Correlation coefficient *r*", [f"{row.r:.4f}" for row in rows], style),
        )


def correlations_of(point: Point) -> Iterator[Correlation]:
    """Yield every correlation at a point. One that affects several outputs may come twice."""
    for stated in point.case.correlations:
        names = ", ".join(label(name, point.case) for name in stated.between)
        origin = "stated for each pair" if len(stated.between) > 2 else "stated"
        yield Correlation(names, origin, stated.r)
    yield from _from_simultaneous_readings(point)
    for fit in point.evaluation.fits:
        if fit.intercept and fit.r is not None:
            yield Correlation(f"{fit.intercept}, {fit.slope}", "one fitted line", fit.r)
    for pair in point.evaluation.correlations:
        if pair.r:
            yield Correlation(", ".join(pair.between), "outputs that share inputs", pair.r)


def _from_simultaneous_readings(point: Point) -> Iterator[Correlation]:
    """Yield each pair in the groups of correlated inputs that have simultaneous readings."""
    simultaneous_inputs = {name for names in point.case.simultaneous for name in names}
    for output in point.evaluation.outputs.values():
        for group in output.groups:
            names = [output.budget[row].input for row in group.rows]
            if simultaneous_inputs.isdisjoint(names):
                continue
            for i, j in combinations(range(len(names)), 2):
                yield Correlation(f"{names[i]}, {names[j]}", "simultaneous readings", group.r[i][j])
