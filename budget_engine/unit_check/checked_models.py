"""A whole model in its output's unit, with a warning for each open question that matters."""

import math
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.functions import FUNCTIONS
from budget_engine.rounding import with_unit
from budget_engine.unit_check import by_hand, levels, measures, temperatures
from budget_engine.unit_check.checker import Checker
from budget_engine.unit_check.measures import Kind, Measure, Term
from budget_engine.unit_check.pass_state import Inquiry, Question
from budget_engine.units import angles, decibels, units
from budget_engine.units.ledger import Ledger
from budget_engine.units.symbols import symbol
from budget_engine.units.units import PURE, Unit

_MOST_QUESTIONS = 12
_PRESSURE = (("length", -1), ("mass", 1), ("time", -2))
_TORQUE = (("length", 2), ("mass", 1), ("time", -2))
_POWER = (("length", 2), ("mass", 1), ("time", -3))


@dataclass(frozen=True)
class Wanted:
    """What an output says of itself. `expected` is a second sign of a temperature's kind."""

    unit: Unit | None = None
    declared: Kind | None = None
    expected: Kind | None = None


def check(
    model: tree.Node,
    wanted: Wanted,
    known: Mapping[str, Measure],
    values: Mapping[str, float],
    ledger: Ledger,
) -> Measure:
    """`known` holds the inputs and outputs, and `values` their rough values."""
    inquiry = Inquiry(values, ledger)
    found = _asking(partial(_one_pass, model, wanted, known), inquiry)
    used = {
        name: known[name] for name in tree.names(model) if name in known and not known[name].curve
    }
    by_hand.Search(known, found.unit, ledger).run(found.node)
    _check_turns(
        model,
        [*(p.unit for p in used.values()), *_written_units(model), wanted.unit or PURE],
        ledger,
    )
    _check_normal_volumes([part.unit for part in used.values()], found.unit, ledger)
    if any(isinstance(node, tree.Power | tree.Call) for node in tree.walk(model)):
        constants = {n: Term(n, part.unit, values[n]) for n, part in used.items() if part.fixed}
        for node in (node for node in tree.walk(model) if isinstance(node, tree.Quantity)):
            constants[tree.unparse(node)] = Term("", units.parse_unit(node.unit), node.value)
        # The result's own reference matters only where no input brings one that it converts from.
        given = [part.unit for part in used.values() if decibels.is_absolute(part.unit)]
        levels.check_reference(given or [found.unit], constants, inquiry)
    if isinstance(model, tree.Sum) and any(sign < 0 for sign, _ in model.terms[1:]):
        angles.check_difference(found.text, inquiry.value(found.node), found.unit, ledger)
    return found


def restated(part: Measure, wanted: Wanted, values: Mapping[str, float], ledger: Ledger) -> Measure:
    """Another budget's output, in the unit that it is wanted in here."""
    return _asking(partial(_in_unit, part, wanted), Inquiry(values, ledger))


def _asking(one_pass: Callable[[Inquiry], Measure], inquiry: Inquiry) -> Measure:
    found = one_pass(inquiry)
    for question in list(inquiry.questions)[:_MOST_QUESTIONS]:
        _ask(question, found, one_pass(Inquiry(inquiry.values, reversed=question)), inquiry)
    return found


def _written_units(model: tree.Node) -> list[Unit]:
    written = (node.unit for node in tree.walk(model) if isinstance(node, tree.Quantity))
    return [unit for text in written if (unit := units.try_unit(text))]


def _one_pass(
    model: tree.Node, wanted: Wanted, known: Mapping[str, Measure], inquiry: Inquiry
) -> Measure:
    unit = wanted.unit
    checker = Checker(
        known, {*tree.names(model), *tree.functions(model)}, inquiry, unit, _written_units(model)
    )
    found = checker.measure(model, unit)
    if unit is not None and not any(checker.units) and not found.unit:
        if unit.flavour != "ratio":  # with no units to convert, the output's is a label
            label = measures.named(
                found.text, unit, inquiry.value(found.node), kind=wanted.declared
            )
            return replace(label, node=found.node)
        inquiry.ledger.warn(
            "unit-assumed",
            f"the inputs have no unit, so the result is a pure number and was multiplied by "
            f"{1 / unit.factor:g} to give {unit.text}; if they are in {unit.text}, say so",
        )
    if (
        unit
        and unit.level
        and not any(symbol(s).flavour == "level" for u in checker.units for s, _ in u.symbols)
    ):
        calls = (node.function for node in tree.walk(model) if isinstance(node, tree.Call))
        if not any(name in FUNCTIONS and FUNCTIONS[name].units == "level" for name in calls):
            raise BudgetError(f"a ratio is not a level in {unit.text}; write 20 * log10(…)")
    if unit is not None and not _converts_specially(found.unit, unit):
        try:
            units.ratio(found.unit, unit)
        except BudgetError as error:
            if not found.is_zero:
                raise BudgetError(f"the model's result does not fit `unit`: {error}") from None
    return _in_unit(found, wanted, inquiry)


def _converts_specially(source: Unit, target: Unit) -> bool:
    return bool(target.level) and (bool(source.level) or not source)


def _in_unit(found: Measure, wanted: Wanted, inquiry: Inquiry) -> Measure:
    """With its temperatures or levels settled, as one quantity."""
    unit = wanted.unit
    if found.unit.is_temperature:
        return temperatures.settled(found, unit, inquiry, wanted.declared, wanted.expected)
    if _converts_specially(found.unit, found.unit if unit is None else unit):
        return levels.settled(found, unit, inquiry, wanted.declared)
    measures.check_kind(wanted.declared, unit or PURE)
    found = replace(inquiry.converted(found, found.unit if unit is None else unit), line=None)
    if found.unit.is_temperature:  # a model that is 0
        return replace(measures.named("0", found.unit, 0, kind=wanted.declared), node=found.node)
    return replace(found, terms=())


def _ask(question: Question, taken: Measure, other: Measure, inquiry: Inquiry) -> None:
    """With the estimates moved a little, a question that touches only u shows too."""
    moved = Inquiry({name: _moved(name, inquiry.values[name]) for name in tree.names(taken.node)})
    scale = units.ratio(other.unit, taken.unit) if other.unit != taken.unit else 1
    first, second = inquiry.value(taken.node), inquiry.value(other.node)
    if not _differ(moved.value(taken.node), moved.value(other.node) * scale):
        return
    one, another = (
        with_unit(f"{x:.8g}", m.unit.text) for x, m in ((first, taken), (second, other))
    )
    if not _differ(first, second * scale):
        another = "the same with another uncertainty"
    inquiry.ledger.warn(
        temperatures.CODE,
        f"{question.taken}, which gives {one}; {question.other}, it gives {another}. To settle it, "
        f"{question.remedy}",
    )


def _moved(name: str, value: float) -> float:
    step = 1e-3 * (1 + zlib.crc32(name.encode()) / 2**32)
    return value * (1 + step) if value else step


def _differ(a: float, b: float) -> bool:
    return not math.isclose(a, b, rel_tol=1e-11) and not (math.isnan(a) and math.isnan(b))


def _check_turns(model: tree.Node, used: list[Unit], ledger: Ledger) -> None:
    if {"pi", "π"} & set(tree.names(model)):
        return
    literals = any(type(node) is tree.Number for node in tree.walk(model))
    shaft = any(name == "rpm" for unit in used for name, _ in unit.symbols)
    if shaft and not literals and {_TORQUE, _POWER} <= {unit.dimensions for unit in used}:
        ledger.warn(
            "turns",
            "rpm counts turns, and units do not bring in the 2π that a shaft's power needs; write "
            "it, as in 2 * pi * n * M",
        )
    elif units.mix_turns_and_angles(used):
        ledger.warn(
            "turns",
            "the model mixes turns a second (Hz, rpm) with an angle a second, and units do not "
            "bring in the 2π between them; write it, as in 2 * pi * f",
        )


def _check_normal_volumes(used: list[Unit], result: Unit, ledger: Ledger) -> None:
    """Only a pressure and a temperature can turn a volume at normal conditions into a real one."""
    normal = [unit for unit in (*used, result) if any(symbol(s).normal for s, _ in unit.symbols)]
    if not normal or any(unit.dimensions == _PRESSURE for unit in used):
        return
    for unit in (*used, result):
        if unit not in normal and unit.dimensions == normal[0].dimensions:
            ledger.warn(
                "unit-assumed",
                f"{normal[0].text} is at normal conditions and {unit.text} is not, yet they were "
                "taken to be alike; correct for pressure and temperature, or keep to one of them",
            )
