"""Decides whether a sum of temperatures is a point on a scale or a difference, and converts it."""

from dataclasses import replace

from budget_engine.errors import BudgetError, listed
from budget_engine.unit_check import interpretations
from budget_engine.unit_check.interpretations import Interpretation
from budget_engine.unit_check.measures import Certainty, Kind, Measure, Operands, Term
from budget_engine.unit_check.pass_state import PassState, Question
from budget_engine.units import temperature_sizes, units
from budget_engine.units.units import Unit

CODE = "temperature"
KELVIN_REMEDY = (
    "write kelvin(t) for the thermodynamic temperature, or (t - 0 °C) for the Celsius figure"
)
_KIND_IN_WORDS: dict[Kind, str] = {"point": "a temperature", "difference": "a difference"}
_CELSIUS_ZERO = 273.15


def number_as_temperature(number: Measure, unit: Unit, state: PassState) -> Measure:
    """Give a unit to the 20 in `t - 20`. Refuse 273.15 and 459.67, which are conversions."""
    value = state.value(number.node)
    if 273 <= abs(value) <= 273.2 or 459 <= abs(value) <= 460:
        raise BudgetError(f"{value:g} looks like a conversion by hand; {KELVIN_REMEDY}")
    term = Term(number.text, unit, value, exact=True)
    return replace(number, unit=unit, kind="point", terms=(term,))


def kind_by_form(operands: Operands, state: PassState) -> Kind | None:
    """Guess a sum's kind from its form: `t + correction` is a point, and `t - t0` is not."""
    celsius_points = [
        (sign, part) for sign, part in operands if part.celsius and part.kind == "point"
    ]
    signs_of_kelvin_points = [sign for sign, part in operands if _is_point_in_kelvin(part, state)]
    if signs_of_kelvin_points and celsius_points:
        return "point" if all(sign > 0 for sign, _ in operands) else None
    if signs_of_kelvin_points:
        return "point" if sum(signs_of_kelvin_points) else "difference"
    if not celsius_points:
        return "difference" if all(part.kind for _, part in operands) else None

    first = next(part for _, part in operands if part.celsius)
    if first.kind == "difference" and len(first.terms) > 1:
        return "difference"  # (t1 - t2) + correction
    signs = [sign for sign, _ in celsius_points]
    if all(sign > 0 for sign in signs):
        return "point"
    if sum(signs) == 1 and len(signs) > 2:
        # t + t1 - t2 is a point. But t + correction - t0, which has a small term, is a difference.
        smallest = min(abs(state.value(part.node)) for _, part in celsius_points)
        return "point" if smallest >= temperature_sizes.CLEARLY_A_DIFFERENCE else "difference"
    return "difference"


def _is_point_in_kelvin(part: Measure, state: PassState) -> bool:
    if part.celsius:
        return False
    if part.kind:
        return part.kind == "point"
    return _size_in_kelvin(part, state) >= temperature_sizes.THERMODYNAMIC


def _size_in_kelvin(part: Measure, state: PassState) -> float:
    return abs(state.value(part.node) * part.unit.factor)


def resolve(
    part: Measure,
    unit: Unit | None,
    state: PassState,
    declared: Kind | None = None,
    expected: Kind | None = None,
) -> Measure:
    """Choose an interpretation of a sum of temperatures, and return the sum as a single term.

    The result is in `unit`, or on the sum's own scale if `unit` is None. `declared` is the kind
    that the sum must have, and `expected` is only a hint.
    """
    possible = _possible_interpretations(part, declared)
    if unit and unit.factor < temperature_sizes.FINE_UNIT:
        expected = expected or "difference"
    chosen, alternatives = _likeliest(part, possible, expected, state)
    certainty = _certainty(part, possible, chosen, alternatives)
    unit = unit or _natural_unit(part, chosen)
    for alternative in alternatives:
        if abs(alternative.offset(unit.zero) - chosen.offset(unit.zero)) > 1e-6:
            chosen = state.choose(_question(part, chosen, alternative), chosen, alternative)
            break

    _warn_of_gain_before_conversion(chosen, unit, state)
    if interpretations.converts_by_hand(chosen):
        message = "273.15 K looks like a conversion by hand, which units make for you; remove it"
        state.ledger.warn(CODE, f"in {part.text}, {message}")
    offset = units.tidy(chosen.offset(unit.zero) / unit.factor)
    converted = state.convert_unlisted(part, unit, offset)
    _list_conversions(part, chosen, unit, state)
    term = Term(
        name=part.text,
        unit=unit,
        value=state.value(converted.node),
        kind=chosen.kind,
        certainty=certainty,
        how_to_declare=part.terms[0].how_to_declare if len(part.terms) == 1 else "",
        exact=part.fixed,
        absolute=unit.zero is None and any(point.absolute for point in chosen.points),
    )
    return replace(converted, kind=chosen.kind, terms=(term,))


def _possible_interpretations(part: Measure, declared: Kind | None) -> list[Interpretation]:
    """Return the interpretations of a sum that have the declared kind, or all if there is none."""
    candidates = interpretations.of_sum(part.terms)
    if not candidates:
        # A sum such as 2·t is neither kind. It is taken as one number, on its first term's scale.
        whole = Term(part.text, part.unit, 0)
        candidates = [Interpretation("point", (whole,)), Interpretation("difference", ())]
    if not declared:
        return candidates
    if matching := [candidate for candidate in candidates if candidate.kind == declared]:
        return matching
    names = listed(term.name for term in part.terms if term.declared)
    raise BudgetError(
        f"{part.text} cannot be {_KIND_IN_WORDS[declared]}, since with the `difference` of {names} "
        f"it is {_KIND_IN_WORDS[candidates[0].kind]}; correct one `difference`"
    )


def _likeliest(
    part: Measure, possible: list[Interpretation], expected: Kind | None, state: PassState
) -> tuple[Interpretation, list[Interpretation]]:
    """Return the interpretation to use, and the alternatives that deserve a warning."""
    plausible = [candidate for candidate in possible if candidate.plausible] or possible[:2]
    size = _size_in_kelvin(part, state)
    suggested = part.kind
    if suggested is None and not part.celsius:
        suggested = "point" if size >= temperature_sizes.THERMODYNAMIC else "difference"
    if expected == "difference" and size < 1:
        suggested = expected

    chosen = next(
        (candidate for candidate in plausible if candidate.kind == suggested), plausible[0]
    )
    alternatives = [candidate for candidate in plausible if candidate is not chosen]
    if chosen.kind == expected:
        return chosen, [candidate for candidate in alternatives if candidate.kind == expected]
    if alternatives:
        return chosen, alternatives
    # The sizes allow only one interpretation. But the form or the hint may speak for another kind.
    other_kinds = {suggested, expected} - {None, chosen.kind}
    of_other_kind = [candidate for candidate in possible if candidate.kind in other_kinds]
    with_points = [candidate for candidate in of_other_kind if candidate.points]
    return chosen, (with_points or of_other_kind)[:1]


def _certainty(
    part: Measure,
    possible: list[Interpretation],
    chosen: Interpretation,
    alternatives: list[Interpretation],
) -> Certainty:
    """Say how sure the chosen kind is, for the formulas that go on to use this sum."""
    if len({candidate.kind for candidate in possible}) == 1:
        return "declared"
    if any(alternative.kind != chosen.kind for alternative in alternatives):
        return "open"
    if len(part.terms) == 1:
        (term,) = part.terms
        if not (part.celsius or term.how_to_declare or term.kind):
            return "open"  # It is a product in kelvin, and only its size says anything.
    return "likely"


def _natural_unit(part: Measure, interpretation: Interpretation) -> Unit:
    """Return the sum's unit, or that of its main point: a difference in °C plus 300 K is in K."""
    points = interpretation.points
    if interpretation.kind == "point" and all(
        point.unit.zero != part.unit.zero for point in points
    ):
        return max(points, key=lambda point: point.weight).unit
    return part.unit


def _question(part: Measure, assumed: Interpretation, alternative: Interpretation) -> Question:
    """Word the choice between two interpretations, by a named term that differs if there is one."""
    assumed_points = {point.name for point in assumed.points}
    alternative_points = {point.name for point in alternative.points}
    for term in part.terms:
        is_point = term.name in assumed_points
        if term.how_to_declare and is_point != (term.name in alternative_points):
            kind = _KIND_IN_WORDS["point" if is_point else "difference"]
            opposite = _KIND_IN_WORDS["difference" if is_point else "point"]
            remedy = f"give {term.how_to_declare}"
            return Question(f"{term.name} was taken as {kind}", f"as {opposite}", remedy)
    return Question(
        f"{part.text} was taken as {_KIND_IN_WORDS[assumed.kind]}",
        f"as {_KIND_IN_WORDS[alternative.kind]}",
        f"make {part.text} an output, if it is none, and give it `difference: true` or `false`",
    )


def _list_conversions(
    part: Measure, interpretation: Interpretation, unit: Unit, state: PassState
) -> None:
    """List the conversion of the whole sum if its terms have one unit, and else of each term."""

    def add_to_list(name: str, source: Unit, is_point: bool) -> None:
        offset = units.offset(source, unit) if is_point else 0
        state.ledger.note_conversion(name, source, unit, units.ratio(source, unit), offset)

    if len({term.unit for term in part.terms}) == 1:
        add_to_list(part.text, part.terms[0].unit, interpretation.kind == "point")
        return
    point_names = {point.name for point in interpretation.points}
    for term in part.terms:
        add_to_list(term.name, term.unit, term.name in point_names)


def _warn_of_gain_before_conversion(
    interpretation: Interpretation, unit: Unit, state: PassState
) -> None:
    """Warn if a temperature is multiplied by a gain on one scale, and then converted to another.

    A gain acts from the zero of its scale, so the scale matters. A gain of exactly 1 on a
    temperature in °C is the usual case, and gets no warning.
    """
    if interpretation.kind != "point":
        return
    for point in interpretation.points:
        is_usual = abs(point.weight) == 1 and point.unit.zero == _CELSIUS_ZERO
        if point.has_uncertain_gain and point.unit.zero != unit.zero and not is_usual:
            state.ledger.warn(
                CODE,
                f"the temperature {point.name} is multiplied as written, in {point.unit.text}, and "
                f"only then converted to {unit.text}; if the factor is for {unit.text}, convert "
                f"{point.name} first, in an output of its own",
            )


def in_kelvin(part: Measure, state: PassState) -> Measure:
    """Check `kelvin(t)`. The call declares that t is a point, and gives it in kelvin."""
    if not part.unit.is_temperature:
        raise BudgetError(f"kelvin() takes a temperature, not {part.unit}; give it a unit, as °C")
    result = resolve(part, units.parse_unit("K"), state, declared="point")
    return replace(result, terms=(replace(result.terms[0], absolute=True),), from_celsius=False)
