"""Correlations among the inputs and among the outputs."""

from collections.abc import Iterator
from itertools import combinations

from budget_engine.documents.blocks import Block, numbers, table, texts
from budget_engine.documents.dossier import Point
from budget_engine.propagation.linear.sources import label
from budget_engine.rounding import Style

Entry = tuple[str, str, float]  # the quantities, where their r comes from, and r


def blocks(point: Point, style: Style) -> Iterator[Block]:
    if found := list(dict.fromkeys(entries(point))):
        names, origins, sizes = zip(*found, strict=True)
        yield table(
            (),
            texts("Between", names),
            texts("Origin", origins),
            numbers("Correlation coefficient *r*", (f"{r:.4f}" for r in sizes), style),
        )


def entries(point: Point) -> Iterator[Entry]:
    case = point.case
    for entry in case.correlations:
        names = ", ".join(label(name, case) for name in entry.between)
        yield names, "stated for each pair" if entry.between[2:] else "stated", entry.r
    together = {name for names in case.simultaneous for name in names}
    for output in point.evaluation.outputs.values():
        for group in output.groups:
            members = [output.budget[row].input for row in group.rows]
            for i, j in combinations(range(len(members)), 2) if together & {*members} else ():
                yield f"{members[i]}, {members[j]}", "simultaneous readings", group.r[i][j]
    for fit in point.evaluation.fits:
        if fit.intercept and fit.r is not None:
            yield f"{fit.intercept}, {fit.slope}", "one fitted line", fit.r
    for pair in point.evaluation.correlations:
        if pair.r:
            yield ", ".join(pair.between), "outputs that share inputs", pair.r
