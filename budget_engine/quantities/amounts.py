"""Amounts: a number with a unit, or a sum of such terms as a data sheet writes it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from budget_engine import sealed
from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.quantities import numbers, units
from budget_engine.quantities.units import PURE, Unit

_OWN_VALUE = ("value", "reading", "rdg", "the value", "the reading")
THERMODYNAMIC = 50  # kelvin; from here up a quantity is taken for a temperature, not an interval


def quantity(written: object) -> tuple[float, Unit]:
    if not isinstance(written, str) or (len(written) < 40 and numbers.PLAIN.fullmatch(written)):
        plain = float(written) if isinstance(written, str) else written
        return numbers.number(plain), PURE
    value, rest = numbers.leading(numbers.normalised(written))
    if re.match(r"[±(]|\+/?-", rest):
        raise BudgetError(
            f"{quoted(written)} holds an uncertainty; give that as `standard` or `expanded`"
        )
    return value, units.parse_unit(rest.replace("*", "·").replace("··", "**"))


def conversion(
    source: Unit, target: Unit, typical: float, interval: bool | None
) -> tuple[float, float]:
    """The factor and offset for a value. `interval` says if it is a difference, where known."""
    if not source:
        return 1, 0
    if not target:
        raise BudgetError(f"this is in {source.text}, but the quantity has no unit; give `unit`")
    factor = units.ratio(source, target)
    if units.mix_turns_and_angles((source, target)):
        raise BudgetError(
            f"{source.text} and {target.text} differ by 2π for a rotation, but not in the SI; "
            f"write it in {target.text}"
        )
    if interval or source.zero == target.zero:
        return factor, 0
    size = abs(typical * source.factor)
    if interval is None and source.zero is None and size < 2:
        return factor, 0  # a correction of 50 mK
    unclear = size < THERMODYNAMIC if source.zero is None else abs(typical) < 1
    if interval is None and unclear:
        raise BudgetError(
            f"{typical:g} {source.text} may be a temperature or a difference, and the two differ "
            f"in {target.text}; write it in {target.text}"
        )
    return factor, units.offset(source, target)


def value_in(written: object, unit: Unit, interval: bool | None = None) -> float:
    value, source = quantity(written)
    factor, offset = conversion(source, unit, value, interval)
    return value * factor + offset


@dataclass(frozen=True)
class Context:
    """What an amount belongs to. `others` are the inputs that it may be a share of."""

    unit: Unit
    resolution: float | None = None
    others: Mapping[str, Unit] = field(default_factory=dict)


def amount(written: object, context: Context) -> sealed.Amount:
    """An interval that cannot be negative, such as `35 ppm of value + 5 ppm of 10 V + 2 µV`."""
    if not isinstance(written, str):
        return sealed.Amount(absolute=_positive(numbers.number(written), written))
    text = re.sub(r"^(?:±|\+/?-) ?", "", numbers.normalised(written))
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
    text = re.sub(r"(%|ppm) ?(?=(?:rdg|reading|range|FS)\b)", r"\1 of ", text)
    absolute, relative, shares = 0.0, 0.0, dict[str, float]()
    for term in re.split(r"(?<=.)(?<![0-9.,][eE])(?<!\^) ?\+ ?", text):
        head, *base = re.split(r" ?\bof\b ?", term, maxsplit=1)
        size, unit = quantity(head)
        size = _positive(size, written)
        if not base:
            if _is_relative(unit, context.unit, term):
                relative += size * units.ratio(unit, PURE)
            else:
                absolute += size * _in_unit(unit, context)
            continue
        share = size * units.ratio(unit, PURE)
        if base[0] in context.others:
            scale = units.ratio(context.others[base[0]], context.unit)
            shares[base[0]] = shares.get(base[0], 0) + share * scale
        elif base[0].lower() in _OWN_VALUE:
            relative += share
        elif numbers.digits_of(base[0]):
            whole, unit = quantity(base[0])
            absolute += share * abs(whole) * _in_unit(unit, context)
        else:
            raise BudgetError(
                f"cannot take a share of {quoted(base[0])}; write an amount, as in 'of 10 V', or "
                + suggest(base[0], ["value", *context.others])
            )
    return sealed.Amount(absolute=absolute, relative=relative, of=shares)


def _positive(size: float, written: object) -> float:
    if size < 0:
        raise BudgetError(f"{quoted(written)} is negative; write its size without the sign")
    return size


def _in_unit(unit: Unit, context: Context) -> float:
    steps = unit.dimensions in ((("digit", 1),), (("count", 1),))
    if steps and unit.dimensions != context.unit.dimensions:
        if not context.resolution:
            raise BudgetError(f"{unit.text} are steps of the display; give `resolution` too")
        return context.resolution
    if not context.unit and unit.flavour == "ratio":
        return units.ratio(unit, PURE)
    return conversion(unit, context.unit, 0, interval=True)[0]


def _is_relative(unit: Unit, own: Unit, term: str) -> bool:
    if unit.flavour != "ratio":
        return False
    if own.dimensions:
        return True
    # µV/V on an input in mV/V is a plain conversion, but % on it could mean either.
    if own.flavour == "ratio" and (len(own.symbols) == 1 or len(unit.symbols) > 1):
        return False
    size = quantity(term)[0]
    if own.flavour == "level":
        decibels = 10 * math.log10(1 + size * unit.factor)
        raise BudgetError(
            f"{quoted(term)} is unclear on a level; write '{term} of value' or '{decibels:.2g} dB' "
            "for that share of the power (twice as much for an amplitude)"
        )
    absolute = f"{size:g} {own.text}" if own.flavour == "humidity" else None
    if not absolute:
        scale = own.factor if own.flavour == "ratio" else 1
        absolute = f"{size * unit.factor / scale:g} {own.text}".strip()
    raise BudgetError(
        f"{quoted(term)} may be relative or absolute here; write '{term} of value' or '{absolute}'"
    )
