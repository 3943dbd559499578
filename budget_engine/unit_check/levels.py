"""Levels in decibels. Adding levels multiplies their references: dBµV + dB/m is dBµV/m."""

import math
from collections.abc import Iterable
from dataclasses import replace

from budget_engine.errors import BudgetError, listed
from budget_engine.unit_check.measures import Kind, Measure, Term
from budget_engine.unit_check.pass_state import Inquiry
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


def add_up(parts: list[Measure]) -> Unit | None:
    """The unit for a sum of levels; None for any other sum, as of attenuations in dB/km."""
    found = [part.unit for part in parts if part.unit.level]
    if not found or any(part.unit and not part.unit.level for part in parts):
        return None
    if not any(map(is_absolute, found)) and len({unit.dimensions for unit in found}) == 1:
        bare = any(not part.unit and not part.is_zero for part in parts)
        if found[0].dimensions and not bare:
            return None
    referred = (unit for unit in found if reference(unit))
    return next(filter(is_absolute, found), None) or next(referred, found[0])


def _total(terms: Iterable[Term]) -> Powers:
    counted = (term for term in terms if term.kind != "difference")
    return units.merged(*((s, n * t.weight) for t in counted for s, n in reference(t.unit)))


def _labels(part: Measure) -> list[Unit]:
    """One unit for each reference within it."""
    found = {frozenset(reference(t.unit)): t.unit for t in reversed(part.terms)}
    return [unit for powers, unit in reversed(found.items()) if powers]


def settled(
    part: Measure, unit: Unit | None, inquiry: Inquiry, declared: Kind | None = None
) -> Measure:
    """As one term in `unit`, or in the unit that its references yield."""
    labels, total = _labels(part), _total(part.terms)
    context = [reference(label) for label in labels]
    unit = unit or (part.unit if len(labels) < 2 else _unit_for(part, labels, total))
    wanted = reference(unit)
    same = not labels or set(context[0]) == set(wanted) or not (wanted or labels[0].dimensions)
    if len(labels) < 2 and same:
        found = replace(part, unit=unit)  # one reference throughout, so the number stands
        _check_weights(part, inquiry)
    elif len(labels) == 1 and is_rate(labels[0]) and is_rate(unit):
        found = inquiry.converted(part, unit)
    elif (shift := offset(total, wanted, context)) is not None:
        found = inquiry.restated(part, unit, 1, shift)
    else:
        raise _mismatch(part, total, f"which cannot be stated in {unit.text}")
    for term in part.terms:
        if term.share and is_rate(term.unit) and part.terms[1:] and not is_rate(unit):
            inquiry.ledger.warn(
                CODE, percentage_warning(f"a share in {term.name}", 0.01, term.unit)
            )
    kind: Kind = declared or ("difference" if labels and not total else "point")
    term = Term(part.text, unit, inquiry.value(found.node), kind=kind, exact=part.fixed)
    return replace(found, terms=(term,))


def _unit_for(part: Measure, labels: list[Unit], total: Powers) -> Unit:
    candidates: list[Unit | None] = [DECIBEL, *labels]
    for name, power in (*total, ("", 1)):
        level = units.try_unit("dBm" if name == "mW" else f"dB{name}")
        if level and power == 1:
            candidates.append(
                units.of_symbols((*level.symbols, *(s for s in total if s[0] != name)))
            )
    for unit in filter(None, candidates):
        simple = unit.level and len(unit.symbols) < 3 and all(n % 1 == 0 for _, n in unit.symbols)
        known = dict(unit.dimensions).keys() <= {"length", "time"} or unit in labels
        if simple and known and offset(total, reference(unit)) is not None:
            return unit
    raise _mismatch(part, total, "which is no level")


def _mismatch(part: Measure, total: Powers, problem: str) -> BudgetError:
    result = f"a level referred to {units.of_symbols(total).text}" if total else "a ratio in dB"
    given = listed(dict.fromkeys(f"{t.name} in {t.unit.text}" for t in part.terms))
    return BudgetError(
        f"with {given}, the sum is {result}, {problem}; give a correction in dB, and a factor "
        "that changes the reference its own unit, as dB/m, dBΩ or dB(µV/mW)"
    )


def _check_weights(part: Measure, inquiry: Inquiry) -> None:
    """Levels of one reference may be averaged or subtracted, but not added or scaled."""
    every = [t for t in part.terms if is_absolute(t.unit) and t.kind != "difference"]
    unnamed = [term for term in every if not term.named]
    for terms in (every, unnamed, [term for term in unnamed if term.value] or unnamed):
        weight = sum(term.weight for term in terms)
        if min(abs(weight - whole) for whole in (-1, 0, 1)) < 1e-9:
            return
    inquiry.ledger.warn(
        CODE,
        f"{part.text} adds or scales levels in {part.unit.text}, which multiplies the quantities "
        "that they stand for; give a correction in dB, or add powers as 10^(P / 10)",
    )


def as_number(part: Measure, others: list[Unit], inquiry: Inquiry) -> Measure:
    """A level within a function, as in 10^(P / 10). `others` are the levels in the model."""
    total, labels = _total(part.terms), _labels(part)
    if (shift := offset(total, (), map(reference, labels))) is not None:
        return inquiry.restated(part, DECIBEL, 1, shift)
    for label in filter(is_absolute, labels):
        apart = (u for u in others if is_absolute(u) and offset(reference(u), reference(label)))
        if other := next(apart, None):
            inquiry.ledger.warn(
                CODE,
                f"{part.text} counts as written, in {label.text}, within a function, but the model "
                f"has {other.text} too; convert the level first, in an output of its own",
            )
    return part


def check_reference(used: list[Unit], constants: dict[str, Term], inquiry: Inquiry) -> None:
    """In `P0 * 10^(P / 10)` and `10 * log10(P / P0)`, P0 should be the level's own reference."""
    for unit in filter(is_absolute, used):
        own = units.of_symbols(reference(unit))
        alike = {n: t for n, t in constants.items() if t.unit.dimensions == own.dimensions}
        sizes = [term.value * term.unit.factor / own.factor for term in alike.values()]
        if alike and not any(math.isclose(size, 1) for size in sizes):
            term = next(iter(alike.values()))
            holder = f"{term.name} is" if term.name else "the model has"
            if term.value > 0 and math.isclose(term.value, 10 ** round(math.log10(term.value))):
                inquiry.ledger.warn(
                    CODE,
                    f"a level in {unit.text} refers to 1 {own.text}, but {holder} {term.value:g} "
                    f"{term.unit.text}; if that is meant as its reference, make the two agree",
                )


def warn_of_factor(part: Measure, inquiry: Inquiry) -> None:
    inquiry.ledger.warn(
        CODE,
        f"{part.text} is a level in {part.unit.text}, and was taken as a plain number; add "
        "10 * log10(factor) to a level (20 for an amplitude), or turn it into a ratio with "
        "10^(level / 10). A factor that is meant for the number of dB takes the unit dB/dB",
    )
