"""Points that have another's budget but for some figures. Tables give just those figures."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from budget_engine.documents.blocks import Block, Paragraph, numbers, rich, table, texts, words
from budget_engine.documents.dossier import Point, Series, Stated
from budget_engine.documents.numerals import unit_text
from budget_engine.documents.pages import correlations, model, series
from budget_engine.documents.pages.repeats import MOST_PLOTTED
from budget_engine.documents.wording import tables
from budget_engine.documents.wording.figures import size_text
from budget_engine.rounding import Style, figure

_FEWEST = 3  # points that are worth a table
_MOST_COLUMNS = 7


@dataclass(frozen=True)
class Cell:
    """Which figure of a point it is. `part` names the table, and `owner` a row of a budget."""

    part: str
    owner: str
    name: str
    unit: str = ""
    numeric: bool = True


@dataclass
class Family:
    first: Point
    others: list[Point] = field(default_factory=list)


def families(points: list[Point], style: Style) -> list[Family]:
    """A point that was warned of stands in full, and so does the first with each rule."""
    found: dict[object, Family] = {}
    seen: set[object] = set()
    for point in points if points[MOST_PLOTTED:] else ():
        if not _is_plain(point):
            continue
        shape = _shape(point, style)
        family = found.setdefault(shape, Family(point))
        rules = shape, *(one.output.coverage_rule for one in point.stated)
        family.others += [point] if rules in seen else []
        seen.add(rules)
    return [family for family in found.values() if len(family.others) >= _FEWEST]


def _is_plain(point: Point) -> bool:
    noted = (one.found.flagged or one.found.removed or one.found.warnings for one in point.series)
    return not (any(noted) or any(one.doubted for one in point.stated))


def _shape(point: Point, style: Style) -> object:
    rules = tuple((one.found.rule, one.found.method) for one in point.series)
    return repr(model.equations(point, style)), rules, tuple(_figures(point, style))


def blocks(family: Family, style: Style) -> Iterator[Block]:
    yield Paragraph(
        rich(
            "These {} points have the model and the budget of the point {}, but for their results, "
            "the shares and the figures below. The record has the rules' trace for each.",
            str(len(family.others)),
            family.first.name,
        )
    )
    first = _figures(family.first, style)
    rows = [_figures(point, style) for point in family.others]
    parts: dict[str, list[Cell]] = {}
    for cell in (cell for cell in first if any(row[cell] != first[cell] for row in rows)):
        parts.setdefault(cell.part, []).append(cell)
    for part, cells in parts.items():
        width = -(-len(cells) // -(-len(cells) // _MOST_COLUMNS))  # in tables of even width
        for start in range(0, len(cells), width):
            columns = []
            for cell in cells[start : start + width]:
                head = words(cell.name + f"\nin {unit_text(cell.unit)}" * bool(cell.unit))
                own = [row[cell] for row in rows]
                column = numbers(head, own, style) if cell.numeric else texts(head, own)
                columns.append(replace(column, group=cell.owner))
            names = texts("Point", (point.name for point in family.others))
            yield table(words(part), names, *columns)


def _figures(point: Point, style: Style) -> dict[Cell, str]:
    found: dict[Cell, str] = {}
    for stated in point.stated:
        found.update(_of_budget(point, stated))
        found.update(_of_validation(stated))
    for one in point.series:
        found.update(_of_series(one, style))
    for names, origin, r in correlations.entries(point):
        found[Cell("Correlation coefficients", names, origin)] = f"{r:.4f}"
    return found


def _of_budget(point: Point, stated: Stated) -> Iterator[tuple[Cell, str]]:
    output, part, above = stated.output, f"Budget of {stated.name}", ""
    owners = Counter[str]()
    for line in tables.budget_lines(point.evaluation, output):
        above = above if line.indented else line.name
        owner = f"{above}, {line.name}" if line.indented else line.name
        owners[owner] += 1
        owner += f" ({owners[owner]})" * (owners[owner] > 1)
        yield Cell(part, owner, "Estimate", line.unit), line.estimate
        yield Cell(part, owner, "Standard\nuncertainty", line.unit), line.u
        yield Cell(part, owner, "Distribution", numeric=False), line.distribution
        yield Cell(part, owner, "Degrees of\nfreedom"), line.dof
        yield Cell(part, owner, "Sensitivity"), line.sensitivity
        yield Cell(part, owner, "Contribution", output.unit), line.contribution
    for name, value, unit in tables.exact_inputs(point.evaluation, output):
        yield Cell(part, name, "Constant", unit), value
    for name, helper in point.evaluation.helpers.items():
        yield Cell("Helpers", name, "Value", helper.unit), tables.helper_value(helper)
    for name, size, _ in tables.category_rows(output):
        yield Cell(part, name, "Subtotal", output.unit), size
    rule = output.coverage_rule or output.coverage_method
    yield Cell(part, stated.name, "Coverage\nby", numeric=False), rule
    if output.cmc:
        expanded = size_text(output.U_computed)
        yield Cell(part, stated.name, "U before\nthe CMC", output.unit), expanded
    if output.comparison:
        text = tables.comparison_text(output)
        yield Cell(f"Comparison of {stated.name}", "", "Finding", numeric=False), text
    if output.detection:
        text = tables.detection_text(output)
        yield Cell(f"Detection of {stated.name}", "", "Finding", numeric=False), text


def _of_validation(stated: Stated) -> Iterator[tuple[Cell, str]]:
    if found := stated.output.monte_carlo:
        part, unit = f"Monte Carlo validation of {stated.name}", stated.output.unit
        yield Cell(part, "", "Trials"), str(found.trials)
        yield Cell(part, "", "Seed"), str(found.seed)
        yield Cell(part, "", "Numerical\ntolerance", unit), figure(found.tolerance, 1)
        for name, _, own, _ in tables.monte_carlo_rows(stated.output):
            yield Cell(part, "", name.capitalize().replace(", ", ",\n"), unit), own


def _of_series(one: Series, style: Style) -> Iterator[tuple[Cell, str]]:
    part, found = f"Readings of {one.name}", one.found
    yield Cell(part, "", "Readings", numeric=False), series.short_list(one, style)
    if found.classical and not found.classical.matches(found.value, found.U):
        yield Cell(part, "", "U by\nthe rule", one.unit), size_text(found.U)
        yield Cell(part, "", "Classical\nU", one.unit), size_text(found.classical.U)
    yield Cell(part, "", "From", numeric=False), one.found.origin
    for law, coverage, _, _ in tables.audit_rows(one.found):
        yield Cell(f"Coverage audit of {one.name}", "", law, "%"), coverage.removesuffix(" %")
