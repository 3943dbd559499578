"""The report's section on the measurement model and its quantities."""

from collections.abc import Iterator
from dataclasses import dataclass

from budget_engine.documents.blocks import Block, Paragraph, Steps, Table, rich, table, text_column
from budget_engine.documents.dossier import Dossier, Point
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.pages.equations import equation
from budget_engine.documents.pages.results import name_with_description
from budget_engine.documents.wording.tables import conversions_of
from budget_engine.model import sealed
from budget_engine.rounding import Style


@dataclass
class _Quantity:
    """A row of the table of quantities."""

    description: str
    unit: str
    origins: list[str]  # what it is evaluated from; this may hold duplicates


def blocks(dossier: Dossier) -> Iterator[Block]:
    """Yield the equations, the quantities, the method of propagation and the conversions."""
    yield from equations(dossier.points[0], dossier.style)
    yield _quantities_table(dossier.points)
    yield _propagation_note(dossier.record.budget)
    conversions = []
    sharing_notes = []
    for point in dossier.points:
        conversions += conversions_of(point.evaluation)
        sharing_notes += point.evaluation.sharing
    if conversions:
        yield Paragraph(rich("These conversions were applied, and amounts worked out:"), small=True)
        yield Steps([f"For {name}, {text}." for name, text in dict.fromkeys(conversions)])
    if sharing_notes:
        yield Steps(list(dict.fromkeys(sharing_notes)))


def equations(point: Point, style: Style) -> list[Block]:
    """Typeset the models of a point's outputs, and then those of its helpers."""
    typeset: list[Block] = []
    for result in point.stated:
        typeset.append(equation(result.name, result.output.model, style))
    for name, helper in point.evaluation.helpers.items():
        typeset.append(equation(name, helper.model, style))
    return typeset


def _quantities_table(points: list[Point]) -> Table:
    """Make the table of every output, helper and input that any point has."""
    quantities: dict[str, _Quantity] = {}
    for point in points:
        for result in point.stated:
            row = _Quantity(result.output.description, result.output.unit, ["output"])
            quantities.setdefault(result.name, row)
        for name, helper in point.evaluation.helpers.items():
            row = _Quantity(helper.description, helper.unit, ["its formula above"])
            quantities.setdefault(name, row)
        for name, item in point.evaluation.inputs.items():
            row = quantities.setdefault(name, _Quantity(item.description, item.unit, []))
            row.origins += _origins_of_input(point.case, name)
    rows = quantities.values()
    origins = ["; ".join(dict.fromkeys(row.origins)) or "constant" for row in rows]
    return table(
        (),
        text_column("Quantity", quantities.keys()),
        text_column("Description", [row.description for row in rows]),
        text_column("Unit", [unit_text(row.unit) for row in rows]),
        text_column("Evaluated from", origins),
    )


def _origins_of_input(case: sealed.Case, name: str) -> Iterator[str]:
    """Name everything that an input is evaluated from. A constant has nothing."""
    item = case.inputs[name]
    if item.formula:
        yield f"the budget {item.origin}"
    if item.readings:
        yield "readings (Type A)"
    if any(name in (fit.intercept, fit.slope) for fit in case.fits):
        yield "a fitted line (Type A)"
    if any(name in curve.coefficients for curve in case.curves):
        yield "a fit"
    for component in item.components:
        label = component.name or component.distribution
        evaluation_type = "A" if component.statistical else "B"
        yield f"{name_with_description(label, component.description)} (Type {evaluation_type})"


def _propagation_note(budget: sealed.Budget) -> Paragraph:
    """Say how the uncertainties were propagated."""
    second_order = ""
    if budget.order == 2:
        second_order = ", with the second-order terms of its note to 5.1.2"
    truncation = ""
    if budget.coverage.truncate:
        truncation = " Effective degrees of freedom are rounded down to a whole number."
    text = rich(
        "Uncertainties are propagated by the law of JCGM 100:2008 (GUM), clause 5{}. Units are "
        "converted where they differ, and each sensitivity includes that conversion.{}",
        second_order,
        truncation,
    )
    return Paragraph(text, small=True)
