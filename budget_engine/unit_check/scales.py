"""A temperature as a factor: on which scale it counts, given what it is multiplied by."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from budget_engine.expression import tree
from budget_engine.unit_check import measures, temperatures
from budget_engine.unit_check.measures import Axis, Kind, Line, Measure, Term
from budget_engine.unit_check.pass_state import Inquiry, Question
from budget_engine.unit_check.temperatures import CODE, KELVIN
from budget_engine.units import temperature_sizes, units
from budget_engine.units.symbols import TEMPERATURE, symbol
from budget_engine.units.units import Unit


@dataclass(frozen=True)
class Scale:
    """The scale that the rest of a product is made for."""

    unit: Unit
    because: str
    coefficient: bool = False  # one per K serves °C too
    beside_one: bool = False  # the product is added to 1, as in 1 + A·t
    axis: Axis | None = None  # of a fitted line whose intercept is in the model too


def _factors(node: tree.Node, way: int = 1) -> Iterator[tuple[int, tree.Node]]:
    """The quantities that a product is made of, leaving out those within sums."""
    match node:
        case tree.Name() | tree.Quantity():
            yield way, node
        case tree.Product(factors):
            for own, factor in factors:
                yield from _factors(factor, way * own)
        case tree.Power(base, _) | tree.Sum(((_, base),)):
            yield from _factors(base, way)
        case tree.Call(function, (argument,)) if function in ("sqrt", "cbrt"):
            yield from _factors(argument, way)


def of_product(
    node: tree.Node, known: Mapping[str, Measure], used: set[str], beside_one: bool
) -> Scale | None:
    """`used` has the names in the whole model."""
    parts = []
    for way, factor in _factors(node):
        name = tree.unparse(factor)
        if isinstance(factor, tree.Quantity) and (unit := units.try_unit(factor.unit)):
            parts.append((way, name, measures.named(name, unit, factor.value)))
        elif name in known:
            parts.append((way, name, known[name]))
    for way, _, part in parts:
        if (line := part.line) and (axis := line.x if way > 0 else line.y).unit.is_temperature:
            because = f"the line was fitted in {axis.unit.text}"
            return Scale(axis.unit, because, axis=axis if line.intercept in used else None)
    found = (of_coefficient(part.unit, beside_one) for _, _, part in parts)
    coefficient = next(filter(None, found), None)
    if coefficient and (beside_one or coefficient.unit.zero is not None):
        return coefficient
    for _, name, part in parts:
        if part.unit.is_temperature and not part.celsius and _may_be_absolute(part.terms[0]):
            return Scale(part.unit, f"{name} is in {part.unit.text}", beside_one=beside_one)
    return coefficient


def _may_be_absolute(term: Term) -> bool:
    if term.kind:
        return term.kind == "point"
    return term.kelvins >= temperature_sizes.THERMODYNAMIC and not term.named


def of_coefficient(unit: Unit, beside_one: bool = False) -> Scale | None:
    degrees = [s for s, _ in unit.symbols if symbol(s).dimensions == TEMPERATURE]
    if not degrees or unit.is_temperature:
        return None
    per = next((s for s, n in unit.symbols if s in degrees and n < 0), degrees[0])
    return Scale(units.parse_unit(per), f"a coefficient is made for {per}", True, beside_one)


def as_factor(part: Measure, scale: Scale | None, inquiry: Inquiry) -> Measure:
    """A point counts as written, unless it is known to be one and `scale` is another."""
    own = temperatures.settled(part, None, inquiry)
    term = own.terms[0]
    if any(t.named for t in part.terms) and len(part.terms) == 1 and term.certainty != "declared":
        term = replace(term, certainty="likely")
    if scale is None or term.absolute or (wanted := _wanted(own.unit, scale)) is None:
        return own
    if term.kind == "difference" and (term.certainty != "open" or not own.celsius):
        return own
    offset = units.offset(own.unit, wanted)
    difference = replace(own, kind="difference")
    axis = scale.axis
    if axis and axis.kind == "difference":
        return difference
    unsure = scale.beside_one and not (scale.coefficient and scale.unit.zero)
    remedy = f"give {term.key or _as_output(part)}" + f", or {KELVIN}" * (wanted.zero is None)
    if term.declared or (scale.coefficient and wanted != scale.unit):
        remedy = f"state {part.text} in {wanted.text}, or {KELVIN}"
        if not scale.coefficient:
            remedy = f"give {part.text} `difference: true`, or {KELVIN}"
    convert = term.declared and not unsure and wanted == scale.unit
    doubt = not convert
    if axis and not term.declared:
        factor = units.ratio(own.unit, wanted)
        plain, moved = (_outside(term.value * factor + x, axis) for x in (0, offset))
        convert = axis.kind == "point" or moved <= plain
        doubt = not axis.kind and (max(plain, moved) < 0.5 or min(plain, moved) > 0.5)
        remedy = f"give the fit {axis.key}"
    if doubt:
        texts = [f"as written, in {own.unit.text}", f"as a temperature on the {wanted.text} scale"]
        question = Question(
            f"{scale.because}, and {part.text} was taken {texts[convert]}",
            texts[not convert],
            remedy,
        )
        convert = inquiry.choose(question, convert, not convert)
    if not convert:
        return own
    return replace(inquiry.converted(own, wanted, offset), kind="point")


def _as_output(part: Measure) -> str:
    return f"{part.text} an output of its own, with `difference: true` or `false`"


def _wanted(own: Unit, scale: Scale) -> Unit | None:
    """The scale for a point in this product, where that is not its own."""
    wanted = scale.unit
    if scale.coefficient and wanted.zero is None and (own.zero is not None or scale.beside_one):
        wanted = units.parse_unit("°C")
    return None if wanted.zero == own.zero else wanted


def _outside(value: float, axis: Axis) -> float:
    """How far a value lies outside the range of a fit, in widths of that range."""
    return max(axis.low - value, value - axis.high, 0) / ((axis.high - axis.low) or 1)


def of_literal(part: Measure, lead: Measure, scale: Scale | None, inquiry: Inquiry) -> Unit:
    """In `A * (t - 20)`, the 20 is in the unit of t, but may be meant for that of A."""
    wanted = scale and _wanted(lead.unit, replace(scale, beside_one=False))
    size = inquiry.value(part.node)
    if not wanted or wanted.zero is None or abs(inquiry.value(lead.node) - size) <= abs(size) / 4:
        return lead.unit
    question = Question(
        f"the {size:g} beside the temperature {lead.text} was taken to be in {lead.unit.text}",
        f"in {wanted.text}",
        f"make the {size:g} an input, with its unit",
    )
    return inquiry.choose(question, lead.unit, wanted)


def is_celsius_point(part: Measure) -> bool:
    return part.celsius and part.kind == "point"


def check_product(factors: list[tuple[int, Measure]], from_celsius: bool, inquiry: Inquiry) -> None:
    for way, part in factors:
        if way < 0 and is_celsius_point(part):
            message = f"the model divides by a temperature in {part.unit.text}; {KELVIN}"
            inquiry.ledger.warn(CODE, message + _or_declare(part))
    absolute = any(way < 0 and part.terms and part.terms[0].absolute for way, part in factors)
    for way, part in factors if absolute else ():
        if way > 0 and is_celsius_point(part):
            inquiry.ledger.warn(
                CODE,
                f"{part.text} counts as written, in {part.unit.text}, but is divided by a "
                f"thermodynamic temperature; write kelvin({part.text}) too{_or_declare(part)}",
            )
    if from_celsius and any(_is_thermal(part.unit) for _, part in factors):
        inquiry.ledger.warn(
            CODE,
            "a temperature in °C or °F counts as written in a product, but a gas or radiation law "
            f"needs the absolute one; {KELVIN}, or give a difference `difference: true`",
        )


def check_power(base: Measure, power: float, inquiry: Inquiry) -> None:
    if is_celsius_point(base) and (power < 0 or power % 1):
        message = f"a temperature in {base.unit.text} is raised to {power:g}; {KELVIN}"
        inquiry.ledger.warn(CODE, message + _or_declare(base))


def _or_declare(part: Measure) -> str:
    term = part.terms[0]
    return f", or give {term.name} `difference: true`" if term.key and not term.declared else ""


def _is_thermal(unit: Unit) -> bool:
    """Whether it is an energy or a power per kelvin, as k, R and σ are."""
    powers = dict(unit.dimensions)
    thermal = (powers.get("temperature", 0), powers.get("time", 0))
    return (
        thermal in ((-1, -2), (-4, -3)) and "current" not in powers and powers.get("length", 0) >= 0
    )


def read_off(result: Measure, line: Line | None, way: int, inquiry: Inquiry) -> Measure:
    """A temperature that a product yields, as V/(V/°C) does, is on the scale of its unit."""
    term = Term(result.text, result.unit, 0, kind="point" if result.celsius else None)
    if line and way > 0:  # the intercept carries the zero of the scale
        term = replace(term, kind="difference", certainty="declared")
    elif line and line.x.unit.is_temperature:
        result = inquiry.converted(result, line.x.unit)
        term = on_axis(replace(term, unit=result.unit), line.x)
    term = replace(term, value=inquiry.value(result.node))
    return replace(result, kind=term.kind, terms=(term,))


def on_axis(term: Term, axis: Axis) -> Term:
    """The term, as a quantity of the kind that a fit's axis holds."""
    term = replace(term, key=f"the fit {axis.key}")
    if axis.kind:
        return replace(term, kind=axis.kind, certainty="declared")
    size = max(abs(axis.low), abs(axis.high)) * axis.unit.factor
    if axis.unit.zero is None:
        kind: Kind = "point" if size >= temperature_sizes.THERMODYNAMIC else "difference"
        sure = not 2 <= size < temperature_sizes.AMBIENT
        return replace(term, kind=kind, certainty="likely" if sure else "open")
    if size >= temperature_sizes.SMALL:
        return replace(term, kind="point", certainty="likely")
    return replace(term, kind=None, value=size / axis.unit.factor)
