"""Sums of temperatures: a point on a scale, or a difference, and the question where it is open."""

from dataclasses import replace

from budget_engine.errors import BudgetError, listed
from budget_engine.unit_check import interpretations
from budget_engine.unit_check.interpretations import Reading
from budget_engine.unit_check.measures import Certainty, Kind, Measure, Term
from budget_engine.unit_check.pass_state import Inquiry, Question
from budget_engine.units import temperature_sizes, units
from budget_engine.units.units import Unit

CODE = "temperature"
KELVIN = "write kelvin(t) for the thermodynamic temperature, or (t - 0 °C) for the Celsius figure"
WORDS: dict[Kind, str] = {"point": "a temperature", "difference": "a difference"}


def addend(part: Measure, unit: Unit, inquiry: Inquiry) -> Measure:
    """In `t - 20`, the 20 is in `unit`."""
    if 273 <= abs(size := inquiry.value(part.node)) <= 273.2 or 459 <= abs(size) <= 460:
        raise BudgetError(f"{size:g} looks like a conversion by hand; {KELVIN}")
    term = Term(part.text, unit, size, exact=True)
    return replace(part, unit=unit, kind="point", terms=(term,))


def suggested(terms: list[tuple[int, Measure]], inquiry: Inquiry) -> Kind | None:
    """By its form, `t + correction` is a point and `t - t0` a difference."""
    points = [(sign, part) for sign, part in terms if part.celsius and part.kind == "point"]
    hot = [sign for sign, part in terms if _is_thermodynamic(part, inquiry)]
    if hot and points:
        return "point" if all(sign > 0 for sign, _ in terms) else None
    if hot:
        return "point" if sum(hot) else "difference"
    if not points:
        return "difference" if all(part.kind for _, part in terms) else None
    first = next(part for _, part in terms if part.celsius)
    if first.kind == "difference" and first.terms[1:]:
        return "difference"  # (t1 - t2) + correction
    if all(sign > 0 for sign, _ in points):
        return "point"
    if sum(sign for sign, _ in points) == 1 and len(points) > 2:
        large = min(abs(inquiry.value(part.node)) for _, part in points) >= 2
        return "point" if large else "difference"  # t + t1 - t2, or t + correction - t0
    return "difference"


def _is_thermodynamic(part: Measure, inquiry: Inquiry) -> bool:
    if part.celsius or part.kind:
        return not part.celsius and part.kind == "point"
    return abs(inquiry.value(part.node) * part.unit.factor) >= temperature_sizes.THERMODYNAMIC


def settled(
    part: Measure,
    unit: Unit | None,
    inquiry: Inquiry,
    declared: Kind | None = None,
    expected: Kind | None = None,
) -> Measure:
    """As one term in `unit`, or on its own scale. `expected` is a second sign of its kind."""
    every = [r for r in interpretations.readings(part.terms) if declared in (None, r.kind)]
    if not every:
        every = _unbalanced(part, declared)
    if unit and unit.factor < 0.1:  # nobody states a room's temperature in mK
        expected = expected or "difference"
    taken, rivals = _likeliest(part, every, expected, inquiry)
    sure = len({reading.kind for reading in every}) == 1
    doubted = any(rival.kind != taken.kind for rival in rivals)
    if len(part.terms) == 1 and not (part.celsius or part.terms[0].key or part.terms[0].kind):
        doubted = True  # a product in kelvin, of which only the size speaks
    certainty: Certainty = "declared" if sure else "open" if doubted else "likely"
    unit = unit or _own_unit(part, taken)
    differing = [r for r in rivals if abs(r.offset(unit.zero) - taken.offset(unit.zero)) > 1e-6]
    if differing:
        taken = inquiry.choose(_question(part, taken, differing[0]), taken, differing[0])
    _check_gains(taken, unit, inquiry)
    if interpretations.converts_by_hand(taken):
        message = "273.15 K looks like a conversion by hand, which units make for you; remove it"
        inquiry.ledger.warn(CODE, f"in {part.text}, {message}")
    found = inquiry.rescaled(part, unit, units.tidy(taken.offset(unit.zero) / unit.factor))
    _list_conversions(part, taken, unit, inquiry)
    lone = part.terms[0] if len(part.terms) == 1 else None
    term = Term(
        name=part.text,
        unit=unit,
        value=inquiry.value(found.node),
        kind=taken.kind,
        certainty=certainty,
        key=lone.key if lone else "",
        exact=part.fixed,
        absolute=unit.zero is None and any(t.absolute for t in taken.points),
    )
    return replace(found, kind=taken.kind, terms=(term,))


def _unbalanced(part: Measure, declared: Kind | None) -> list[Reading]:
    """For a sum such as 2·t, which is neither: it counts as written, on its first term's scale."""
    if declared and interpretations.readings(part.terms):
        names = listed(term.name for term in part.terms if term.declared)
        other: Kind = "point" if declared == "difference" else "difference"
        raise BudgetError(
            f"{part.text} cannot be {WORDS[declared]}, since with the `difference` of {names} it "
            f"is {WORDS[other]}; correct one `difference`"
        )
    whole = Term(part.text, part.unit, 0)
    both = [Reading("point", (whole,)), Reading("difference", ())]
    return [reading for reading in both if declared in (None, reading.kind)]


def _list_conversions(part: Measure, reading: Reading, unit: Unit, inquiry: Inquiry) -> None:
    """The sum as a whole, if it is in one unit; else each of its terms."""
    points = {term.name for term in reading.points}
    each = [(term.name, term.unit, term.name in points) for term in part.terms]
    if len({term.unit for term in part.terms}) == 1:
        each = [(part.text, part.terms[0].unit, reading.kind == "point")]
    for name, own, point in each:
        offset = units.offset(own, unit) if point else 0
        inquiry.ledger.note_conversion(name, own, unit, units.ratio(own, unit), offset)


def _likeliest(
    part: Measure, every: list[Reading], expected: Kind | None, inquiry: Inquiry
) -> tuple[Reading, list[Reading]]:
    """The reading to take, and those to ask about."""
    plausible = [reading for reading in every if reading.plausible] or every[:2]
    form, size = part.kind, abs(inquiry.value(part.node) * part.unit.factor)
    if form is None and not part.celsius:
        form = "point" if size >= temperature_sizes.THERMODYNAMIC else "difference"
    if expected == "difference" and size < 1:
        form = expected
    taken = next((reading for reading in plausible if reading.kind == form), plausible[0])
    if taken.kind == expected:
        return taken, [r for r in plausible if r.kind == expected and r is not taken]
    rivals = [reading for reading in plausible if reading is not taken]
    # The form of the sum, or what is expected of it, speaks against the sizes.
    against = {form, expected} - {None, taken.kind}
    opposed = [reading for reading in every if reading.kind in against]
    return taken, rivals or sorted(opposed, key=lambda reading: not reading.points)[:1]


def _own_unit(part: Measure, reading: Reading) -> Unit:
    """A difference in °C added to a temperature in K is in K."""
    if reading.kind == "point" and all(t.unit.zero != part.unit.zero for t in reading.points):
        return max(reading.points, key=lambda term: term.weight).unit
    return part.unit


def _question(part: Measure, taken: Reading, other: Reading) -> Question:
    own, others = ({term.name for term in reading.points} for reading in (taken, other))
    changed = [term for term in part.terms if (term.name in own) != (term.name in others)]
    term = next((term for term in changed if term.key), None)
    if not term:
        return Question(
            f"{part.text} was taken as {WORDS[taken.kind]}",
            f"as {WORDS[other.kind]}",
            f"make {part.text} an output, if it is none, and give it `difference: true` or `false`",
        )
    kind, opposite = (
        WORDS["point" if term.name in names else "difference"] for names in (own, others)
    )
    return Question(f"{term.name} was taken as {kind}", f"as {opposite}", f"give {term.key}")


def _check_gains(reading: Reading, unit: Unit, inquiry: Inquiry) -> None:
    """A gain on a temperature acts from the zero of its scale, so the scale matters."""
    for term in reading.points:
        fractional = abs(term.weight) != 1
        moved = term.unit.zero != unit.zero and (fractional or term.unit.zero != 273.15)
        if term.scaled and moved and reading.kind == "point":
            inquiry.ledger.warn(
                CODE,
                f"the temperature {term.name} is multiplied as written, in {term.unit.text}, and "
                f"only then converted to {unit.text}; if the factor is for {unit.text}, convert "
                f"{term.name} first, in an output of its own",
            )


def in_kelvin(part: Measure, inquiry: Inquiry) -> Measure:
    if not part.unit.is_temperature:
        raise BudgetError(f"kelvin() takes a temperature, not {part.unit}; give it a unit, as °C")
    # An output that might have been a difference is a point, now that kelvin() says so.
    found = settled(part, units.parse_unit("K"), inquiry, declared="point")
    return replace(found, terms=(replace(found.terms[0], absolute=True),), from_celsius=False)
