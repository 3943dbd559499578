"""Amounts: a number with a unit, or a sum of such terms as a data sheet writes it."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol, TypeVar

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.model import sealed
from budget_engine.units import angles, decibels, numbers, temperature_sizes, units
from budget_engine.units.ledger import Ledger
from budget_engine.units.symbols import LENGTH, TIME, symbol
from budget_engine.units.units import PURE, Unit

T = TypeVar("T")
OWN_VALUE = ("value", "reading", "rdg", "the value", "the reading")
_STEPS = re.compile(r"(?i)(?:d|dig|cts?|cnts?|lsd|lsb)")


def quantity(written: object) -> tuple[float, Unit]:
    if not isinstance(written, str) or (len(written) < 40 and numbers.PLAIN.fullmatch(written)):
        plain = float(written) if isinstance(written, str) else written
        return numbers.number(plain), PURE
    text = numbers.normalised(written)
    if angle := angles.sexagesimal(text):
        return angle
    value, rest = numbers.leading(text)
    if re.match(r"[±(]|\+/?-", rest):
        raise BudgetError(
            f"{quoted(written)} holds an uncertainty; give that as `standard` or `expanded`"
        )
    unit = units.parse_unit(rest.replace("*", "·").replace("··", "**"))
    among = re.search(r"^[^ ]*\d[^\W\d]+\d$|\d°[CF]\d$", text) and len(unit.symbols) == 1
    if among and symbol(unit.symbols[0][0]).dimensions != LENGTH:
        raise BudgetError(f"{quoted(written)} has a unit among its digits; write as in 3.3 V")
    return value, unit


class Formulas(Protocol):
    """Works out what is more than a number with a unit, or a sum of such terms."""

    def either(
        self, written: str, context: "Context", plain: Callable[[], T], size: bool
    ) -> T | float:
        """`plain()`, or else the formula's value. A `size` is an interval, and not negative."""


@dataclass(frozen=True)
class Context:
    """What an amount belongs to. `others` are the inputs that it may be a share of."""

    unit: Unit
    ledger: Ledger = field(default_factory=Ledger)
    key: str = "value"  # under which it was written
    difference: bool | None = None  # whether a value is one, where that is known
    named: bool = False  # whether the quantity's name is that of a difference
    value: float | None = None
    resolution: float | None = None
    others: Mapping[str, Unit] = field(default_factory=dict)
    name: str = ""  # an output's own, by which a share of it can be told from one of a reading
    bare: Unit = PURE  # of a number with no unit, where that is not `unit`
    formulas: "Formulas | None" = None
    whose: str = ""  # the quantity that takes `difference`, where that is another

    def under(self, key: str) -> "Context":
        return replace(self, key=key)


def conversion(source: Unit, typical: float, context: Context) -> tuple[float, float]:
    """The factor and offset for values of about this size."""
    source, target = source or context.bare, context.unit
    if not context.ledger.read(source):
        return 1, 0
    if not target:
        raise BudgetError(f"this is in {source.text}, but the quantity has no unit; give `unit`")
    factor, offset = decibels.conversion(source, target, context.difference) or (
        units.ratio(source, target),
        _temperature_offset(source, typical, context),
    )
    if units.mix_turns_and_angles((source, target)):
        raise BudgetError(
            f"{source.text} and {target.text} differ by 2π for a rotation, but not in the SI; "
            f"write it in {target.text}"
        )
    context.ledger.converted(context.key, source, target, factor, offset)
    return factor, offset


def _temperature_offset(source: Unit, typical: float, context: Context) -> float:
    target, size = context.unit, abs(typical * source.factor)
    if context.difference or source.zero == target.zero:
        return 0
    offset = units.offset(source, target)
    if context.difference is not None:
        return offset
    if source.zero is None and size < 2:
        return 0  # a correction of 50 mK
    give = f"give {context.whose}".strip()
    settle = f"write it in {target.text}, or {give} `difference: true` or `false`"
    if size < temperature_sizes.THERMODYNAMIC if source.zero is None else abs(typical) < 1:
        raise BudgetError(
            f"{typical:g} {source.text} may be a temperature or a difference, and the two differ "
            f"in {target.text}; {settle}"
        )
    if context.named or size < (
        temperature_sizes.AMBIENT if source.zero is None else temperature_sizes.SMALL
    ):
        plain = typical * units.ratio(source, target)
        context.ledger.warn(
            "temperature",
            f"{typical:g} {source.text} was taken as a temperature, which is {plain + offset:.8g} "
            f"{target.text}; as a difference, it is {plain:.8g} {target.text}. To settle it, "
            + settle,
        )
    return offset


def value_in(written: object, context: Context) -> float:
    if context.formulas and isinstance(written, str):
        return context.formulas.either(written, context, lambda: _value(written, context), False)
    return _value(written, context)


def _value(written: object, context: Context) -> float:
    value, source = quantity(written)
    factor, offset = conversion(source, value, context)
    return value * factor + offset


def _terms(written: str) -> list[list[str]]:
    """Each term of a sum: its size, and what it is a share of, if it says."""
    text = re.sub(r"^(?:±|\+/?-) ?", "", numbers.normalised(written))
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    text = re.sub(r"(%|ppm) ?(?=(?:rdg|reading|range|FS)\b)", r"\1 of ", text)
    text = re.sub(r"(%|ppm) ?rel(?:ative\b|\b\.?)", r"\1 of value", text)
    terms = re.split(r"(?<=.)(?<![0-9.,][eE])(?<!\^) ?\+ ?", text)
    return [re.split(r" ?\bof\b ?", term, maxsplit=1) for term in terms]


def names(written: object, name: str) -> bool:
    """Whether an amount is a share of the quantity of that name, in so many words."""
    return any(term[1:] == [name] for term in _terms(str(written)))


def with_unit(written: object, unit: Unit) -> object:
    """An amount with `unit` after each bare number in it."""

    def is_bare(text: str) -> bool:
        return bool(numbers.digits_of(text)) and not numbers.leading(text)[1]

    if not isinstance(written, str):
        return f"{numbers.number(written)!r} {unit.text}"
    terms = _terms(written)
    if not any(is_bare(term[-1]) for term in terms):
        return written
    return " + ".join(" of ".join(term) + f" {unit.text}" * is_bare(term[-1]) for term in terms)


def amount(written: object, context: Context) -> sealed.Amount:
    """An interval that cannot be negative, such as `35 ppm of value + 5 ppm of 10 V + 2 µV`."""
    if not (context.formulas and isinstance(written, str)):
        return _amount(written, context)
    found = context.formulas.either(written, context, lambda: _amount(written, context), True)
    return found if isinstance(found, sealed.Amount) else sealed.Amount(absolute=found)


def _amount(written: object, context: Context) -> sealed.Amount:
    if not isinstance(written, str):
        size = _positive(numbers.number(written), written)
        return sealed.Amount(absolute=size * _in_unit(PURE, context))
    absolute, relative, shares = 0.0, 0.0, dict[str, float]()
    for head, *base in _terms(written):
        size, unit = _steps(head, context) or quantity(head)
        size = _positive(size, written)
        if not base and not _is_relative(unit, context, head):
            absolute += size * _in_unit(unit, context)
            continue
        share, whole = size * units.ratio(unit, PURE), base[0] if base else "value"
        if whole in context.others and base:
            scale = _scale_of_share(f"{head} of {whole}", share, context.others[whole], context)
            shares[whole] = shares.get(whole, 0) + share * scale
        elif whole.lower() in OWN_VALUE or whole == context.name:
            _scale_of_share(f"{head} of {whole}", share, context.unit, context)
            relative += share
        elif numbers.digits_of(whole):
            size, unit = quantity(whole)
            if decibels.is_absolute(unit):
                _scale_of_share(f"{head} of {whole}", share, unit, context)
            absolute += share * abs(size) * _in_unit(unit, context)
        else:
            raise BudgetError(
                f"cannot take a share of {quoted(whole)}; write an amount, as in 'of 10 V', or "
                + suggest(whole, ["value", *context.others])
            )
    return sealed.Amount(absolute=absolute, relative=relative, of=shares)


def _scale_of_share(text: str, share: float, whole: Unit, context: Context) -> float:
    """A share is taken of the number as it stands, which for a level or a scale says little."""
    own = context.unit
    if whole.level and not decibels.is_rate(whole):
        context.ledger.warn(decibels.CODE, decibels.share_warning(quoted(text), share, whole))
    elif own.zero is not None and whole.is_temperature and whole.zero != own.zero:
        context.ledger.warn(
            "temperature",
            f"{quoted(text)} is a share of the temperature in {whole.text}, not in {own.text}; "
            f"if that is not meant, state the input in {own.text}",
        )
    return _in_unit(whole, context) if whole and own else units.ratio(whole, own)


def _steps(term: str, context: Context) -> tuple[float, Unit] | None:
    """A data sheet's `1 d` or `2 cts`, unless it may be a day on a time or a carat on a mass."""
    if not numbers.digits_of(term) or not term[-1].isalpha():
        return None
    size, word = numbers.leading(term)
    if not _STEPS.fullmatch(word):
        return None
    unit = units.try_unit(word)
    if not unit or unit.dimensions != context.unit.dimensions:
        return size, units.parse_unit("digit")
    small = unit.dimensions == TIME and context.unit.factor < 3600
    if unit.factor != context.unit.factor and (context.resolution or small):
        context.ledger.warn(
            "unit-guessed",
            f"{quoted(term)} was read as {size * units.ratio(unit, context.unit):g} "
            f"{context.unit.text}; write it so, or as '{size:g} digit' for steps of the display",
        )
    return size, unit


def _positive(size: float, written: object) -> float:
    if size < 0:
        raise BudgetError(f"{quoted(written)} is negative; write its size without the sign")
    return size


def _in_unit(unit: Unit, context: Context) -> float:
    steps = unit.dimensions in ((("digit", 1),), (("count", 1),))
    if steps and unit.dimensions != context.unit.dimensions:
        if not context.resolution:
            raise BudgetError(f"{unit.text} are steps of the display; give `resolution` too")
        context.ledger.converted(context.key, unit, context.unit, context.resolution)
        return context.resolution
    if not context.unit and unit.flavour == "ratio":
        context.ledger.converted(context.key, unit, PURE, units.ratio(unit, PURE))
        return units.ratio(unit, PURE)
    return conversion(unit, 0, replace(context, difference=True))[0]


def _is_relative(unit: Unit, context: Context, term: str) -> bool:
    own = context.unit
    if unit.flavour != "ratio":
        return False
    if own.dimensions:
        return True
    # µV/V on an input in mV/V is a plain conversion, but % on it could mean either.
    if own.flavour == "ratio" and (len(own.symbols) == 1 or len(unit.symbols) > 1):
        if len(unit.symbols) == 1 and unit.factor > own.factor and context.value != 0:
            absolute = f"{quantity(term)[0] * units.ratio(unit, own):g} {own.text}"
            context.ledger.warn(
                "unit-assumed",
                f"{quoted(term)} was taken as {absolute}, and not as relative; write "
                f"'{term} of value' or '{absolute}'",
            )
        return False
    size = quantity(term)[0]
    if own.flavour == "level":
        decibels = 10 * math.log10(1 + size * unit.factor)
        raise BudgetError(
            f"{quoted(term)} is unclear on a level; write '{decibels:.2g} dB' "
            "for that share of the power (twice as much for an amplitude)"
        )
    if own.flavour != "humidity":
        size *= unit.factor / (own.factor if own.flavour == "ratio" else 1)
    absolute = f"{size:g} {own.text}".strip()
    raise BudgetError(
        f"{quoted(term)} may be relative or absolute here; write '{term} of value' or '{absolute}'"
    )
