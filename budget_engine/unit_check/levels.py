"""Checks sums of levels in decibels.

Each level has a reference: 0 dBm is 1 mW. Adding levels multiplies the quantities that they stand
for, and so it multiplies their references too. For example, dBµV + dB/m is dBµV/m.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

from budget_engine.errors import BudgetError, listed
from budget_engine.unit_check.measures import Kind, Measure, Term
from budget_engine.unit_check.pass_state import PassState
from budget_engine.units import units
from budget_engine.units.decibels import (
    CODE,
    DECIBEL,
    is_absolute,
    is_rate,
    offset,
    percentage_warning,
    reference,
)
from budget_engine.units.symbols import Powers
from budget_engine.units.units import Unit


def unit_of_sum(parts: list[Measure]) -> Unit | None:
    """Return the unit in which to carry a sum of levels until it is resolved.

    Return None for any other sum. That includes attenuations in dB/m and dB/km, which convert by a
    factor as ordinary units do.
    """
    level_units = [part.unit for part in parts if part.unit.level]
    if not level_units or any(part.unit and not part.unit.level for part in parts):
        return None
    absolute_units = [unit for unit in level_units if is_absolute(unit)]
    if absolute_units:
        return absolute_units[0]
    first = level_units[0]
    same_dimensions = all(unit.dimensions == first.dimensions for unit in level_units)
    has_plain_number = any(not part.unit and not part.is_zero for part in parts)
    if first.dimensions and same_dimensions and not has_plain_number:
        return None
    return next((unit for unit in level_units if reference(unit)), first)


def _total_reference(terms: Iterable[Term]) -> Powers:
    """Return the product of the terms' references, each raised to its term's weight."""
    powers = []
    for term in terms:
        if term.kind != "difference":
            powers += [(name, power * term.weight) for name, power in reference(term.unit)]
    return units.merged(*powers)


def _units_with_reference(part: Measure) -> list[Unit]:
    """Return one unit for each reference in a sum, in the order of their last occurrence.

    Of several units that have the same reference, the first is taken.
    """
    by_reference: dict[frozenset[tuple[str, float]], Unit] = {}
    for term in part.terms:
        if key := frozenset(reference(term.unit)):
            by_reference[key] = by_reference.pop(key, term.unit)
    return list(by_reference.values())


def resolve(
    part: Measure, unit: Unit | None, state: PassState, declared: Kind | None = None
) -> Measure:
    """Return a sum of levels as a single term: in `unit`, or else in the unit that it yields."""
    units_with_reference = _units_with_reference(part)
    total = _total_reference(part.terms)
    if not unit:
        unit = (
            part.unit
            if len(units_with_reference) < 2
            else _unit_for(total, units_with_reference, part)
        )

    if _needs_no_conversion(units_with_reference, unit):
        converted = replace(part, unit=unit)
        _warn_of_added_levels(part, state)
    elif len(units_with_reference) == 1 and is_rate(units_with_reference[0]) and is_rate(unit):
        converted = state.convert(part, unit)
    else:
        shift = offset(total, reference(unit), [reference(other) for other in units_with_reference])
        if shift is None:
            raise _mismatch(part, total, f"which cannot be stated in {unit.text}")
        converted = state.convert_by(part, unit, 1, shift)

    if len(part.terms) > 1 and not is_rate(unit):
        for term in part.terms:
            if term.has_percentage and is_rate(term.unit):
                message = percentage_warning(f"a share in {term.name}", 0.01, term.unit)
                state.ledger.warn(CODE, message)
    references_cancel = units_with_reference and not total
    kind: Kind = declared or ("difference" if references_cancel else "point")
    term = Term(part.text, unit, state.value(converted.node), kind=kind, exact=part.fixed)
    return replace(converted, terms=(term,))


def _needs_no_conversion(units_with_reference: list[Unit], unit: Unit) -> bool:
    """Return whether the number of a sum is valid in `unit` as it stands.

    It is if no term has a reference, or if the only reference is that of `unit`.
    """
    if not units_with_reference:
        return True
    if len(units_with_reference) > 1:
        return False
    (only,) = units_with_reference
    if set(reference(only)) == set(reference(unit)):
        return True
    # Plain dB also takes the number of a level such as dBm, but not that of a rate such as dB/m.
    # A symbol in decibels has no dimension, so only a rate has one.
    return not reference(unit) and not only.dimensions


def _unit_for(total: Powers, units_with_reference: list[Unit], part: Measure) -> Unit:
    """Return a usual unit for a level with the reference `total`, such as dBµV/m for µV/m."""
    candidates = [DECIBEL, *units_with_reference]
    for name, power in (*total, ("", 1)):
        level = units.try_unit("dBm" if name == "mW" else f"dB{name}")
        if level and power == 1:
            others = [(other, other_power) for other, other_power in total if other != name]
            candidates.append(units.of_symbols((*level.symbols, *others)))
    for unit in candidates:
        is_simple = len(unit.symbols) < 3 and all(power % 1 == 0 for _, power in unit.symbols)
        is_usual = (
            dict(unit.dimensions).keys() <= {"length", "time"} or unit in units_with_reference
        )
        if unit.level and is_simple and is_usual and offset(total, reference(unit)) is not None:
            return unit
    raise _mismatch(part, total, "which is no level")


def _mismatch(part: Measure, total: Powers, problem: str) -> BudgetError:
    result = f"a level referred to {units.of_symbols(total).text}" if total else "a ratio in dB"
    terms = listed(dict.fromkeys(f"{term.name} in {term.unit.text}" for term in part.terms))
    return BudgetError(
        f"with {terms}, the sum is {result}, {problem}; give a correction in dB, and a factor "
        "that changes the reference its own unit, as dB/m, dBΩ or dB(µV/mW)"
    )


def _warn_of_added_levels(part: Measure, state: PassState) -> None:
    """Warn if levels with one reference are added or scaled. They may be averaged or subtracted.

    A term whose name suggests a correction may be left out of the count, and so may a term of 0.
    """
    absolute = [term for term in part.terms if is_absolute(term.unit) and term.kind != "difference"]
    not_corrections = [term for term in absolute if not term.named_as_difference]
    nonzero = [term for term in not_corrections if term.value]
    for terms in (absolute, not_corrections, nonzero or not_corrections):
        weight = sum(term.weight for term in terms)
        if any(abs(weight - allowed) < 1e-9 for allowed in (-1, 0, 1)):
            return
    state.ledger.warn(
        CODE,
        f"{part.text} adds or scales levels in {part.unit.text}, which multiplies the quantities "
        "that they stand for; give a correction in dB, or add powers as 10^(P / 10)",
    )


def as_number(part: Measure, model_units: list[Unit], state: PassState) -> Measure:
    """Return a level as the plain number that a function takes, as in 10^(P / 10).

    If its references cancel, it is converted to plain dB. Otherwise it counts as written, with a
    warning if the model also has the same quantity with another reference.
    """
    units_with_reference = _units_with_reference(part)
    shift = offset(_total_reference(part.terms), (), map(reference, units_with_reference))
    if shift is not None:
        return state.convert_by(part, DECIBEL, 1, shift)
    for unit in filter(is_absolute, units_with_reference):
        for other in filter(is_absolute, model_units):
            if offset(reference(other), reference(unit)):
                state.ledger.warn(
                    CODE,
                    f"{part.text} counts as written, in {unit.text}, within a function, but the "
                    f"model has {other.text} too; convert the level first, in an output of its own",
                )
                break
    return part


def check_reference(level_units: list[Unit], constants: list[Term], state: PassState) -> None:
    """Warn if the P0 in `P0 * 10^(P / 10)` or `10 * log10(P / P0)` is not the level's reference.

    A constant is only suspected if it is a power of ten, as a reference would be.
    """
    for unit in filter(is_absolute, level_units):
        expected = units.of_symbols(reference(unit))
        candidates = [term for term in constants if term.unit.dimensions == expected.dimensions]
        ratios = [term.value * term.unit.factor / expected.factor for term in candidates]
        if not candidates or any(math.isclose(ratio, 1) for ratio in ratios):
            continue
        term = candidates[0]
        if term.value > 0 and math.isclose(term.value, 10 ** round(math.log10(term.value))):
            subject = f"{term.name} is" if term.name else "the model has"
            state.ledger.warn(
                CODE,
                f"a level in {unit.text} refers to 1 {expected.text}, but {subject} {term.value:g} "
                f"{term.unit.text}; if that is meant as its reference, make the two agree",
            )


def warn_of_factor(part: Measure, state: PassState) -> None:
    """Warn that a level is used as an ordinary number, for example as a factor."""
    state.ledger.warn(
        CODE,
        f"{part.text} is a level in {part.unit.text}, and was taken as a plain number; add "
        "10 * log10(factor) to a level (20 for an amplitude), or turn it into a ratio with "
        "10^(level / 10). A factor that is meant for the number of dB takes the unit dB/dB",
    )
