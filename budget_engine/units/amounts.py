"""Reads amounts, and converts them to the unit of the quantity that they belong to.

`value_in` reads a value, such as "20.5 °C". `amount` reads the size of an interval, such as an
uncertainty. That may be a sum, as a data sheet writes it: "35 ppm of value + 2 µV".
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol, TypeVar

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.model import sealed
from budget_engine.units import angles, decibels, numbers, temperature_sizes, units
from budget_engine.units.ledger import Ledger
from budget_engine.units.symbols import LENGTH, TIME, symbol
from budget_engine.units.units import PURE, Unit

T = TypeVar("T")
# The words by which an amount refers to the value of its own quantity, as in "1 % of reading".
OWN_VALUE = ("value", "reading", "rdg", "the value", "the reading")
# A data sheet's abbreviations for one step of the display.
_DISPLAY_STEP = re.compile(r"(?i)(?:d|dig|cts?|cnts?|lsd|lsb)")
_DISPLAY_STEP_DIMENSIONS = ((("digit", 1),), (("count", 1),))
_UNIT_AMONG_DIGITS = re.compile(r"^[^ ]*\d[^\W\d]+\d$|\d°[CF]\d$")  # as in 3V3 or 20°C5
_SHORT_TEXT = 40  # characters; a plain number shorter than this skips the full reader
_SECONDS_IN_AN_HOUR = 3600


def quantity(written: object) -> tuple[float, Unit]:
    """Read one number with an optional unit, such as "3.3 V" or "30°15′"."""
    if not isinstance(written, str):
        return numbers.number(written), PURE
    if len(written) < _SHORT_TEXT and numbers.PLAIN.fullmatch(written):
        return numbers.number(float(written)), PURE
    text = numbers.normalised(written)
    if angle := angles.sexagesimal(text):
        return angle
    value, rest = numbers.leading(text)
    if re.match(r"[±(]|\+/?-", rest):
        raise BudgetError(
            f"{quoted(written)} holds an uncertainty; give that as `standard` or `expanded`"
        )
    # Normalising turned · into *. Turn it back for the unit's text, but keep ** as a power.
    unit = units.parse_unit(rest.replace("*", "·").replace("··", "**"))
    if _UNIT_AMONG_DIGITS.search(text) and len(unit.symbols) == 1:
        name, _ = unit.symbols[0]
        if symbol(name).dimensions != LENGTH:  # 5m2 is an area
            raise BudgetError(f"{quoted(written)} has a unit among its digits; write as in 3.3 V")
    return value, unit


class Formulas(Protocol):
    """Evaluates amounts that are formulas. `unit_check.formulas` implements it."""

    def read_plain_or_formula(
        self, written: str, context: "Context", read_plain: Callable[[], T], is_size: bool
    ) -> T | float:
        """Return `read_plain()` if the text is a plain amount, and else the formula's value.

        `is_size` says that the amount is the size of an interval, which cannot be negative.
        """


@dataclass(frozen=True)
class Context:
    """What is known of the quantity that an amount belongs to."""

    unit: Unit  # the quantity's unit, to which the amount is converted
    ledger: Ledger = field(default_factory=Ledger)
    key: str = "value"  # the key under which the amount is written
    # Whether a temperature or a level is a difference. It is None if that is not known.
    difference: bool | None = None
    named: bool = False  # whether the quantity is named like a difference, as dT is
    value: float | None = None  # the quantity's estimate
    resolution: float | None = None  # one step of the display, in `unit`
    # The units of the inputs of which the amount may be a percentage, by name.
    others: Mapping[str, Unit] = field(default_factory=dict)
    # An output's own name. It tells a percentage of the output from a percentage of a reading.
    name: str = ""
    bare: Unit = PURE  # the unit of a number that is written without one, if that is not `unit`
    formulas: "Formulas | None" = None
    whose: str = ""  # the quantity to which the user should add `difference`, if it is another

    def under(self, key: str) -> "Context":
        """Return the context for an amount under another key of the same quantity."""
        return replace(self, key=key)


def conversion(source: Unit, typical: float, context: Context) -> tuple[float, float]:
    """Return the factor and the offset from `source` to the quantity's unit, and list them.

    `typical` is a typical value in `source`. It helps to tell a temperature from a difference.
    """
    source = source or context.bare
    target = context.unit
    if not source:
        return 1, 0
    context.ledger.warn_of_guesses(source)
    if not target:
        raise BudgetError(f"this is in {source.text}, but the quantity has no unit; give `unit`")
    if level_conversion := decibels.conversion(source, target, context.difference):
        factor, offset = level_conversion
    else:
        factor = units.ratio(source, target)
        offset = _temperature_offset(source, typical, context)
    if units.mix_turns_and_angles((source, target)):
        raise BudgetError(
            f"{source.text} and {target.text} differ by 2π for a rotation, but not in the SI; "
            f"write it in {target.text}"
        )
    context.ledger.note_conversion(context.key, source, target, factor, offset)
    return factor, offset


def _temperature_offset(source: Unit, typical: float, context: Context) -> float:
    """Return the offset between two temperature scales, or 0 if the value is a difference.

    If the budget does not say which it is, the size decides. For a quantity in °C:

    - 50 mK is a difference.
    - 20 K may be either, and is refused.
    - 77 K is a temperature, with a warning.
    - 293 K is a temperature. It is warned of only if the quantity is named like a difference.
    """
    target = context.unit
    kelvins = abs(typical * source.factor)
    if context.difference or source.zero == target.zero:
        return 0
    offset = units.offset(source, target)
    if context.difference is not None:
        return offset
    if source.zero is None:
        if kelvins < temperature_sizes.CLEARLY_A_DIFFERENCE:
            return 0
        is_ambiguous = kelvins < temperature_sizes.THERMODYNAMIC
        is_doubtful = kelvins < temperature_sizes.AMBIENT
    else:
        is_ambiguous = abs(typical) < 1
        is_doubtful = kelvins < temperature_sizes.SMALL
    give = f"give {context.whose}".strip()
    remedy = f"write it in {target.text}, or {give} `difference: true` or `false`"
    if is_ambiguous:
        raise BudgetError(
            f"{typical:g} {source.text} may be a temperature or a difference, and the two differ "
            f"in {target.text}; {remedy}"
        )
    if context.named or is_doubtful:
        as_difference = typical * units.ratio(source, target)
        context.ledger.warn(
            "temperature",
            f"{typical:g} {source.text} was taken as a temperature, which is "
            f"{as_difference + offset:.8g} {target.text}; as a difference, it is "
            f"{as_difference:.8g} {target.text}. To settle it, {remedy}",
        )
    return offset


def value_in(written: object, context: Context) -> float:
    """Read a value, which may be a formula, and return it in the quantity's unit."""
    if context.formulas and isinstance(written, str):
        return context.formulas.read_plain_or_formula(
            written, context, lambda: _plain_value(written, context), is_size=False
        )
    return _plain_value(written, context)


def _plain_value(written: object, context: Context) -> float:
    value, source = quantity(written)
    factor, offset = conversion(source, value, context)
    return value * factor + offset


class _Term(NamedTuple):
    """One term of an amount. "5 ppm of 10 V" has the size "5 ppm" and the base "10 V"."""

    size: str
    base: str | None = None

    @property
    def text(self) -> str:
        return self.size if self.base is None else f"{self.size} of {self.base}"

    @property
    def lacks_unit(self) -> bool:
        """Whether the term ends in a number without a unit, as "2" and "1 % of 10" do."""
        ending = self.size if self.base is None else self.base
        if not numbers.digits_of(ending):
            return False
        _, unit_text = numbers.leading(ending)
        return not unit_text


def _split_terms(written: str) -> list[_Term]:
    """Split an amount such as "±(0.1 % rdg + 2 mV)" into its terms."""
    text = re.sub(r"^(?:±|\+/?-) ?", "", numbers.normalised(written))
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    # "% rdg" is short for "% of rdg", and "% rel" for "% of value".
    text = re.sub(r"(%|ppm) ?(?=(?:rdg|reading|range|FS)\b)", r"\1 of ", text)
    text = re.sub(r"(%|ppm) ?rel(?:ative\b|\b\.?)", r"\1 of value", text)
    # Split at each +, unless it starts the text or is the sign of an exponent.
    terms = re.split(r"(?<=.)(?<![0-9.,][eE])(?<!\^) ?\+ ?", text)
    return [_Term(*re.split(r" ?\bof\b ?", term, maxsplit=1)) for term in terms]


def names(written: object, name: str) -> bool:
    """Return whether an amount has a term that ends in "of NAME"."""
    return any(term.base == name for term in _split_terms(str(written)))


def with_unit(written: object, unit: Unit) -> object:
    """Add `unit` to each number in an amount that has none: "1 % + 2" becomes "1 % + 2 mV"."""
    if not isinstance(written, str):
        return f"{numbers.number(written)!r} {unit.text}"
    terms = _split_terms(written)
    if not any(term.lacks_unit for term in terms):
        return written
    texts = [f"{term.text} {unit.text}" if term.lacks_unit else term.text for term in terms]
    return " + ".join(texts)


def amount(written: object, context: Context) -> sealed.Amount:
    """Read the size of an interval, such as "35 ppm of value + 5 ppm of 10 V + 2 µV".

    It may be a formula, and it cannot be negative.
    """
    if not (context.formulas and isinstance(written, str)):
        return _plain_amount(written, context)
    result = context.formulas.read_plain_or_formula(
        written, context, lambda: _plain_amount(written, context), is_size=True
    )
    return result if isinstance(result, sealed.Amount) else sealed.Amount(absolute=result)


def _plain_amount(written: object, context: Context) -> sealed.Amount:
    """Read an amount that is not a formula.

    Each term is absolute, or a fraction of the quantity's own value, or a fraction of an input.
    """
    if not isinstance(written, str):
        size = numbers.number(written)
        _check_not_negative(size, written)
        return sealed.Amount(absolute=size * _interval_factor(PURE, context))
    absolute = 0.0
    relative = 0.0
    of_inputs: dict[str, float] = {}
    for term in _split_terms(written):
        size, unit = _read_display_steps(term.size, context) or quantity(term.size)
        _check_not_negative(size, written)
        if term.base is None and not _is_relative(unit, context, term.size):
            absolute += size * _interval_factor(unit, context)
            continue
        fraction = size * units.ratio(unit, PURE)
        base = "value" if term.base is None else term.base
        text = f"{term.size} of {base}"
        if term.base in context.others:
            factor = _factor_for_base(text, fraction, context.others[base], context)
            of_inputs[base] = of_inputs.get(base, 0) + fraction * factor
        elif base.lower() in OWN_VALUE or base == context.name:
            _factor_for_base(text, fraction, context.unit, context)  # only for its warnings
            relative += fraction
        elif numbers.digits_of(base):
            base_value, base_unit = quantity(base)
            if decibels.is_absolute(base_unit):
                _factor_for_base(text, fraction, base_unit, context)  # only for its warnings
            absolute += fraction * abs(base_value) * _interval_factor(base_unit, context)
        else:
            raise BudgetError(
                f"cannot take a share of {quoted(base)}; write an amount, as in 'of 10 V', or "
                + suggest(base, ["value", *context.others])
            )
    return sealed.Amount(absolute=absolute, relative=relative, of=of_inputs)


def _factor_for_base(text: str, fraction: float, base_unit: Unit, context: Context) -> float:
    """Return the factor from the unit of a percentage's base to the quantity's unit.

    A percentage is taken of the base's number as it is written. That is rarely what is meant for a
    level, or for a temperature on another scale, so both are warned of.
    """
    unit = context.unit
    if base_unit.level and not decibels.is_rate(base_unit):
        message = decibels.percentage_warning(quoted(text), fraction, base_unit)
        context.ledger.warn(decibels.CODE, message)
    elif unit.zero is not None and base_unit.is_temperature and base_unit.zero != unit.zero:
        context.ledger.warn(
            "temperature",
            f"{quoted(text)} is a share of the temperature in {base_unit.text}, not in "
            f"{unit.text}; if that is not meant, state the input in {unit.text}",
        )
    if base_unit and unit:
        return _interval_factor(base_unit, context)
    return units.ratio(base_unit, unit)


def _read_display_steps(term: str, context: Context) -> tuple[float, Unit] | None:
    """Read a data sheet's "1 d" or "2 cts" as steps of the display. Return None for other text.

    For a time, "d" is read as a day instead. For a mass, "ct" is read as a carat.
    """
    if not numbers.digits_of(term) or not term[-1].isalpha():
        return None
    size, word = numbers.leading(term)
    if not _DISPLAY_STEP.fullmatch(word):
        return None
    unit = units.try_unit(word)
    if not unit or unit.dimensions != context.unit.dimensions:
        return size, units.parse_unit("digit")
    is_short_time = unit.dimensions == TIME and context.unit.factor < _SECONDS_IN_AN_HOUR
    if unit.factor != context.unit.factor and (context.resolution or is_short_time):
        context.ledger.warn(
            "unit-guessed",
            f"{quoted(term)} was read as {size * units.ratio(unit, context.unit):g} "
            f"{context.unit.text}; write it so, or as '{size:g} digit' for steps of the display",
        )
    return size, unit


def _check_not_negative(size: float, written: object) -> None:
    if size < 0:
        raise BudgetError(f"{quoted(written)} is negative; write its size without the sign")


def _interval_factor(unit: Unit, context: Context) -> float:
    """Return the factor that converts an interval to the quantity's unit, and list it."""
    counts_steps = unit.dimensions in _DISPLAY_STEP_DIMENSIONS
    if counts_steps and unit.dimensions != context.unit.dimensions:
        if not context.resolution:
            raise BudgetError(f"{unit.text} are steps of the display; give `resolution` too")
        context.ledger.note_conversion(context.key, unit, context.unit, context.resolution)
        return context.resolution
    if not context.unit and unit.flavour == "ratio":
        factor = units.ratio(unit, PURE)
        context.ledger.note_conversion(context.key, unit, PURE, factor)
        return factor
    factor, _ = conversion(unit, 0, replace(context, difference=True))
    return factor


def _is_relative(unit: Unit, context: Context, term: str) -> bool:
    """Return whether a term without "of" is a fraction of the quantity's value.

    "0.1 %" is relative for a quantity in V, and absolute for a quantity in %. Where it could be
    either, as for a quantity in mV/V or in %RH, it is refused.
    """
    if unit.flavour != "ratio":
        return False
    if context.unit.dimensions:
        return True
    # µV/V on an input in mV/V is a plain conversion, but % on that input could mean either.
    is_quotient = len(unit.symbols) > 1
    if context.unit.flavour != "ratio" or (len(context.unit.symbols) > 1 and not is_quotient):
        raise _unclear_percentage(term, unit, context.unit)
    # A coarser unit than the quantity's, such as % on an input in ppm, may be meant as relative.
    if not is_quotient and unit.factor > context.unit.factor and context.value != 0:
        size, _ = quantity(term)
        absolute = f"{size * units.ratio(unit, context.unit):g} {context.unit.text}"
        context.ledger.warn(
            "unit-assumed",
            f"{quoted(term)} was taken as {absolute}, and not as relative; write "
            f"'{term} of value' or '{absolute}'",
        )
    return False


def _unclear_percentage(term: str, term_unit: Unit, quantity_unit: Unit) -> BudgetError:
    """Return the error for a term that may be relative or absolute, with what to write instead."""
    size, _ = quantity(term)
    if quantity_unit.flavour == "level":
        in_decibels = 10 * math.log10(1 + size * term_unit.factor)
        return BudgetError(
            f"{quoted(term)} is unclear on a level; write '{in_decibels:.2g} dB' "
            "for that share of the power (twice as much for an amplitude)"
        )
    if quantity_unit.flavour == "ratio":
        size *= term_unit.factor / quantity_unit.factor
    elif quantity_unit.flavour != "humidity":
        size *= term_unit.factor
    absolute = f"{size:g} {quantity_unit.text}".strip()
    return BudgetError(
        f"{quoted(term)} may be relative or absolute here; write '{term} of value' or '{absolute}'"
    )
