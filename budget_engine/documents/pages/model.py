"""The measurement model, and what its quantities are."""

from collections.abc import Iterator

from budget_engine.documents.blocks import Block, Paragraph, Steps, rich, table, texts
from budget_engine.documents.dossier import Dossier, Point
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.pages.equations import equation
from budget_engine.documents.pages.results import described
from budget_engine.documents.wording.tables import conversions_of
from budget_engine.rounding import Style


def equations(point: Point, style: Style) -> list[Block]:
    outputs = [equation(one.name, one.output.model, style) for one in point.stated]
    return [*outputs, *(equation(n, h.model, style) for n, h in point.evaluation.helpers.items())]


def blocks(dossier: Dossier) -> Iterator[Block]:
    yield from equations(dossier.points[0], dossier.style)
    rows: dict[str, tuple[str, str, dict[str, None]]] = {}
    for point in dossier.points:
        for one in point.stated:
            rows.setdefault(one.name, (one.output.description, one.output.unit, {"output": None}))
        for name, helper in point.evaluation.helpers.items():
            rows.setdefault(name, (helper.description, helper.unit, {"its formula above": None}))
        for name, item in point.evaluation.inputs.items():
            sources = rows.setdefault(name, (item.description, item.unit, {}))[2]
            sources.update(dict.fromkeys(_sources(point, name)))
    yield table(
        (),
        texts("Quantity", rows),
        texts("Description", (row[0] for row in rows.values())),
        texts("Unit", (unit_text(row[1]) for row in rows.values())),
        texts("Evaluated from", ("; ".join(row[2]) or "constant" for row in rows.values())),
    )
    second = ", with the second-order terms of its note to 5.1.2"
    truncated = " Effective degrees of freedom are rounded down to a whole number."
    yield Paragraph(
        rich(
            "Uncertainties are propagated by the law of JCGM 100:2008 (GUM), clause 5{}. Units are "
            "converted where they differ, and each sensitivity includes that conversion.{}",
            second * (dossier.record.budget.order == 2),
            truncated * dossier.record.budget.coverage.truncate,
        ),
        small=True,
    )
    evaluations = [point.evaluation for point in dossier.points]
    if found := dict.fromkeys(pair for one in evaluations for pair in conversions_of(one)):
        yield Paragraph(rich("These conversions were applied, and amounts worked out:"), small=True)
        yield Steps([f"For {name}, {text}." for name, text in found])
    if sharing := dict.fromkeys(line for one in evaluations for line in one.sharing):
        yield Steps(list(sharing))


def _sources(point: Point, name: str) -> Iterator[str]:
    item = point.case.inputs[name]
    if item.formula:
        yield f"the budget {item.origin}"
    if item.readings:
        yield "readings (Type A)"
    if any(name in (fit.intercept, fit.slope) for fit in point.case.fits):
        yield "a fitted line (Type A)"
    if any(name in curve.coefficients for curve in point.case.curves):
        yield "a fit"
    for part in item.components:
        kind = "A" if part.statistical else "B"
        yield f"{described(part.name or part.distribution, part.description)} (Type {kind})"
