"""Units as products of symbols: their grammar, and their algebra."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache

from budget_engine.errors import BudgetError, quoted
from budget_engine.units.numbers import normalised
from budget_engine.units.symbols import RATE, SPELLINGS, TEMPERATURE, Powers, symbol

_ZERO = {"°C": 273.15, "°F": 459.67 * 5 / 9}  # in kelvin
# Spellings that cross the grammar's own signs, or that may be in any letter case.
_REWRITTEN = (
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
_COMPOSITION = re.compile(
    r"(?i)(?:wt|vol|mol|at|mass|Gew)[. -]*%|% ?\(?(?:[wvm]/[wvm]|wt|vol|mol)\.?\)?"
)
# Without ^, a power is one digit: the 15 of 30°15′ and the 30 of 1h30min are no powers.
_PART = re.compile(
    r" ?(?:(?P<open>\()|(?P<divide>/)|(?P<times>[*.])|"
    r"(?:(?P<close>\))|(?P<symbol>[a-zA-Z]+H2O|[^\s\d*/^().+-]+)|(?:^|(?<=\())1(?![\d^-]))"
    r"(?:\^(?P<power>-?\d{1,2}(?:\.\d+)?)|(?P<bare>-?[1-9]|-?0\.5)(?!\.?\d)|"
    r"\^\((?P<top>-?\d{1,2})(?:/(?P<bottom>[1-9]))?\))?)"
)


def merged(*powers: tuple[str, float]) -> Powers:
    total: dict[str, float] = {}
    for name, power in powers:
        total[name] = total.get(name, 0) + power
    return tuple((name, round(power, 9)) for name, power in total.items() if abs(power) > 1e-6)


@dataclass(frozen=True)
class Unit:
    text: str = ""
    symbols: Powers = ()

    def __bool__(self) -> bool:
        return bool(self.symbols)

    def __str__(self) -> str:
        if not self.dimensions:
            return self.text or "a pure number"
        return f"{self.text} ({_written(self.dimensions)})"

    @cached_property
    def factor(self) -> float:
        logs = [math.log10(symbol(name).factor) * power for name, power in self.symbols]
        if sum(map(abs, logs)) > 100:
            raise BudgetError(f"the unit {quoted(self.text)} is too large or small; rescale it")
        return math.prod(symbol(name).factor ** power for name, power in self.symbols)

    @cached_property
    def dimensions(self) -> Powers:
        parts = ((d, n * power) for name, power in self.symbols for d, n in symbol(name).dimensions)
        return tuple(sorted((d, round(n, 6)) for d, n in merged(*parts)))

    @cached_property
    def flavour(self) -> str:
        """What kind of dimensionless unit this is; empty for any other, and for a pure number."""
        if self.dimensions or not self:
            return ""
        flavours = (symbol(name).flavour for name, _ in self.symbols)
        return next((f for f in flavours if f not in ("", "ratio")), "ratio")

    @cached_property
    def zero(self) -> float | None:
        """For °C and °F alone: where the scale starts, in kelvin."""
        alone = len(self.symbols) == 1 and self.symbols[0][1] == 1
        return _ZERO.get(self.symbols[0][0]) if alone else None

    @cached_property
    def level(self) -> str:
        """The symbol of its decibels, as dBµV in dBµV/m; empty for any other unit."""
        found = [(s, n) for s, n in self.symbols if symbol(s).flavour == "level"]
        return found[0][0] if [n for _, n in found] == [1] else ""

    @cached_property
    def is_temperature(self) -> bool:
        return self.dimensions == TEMPERATURE and not self.level


PURE = Unit()


def _written(powers: Powers) -> str:
    def side(sign: int) -> list[str]:
        chosen = ((name, sign * power) for name, power in powers if sign * power > 0)
        return [name if power == 1 else f"{name}^{power:.9g}" for name, power in chosen]

    above, below = "·".join(side(1)), side(-1)
    if not below:
        return above
    return f"{above or 1}/" + (f"({'·'.join(below)})" if below[1:] else below[0])


def of_symbols(symbols: Powers) -> Unit:
    return Unit(_written(symbols), symbols)


@lru_cache(maxsize=1024)
def parse_unit(written: str) -> Unit:
    text = normalised(written).replace("**", "^")
    for pattern, spelling in _REWRITTEN:
        text = re.sub(pattern, spelling, text)
    if _COMPOSITION.fullmatch(text):
        raise BudgetError(
            f"{quoted(written)} would convert as any percentage does; write %, or say of what, as "
            "in g/kg, mL/L, mmol/mol or g/dL"
        )
    malformed = BudgetError(f"cannot read the unit {quoted(written)}; write it as in J/(kg·K)")
    groups: list[tuple[int, list[tuple[str, float]]]] = [(1, [])]
    position, way, divided = 0, 1, False
    while position < len(text):
        if not (part := _PART.match(text, position)):
            raise malformed
        position = part.end()
        power = float(part["power"] or part["bare"] or part["top"] or 1) / int(part["bottom"] or 1)
        if part["divide"] or part["times"]:
            if way < 0:
                raise malformed
            way = -1 if part["divide"] else 1
        elif part["close"]:
            if len(groups) == 1 or way < 0:
                raise malformed
            sign, inner = groups.pop()
            groups[-1][1].extend((name, sign * n * power) for name, n in inner)
            divided = sign < 0
        elif divided and way > 0:  # J/kg·K is read in two ways
            raise malformed
        elif part["open"]:
            groups.append((way, []))
            way, divided = 1, False
        else:
            if part["bare"] and _is_second_number(part, text):
                raise BudgetError(
                    f"{quoted(written)} holds a second number; write the amount as one number "
                    "and one unit, as in 1.5 h"
                )
            groups[-1][1].extend((name, way * n) for name, n in _spelt(part["symbol"], power))
            way, divided = 1, way < 0
    if len(groups) > 1 or way < 0:
        raise malformed
    symbols = merged(*groups[0][1])
    return Unit(written.strip() if symbols or text != "1" else "", symbols)


def _spelt(name: str | None, power: float) -> Powers:
    """The symbols that one word of a unit stands for."""
    if name is None:
        return ()
    if name == "Nm" and abs(power) == 3:
        return (("Nm³", power / 3),)
    if name not in SPELLINGS:
        symbol(name)
        return ((name, power),)
    *first, (last, n) = parse_unit(SPELLINGS[name]).symbols
    return (*first, (last, n * power))


def _is_second_number(part: re.Match[str], text: str) -> bool:
    """As the 3 of 5ft3in, which a smaller unit of the same kind follows."""
    following = _PART.match(text, part.end())
    if not (part["symbol"] and part["bare"].isdecimal() and following and following["symbol"]):
        return False
    names = (_spelt(one["symbol"], 1)[-1][0] for one in (part, following))
    own, other = map(symbol, names)
    alone = not (following["bare"] or following["power"] or following["top"])
    return alone and own.dimensions == other.dimensions and other.factor < own.factor


def try_unit(written: str) -> Unit | None:
    try:
        return parse_unit(written) or None
    except BudgetError:
        return None


@lru_cache(maxsize=4096)
def ratio(source: Unit, target: Unit) -> float:
    """How many of `target` one `source` is, as an interval."""
    flavours = {source.flavour, target.flavour} - {""}
    references = {symbol(u.level).reference for u in (source, target) if u.level} - {""}
    clash = (len(flavours) > 1 and flavours != {"ratio", "humidity"}) or len(references) > 1
    clash = clash or (bool(source.level) != bool(target.level) and bool(source and target))
    if source.dimensions != target.dimensions or clash:
        remedy = f"correct one unit{hint(source, target)}"
        raise BudgetError(f"{source} cannot be converted to {target}; {remedy}")
    return tidy(source.factor / target.factor)


def hint(*unlike: Unit) -> str:
    """For symbols that do not mean what a lab may think."""
    names = {name for unit in unlike for name, _ in unit.symbols}
    if names & {"C", "F"}:
        return " (C is the coulomb and F the farad: write °C or °F)"
    if names & {"slm", "slpm"}:
        return " (slm is a throughput, as Pa·m³/s is: for a flow, write NL/min)"
    if names & {"lb", "lbs", "oz"}:
        return " (lb and oz are masses: for a force, write lbf or ozf)"
    return ""


def mix_turns_and_angles(found: Collection[Unit]) -> bool:
    """As Hz and rad/s do: alike in the SI, yet 2π apart for one rotation."""
    rates = [name for unit in found if unit.dimensions == RATE for name, _ in unit.symbols]
    turns = any(name.endswith(("Hz", "hertz", "rpm", "rps")) for name in rates)
    return turns and any(symbol(name).flavour == "angle" for name in rates)


def tidy(factor: float) -> float:
    """10⁶, where binary arithmetic made it 999999.9999999999."""
    short = float(f"{factor:.12g}")
    return short if math.isclose(short, factor, rel_tol=2e-15) else factor


def offset(source: Unit, target: Unit) -> float:
    """What to add, after `ratio`, to take a temperature from one scale to the other."""
    return tidy(((source.zero or 0) - (target.zero or 0)) / target.factor)
