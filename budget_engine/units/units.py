"""Reads a unit as a product of powers of symbols, and converts between units."""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from budget_engine.errors import BudgetError, quoted
from budget_engine.units.numbers import normalised
from budget_engine.units.symbols import RATE, SPELLINGS, TEMPERATURE, Powers, Symbol, symbol

# Where each temperature scale starts.
_SCALE_ZEROS = {"°C": 273.15, "°F": 459.67 * 5 / 9}  # in kelvin
# Patterns and their replacements, applied in this order before a unit is parsed. They cover the
# spellings that contain the grammar's own signs, or that may be in any letter case.
_RESPELLINGS = (
    (r"(?i)% ?r\.? ?[hf]\.?(?!\w)", "%RH"),
    (r"(?i)(?:[°º˚] ?|deg ?|deg_)C(?!\w)|℃|(?:degrees?[ _])?celsius", "°C"),
    (r"(?i)(?:[°º˚] ?|deg ?|deg_)F(?!\w)|℉|(?:degrees?[ _])?fahrenheit", "°F"),
    (r"(?i)ohms?(?=c?m\b|\b)|\u2126", "Ω"),
    (r"(?i)(?:(?<=V)|(?<=\bA)|(?<=\b[mµuk]A)) ?(?:DC|AC|rms|eff)\b", ""),
    (r"(?i)percent", "%"),
    (r"(?i)permille", "‰"),
    (r"(?i)\bdgts?\b", "digit"),
    (r"dB ?\((?:1/m|m\^?-1)\)", "dB/m"),
    (r"dB ?\(([^()\d]+\d?)\)|dB (SPL|FS)\b", r"dB\1\2"),
    (r"\u03bc|(?<=dB)u|u(?=°C)", "µ"),
    (r"(?i)[°º˚] ?K\b|\bdeg K\b", "K"),
    (r"[°º](?![CF])", "deg"),
    ("''|\"", "″"),
    ("'", "′"),
    (r"\b[rU]/min\b", "rpm"),
    (r"\b(mm|cm|in)\.? ?(?:W\.?[CGS]\b\.?|CE\b)", r"\1H2O"),
    (r"\b(mm|cm|in)\.? (Hg|H2O)\b", r"\1\2"),
    (r"(?<=/)mn\b", "min"),
    (r"\b(ft|in)-(lb|oz)s?\b|\b(lb|oz)s?-(ft|in)\b", r"\1\4*\2\3f"),  # a torque
    (r"\b(ft|in)-(lbf|ozf)\b|\b(lbf|ozf)-(ft|in)\b|(N)-(c?m)\b", r"\1\3\5*\2\4\6"),
    (r"√(\w+)|sqrt\((\w+)\)", r"\1\2^0.5"),
)
# A percentage by mass, volume or amount, such as wt% or % (v/v).
_COMPOSITION = re.compile(
    r"(?i)(?:wt|vol|mol|at|mass|Gew)[. -]*%|% ?\(?(?:[wvm]/[wvm]|wt|vol|mol)\.?\)?"
)
# One token of a unit: "(", "/", "*", or else ")", a symbol or a leading 1 with an optional power.
# A power without ^ has one digit, so the 15 of 30°15′ and the 30 of 1h30min are not powers.
_TOKEN = re.compile(
    r" ?(?:(?P<open>\()|(?P<divide>/)|(?P<times>[*.])|"
    r"(?:(?P<close>\))|(?P<symbol>[a-zA-Z]+H2O|[^\s\d*/^().+-]+)|(?:^|(?<=\())1(?![\d^-]))"
    r"(?:\^(?P<power>-?\d{1,2}(?:\.\d+)?)|(?P<digit_power>-?[1-9]|-?0\.5)(?!\.?\d)|"
    r"\^\((?P<numerator>-?\d{1,2})(?:/(?P<denominator>[1-9]))?\))?)"
)
# Fractional powers such as 1/3 do not add up exactly. A power below this counts as zero.
_NEGLIGIBLE_POWER = 1e-6
_MAX_DECADES = 100  # in a unit's factor, which keeps conversions within the range of a float


def merged(*powers: tuple[str, float]) -> Powers:
    """Multiply (name, power) pairs: add the powers of each name, and drop those that cancel."""
    totals: dict[str, float] = {}
    for name, power in powers:
        totals[name] = totals.get(name, 0) + power
    return tuple(
        (name, round(power, 9)) for name, power in totals.items() if abs(power) > _NEGLIGIBLE_POWER
    )


def raised(powers: Iterable[tuple[str, float]], exponent: float) -> Powers:
    """Raise a product of (name, power) pairs to an exponent."""
    return tuple((name, power * exponent) for name, power in powers)


def dimensions_of(symbols: Powers) -> Powers:
    """Return the dimensions of a product of symbols, sorted by name."""
    factors: list[tuple[str, float]] = []
    for name, power in symbols:
        factors += raised(symbol(name).dimensions, power)
    return tuple(sorted((dimension, round(power, 6)) for dimension, power in merged(*factors)))


@dataclass(frozen=True)
class Unit:
    """A unit, as its text and its symbols. A unit without symbols is false in an `if`."""

    text: str = ""
    symbols: Powers = ()

    def __bool__(self) -> bool:
        return bool(self.symbols)

    def __str__(self) -> str:
        """Describe the unit for a message, as in "km/h (length/time)"."""
        if not self.dimensions:
            return self.text or "a pure number"
        return f"{self.text} ({_format_powers(self.dimensions)})"

    @cached_property
    def factor(self) -> float:
        """The factor that converts to the coherent SI unit: 0.001 for mV."""
        decades = [abs(math.log10(symbol(name).factor) * power) for name, power in self.symbols]
        if sum(decades) > _MAX_DECADES:
            raise BudgetError(f"the unit {quoted(self.text)} is too large or small; rescale it")
        return math.prod(symbol(name).factor ** power for name, power in self.symbols)

    @cached_property
    def dimensions(self) -> Powers:
        """The dimensions, sorted by name. They are empty for a dimensionless unit."""
        return dimensions_of(self.symbols)

    @cached_property
    def flavour(self) -> str:
        """What a dimensionless unit measures: "ratio", "humidity", "angle" or "level".

        It is empty for a unit with dimensions, and for a pure number.
        """
        if self.dimensions or not self:
            return ""
        for name, _ in self.symbols:
            flavour = symbol(name).flavour
            if flavour not in ("", "ratio"):
                return flavour
        return "ratio"

    @cached_property
    def zero(self) -> float | None:
        """Where the scale starts, in kelvin, for °C and °F. It is None for any other unit."""
        if len(self.symbols) != 1:
            return None
        name, power = self.symbols[0]
        return _SCALE_ZEROS.get(name) if power == 1 else None

    @cached_property
    def level(self) -> str:
        """The decibel symbol, such as dBµV in dBµV/m.

        It is empty unless the unit has exactly one such symbol, to the power 1.
        """
        levels = [(name, power) for name, power in self.symbols if symbol(name).flavour == "level"]
        if len(levels) != 1:
            return ""
        name, power = levels[0]
        return name if power == 1 else ""

    @cached_property
    def is_temperature(self) -> bool:
        """Whether this is a unit of temperature or of temperature difference."""
        return self.dimensions == TEMPERATURE and not self.level


PURE = Unit()  # the unit of a pure number


def _format_powers(powers: Powers) -> str:
    """Write a product of powers as text, such as "J/(kg·K)"."""
    numerator = [_format_power(name, power) for name, power in powers if power > 0]
    denominator = [_format_power(name, -power) for name, power in powers if power < 0]
    above = "·".join(numerator)
    below = "·".join(denominator)
    if not denominator:
        return above
    if len(denominator) > 1:
        below = f"({below})"
    return f"{above or 1}/{below}"


def _format_power(name: str, power: float) -> str:
    return name if power == 1 else f"{name}^{power:.9g}"


def of_symbols(symbols: Powers) -> Unit:
    """Build a unit from its symbols, and write its text from them."""
    return Unit(_format_powers(symbols), symbols)


@lru_cache(maxsize=1024)
def parse_unit(written: str) -> Unit:
    """Read a unit, such as "J/(kg·K)", "m s-2" or "deg C". Refuse one that is not clear."""
    text = normalised(written).replace("**", "^")
    for pattern, spelling in _RESPELLINGS:
        text = re.sub(pattern, spelling, text)
    if _COMPOSITION.fullmatch(text):
        raise BudgetError(
            f"{quoted(written)} would convert as any percentage does; write %, or say of what, as "
            "in g/kg, mL/L, mmol/mol or g/dL"
        )
    symbols = _UnitParser(written, text).parse()
    if text == "1" and not symbols:
        return Unit("", symbols)
    return Unit(written.strip(), symbols)


def try_unit(written: str) -> Unit | None:
    """Read a unit. Return None if the text is not a unit, or if it has no symbols."""
    try:
        return parse_unit(written) or None
    except BudgetError:
        return None


@dataclass
class _Group:
    """The symbols within one pair of brackets, or those of the whole unit."""

    exponent: int  # −1 if the group follows a "/", and else 1
    symbols: list[tuple[str, float]] = field(default_factory=list)


class _UnitParser:
    """Reads the symbols of one unit, token by token."""

    def __init__(self, written: str, text: str) -> None:
        self.written = written  # as the user wrote it, for messages
        self.text = text  # after `_RESPELLINGS`
        self.groups = [_Group(1)]  # the open groups, with the innermost last
        self.after_slash = False  # whether the next factor divides
        self.after_divisor = False  # whether the last factor divided

    def parse(self) -> Powers:
        """Return the unit's symbols, each once, with its total power."""
        position = 0
        while position < len(self.text):
            token = _TOKEN.match(self.text, position)
            if not token:
                raise self._malformed()
            position = token.end()
            if token["divide"] or token["times"]:
                self._read_operator(token)
            elif token["close"]:
                self._close_group(token)
            else:
                self._read_factor(token)
        if len(self.groups) > 1 or self.after_slash:
            raise self._malformed()
        return merged(*self.groups[0].symbols)

    def _read_operator(self, token: re.Match[str]) -> None:
        if self.after_slash:
            raise self._malformed()
        self.after_slash = bool(token["divide"])

    def _close_group(self, token: re.Match[str]) -> None:
        """Read a ")" with its power, and move the group's symbols to the group around it."""
        if len(self.groups) == 1 or self.after_slash:
            raise self._malformed()
        group = self.groups.pop()
        self.groups[-1].symbols += raised(group.symbols, group.exponent * _power_of(token))
        self.after_divisor = group.exponent < 0

    def _read_factor(self, token: re.Match[str]) -> None:
        """Read a "(", or a symbol with its power."""
        if self.after_divisor and not self.after_slash:  # J/kg·K can be read in two ways
            raise self._malformed()
        exponent = -1 if self.after_slash else 1
        self.after_slash = False
        if token["open"]:
            self.groups.append(_Group(exponent))
            self.after_divisor = False
            return
        if token["digit_power"] and _is_second_number(token, self.text):
            raise BudgetError(
                f"{quoted(self.written)} holds a second number; write the amount as one number "
                "and one unit, as in 1.5 h"
            )
        symbols = _symbols_of_word(token["symbol"], _power_of(token))
        self.groups[-1].symbols += raised(symbols, exponent)
        self.after_divisor = exponent < 0

    def _malformed(self) -> BudgetError:
        return BudgetError(f"cannot read the unit {quoted(self.written)}; write it as in J/(kg·K)")


def _written_power(token: re.Match[str]) -> str | None:
    """Return the text of a token's power, or of its numerator. Return None if it has no power."""
    return token["power"] or token["digit_power"] or token["numerator"]


def _power_of(token: re.Match[str]) -> float:
    """Return a token's power: 2 for m^2 or m2, 0.5 for m^(1/2), and 1 for m."""
    return float(_written_power(token) or 1) / int(token["denominator"] or 1)


def _symbols_of_word(word: str | None, power: float) -> Powers:
    """Return the symbols that one word of a unit stands for: N and m for "Nm".

    `word` is None for the 1 of "1/s".
    """
    if word is None:
        return ()
    if word == "Nm" and abs(power) == 3:  # the normal cubic metre
        return (("Nm³", power / 3),)
    if word not in SPELLINGS:
        symbol(word)  # raises an error if the symbol is unknown
        return ((word, power),)
    *first_symbols, (last_name, last_power) = parse_unit(SPELLINGS[word]).symbols
    return (*first_symbols, (last_name, last_power * power))


def _is_second_number(token: re.Match[str], text: str) -> bool:
    """Return whether a token's digit is a second number and not a power, as the 3 of 5ft3in is.

    It is one if a smaller unit of the same dimensions follows, and has no power itself.
    """
    following = _TOKEN.match(text, token.end())
    if not (token["symbol"] and token["digit_power"].isdecimal()):
        return False
    if not (following and following["symbol"]):
        return False
    first = _last_symbol(token["symbol"])
    second = _last_symbol(following["symbol"])
    if _written_power(following):
        return False
    return first.dimensions == second.dimensions and second.factor < first.factor


def _last_symbol(word: str) -> Symbol:
    """Return the meaning of the last symbol that a word stands for."""
    name, _ = _symbols_of_word(word, 1)[-1]
    return symbol(name)


@lru_cache(maxsize=4096)
def ratio(source: Unit, target: Unit) -> float:
    """Return the factor that converts a difference from `source` to `target`: 1000 for m to mm.

    Refuse units that cannot be converted. A temperature also needs `offset`.
    """
    if source.dimensions != target.dimensions or _are_different_kinds(source, target):
        remedy = f"correct one unit{confusion_hint(source, target)}"
        raise BudgetError(f"{source} cannot be converted to {target}; {remedy}")
    return tidy(source.factor / target.factor)


def _are_different_kinds(source: Unit, target: Unit) -> bool:
    """Return whether units of equal dimensions measure different things, as % and rad do.

    % and %RH count as one kind. Levels with different references, such as dBm and dBW, do not.
    """
    flavours = {source.flavour, target.flavour} - {""}
    if len(flavours) > 1 and flavours != {"ratio", "humidity"}:
        return True
    references = {symbol(unit.level).reference for unit in (source, target) if unit.level} - {""}
    if len(references) > 1:
        return True
    only_one_is_a_level = bool(source.level) != bool(target.level)
    return only_one_is_a_level and bool(source) and bool(target)


def offset(source: Unit, target: Unit) -> float:
    """Return what to add, after `ratio`, to convert a temperature: 32 for °C to °F."""
    return tidy(((source.zero or 0) - (target.zero or 0)) / target.factor)


def confusion_hint(*mismatched: Unit) -> str:
    """Return a hint if a unit has a symbol that is often misread, or else an empty text."""
    names = {name for unit in mismatched for name, _ in unit.symbols}
    if names & {"C", "F"}:
        return " (C is the coulomb and F the farad: write °C or °F)"
    if names & {"slm", "slpm"}:
        return " (slm is a throughput, as Pa·m³/s is: for a flow, write NL/min)"
    if names & {"lb", "lbs", "oz"}:
        return " (lb and oz are masses: for a force, write lbf or ozf)"
    return ""


def mix_turns_and_angles(used_units: Collection[Unit]) -> bool:
    """Return whether the units include both turns per time (Hz) and an angle per time (rad/s).

    The two are equal in the SI, but for a rotation they differ by a factor of 2π.
    """
    rates = [unit for unit in used_units if unit.dimensions == RATE]
    names = [name for unit in rates for name, _ in unit.symbols]
    has_turns = any(name.endswith(("Hz", "hertz", "rpm", "rps")) for name in names)
    return has_turns and any(symbol(name).flavour == "angle" for name in names)


def tidy(factor: float) -> float:
    """Remove the rounding error of binary arithmetic: 999999.9999999999 becomes 10⁶.

    The factor is rounded to 12 digits, but only if that changes it by no more than its last bits.
    """
    rounded = float(f"{factor:.12g}")
    return rounded if math.isclose(rounded, factor, rel_tol=2e-15) else factor
