"""Units as products of symbols. pint knows each symbol; the algebra is ours."""

import contextlib
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from platformdirs import user_cache_path

from budget_engine.errors import BudgetError, quoted
from budget_engine.quantities.numbers import normalised

Powers = tuple[tuple[str, float], ...]
TEMPERATURE: Powers = (("temperature", 1),)
_RATE: Powers = (("time", -1),)
_ZERO = {"°C": 273.15, "°F": 459.67 * 5 / 9}  # in kelvin


@dataclass(frozen=True)
class Symbol:
    factor: float  # to the coherent SI unit
    dimensions: Powers = ()
    flavour: str = ""  # of a dimensionless symbol: ratio, humidity, angle or level


_OWN = {
    "%": Symbol(1e-2, flavour="ratio"),
    "‰": Symbol(1e-3, flavour="ratio"),
    "ppm": Symbol(1e-6, flavour="ratio"),
    "ppb": Symbol(1e-9, flavour="ratio"),
    "%RH": Symbol(1e-2, flavour="humidity"),
    "°C": Symbol(1, TEMPERATURE),
    "m°C": Symbol(1e-3, TEMPERATURE),
    "µ°C": Symbol(1e-6, TEMPERATURE),
    "°F": Symbol(5 / 9, TEMPERATURE),
    "rpm": Symbol(1 / 60, _RATE),
    "rps": Symbol(1, _RATE),
    **{name: Symbol(1, flavour="level") for name in ("dB", "dBm", "dBW", "dBV", "dBµV", "dBc")},
    # Conventional scales and counts convert to nothing else.
    **{
        name: Symbol(1, ((name, 1),))
        for name in ("pH", "HRC", "HRB", "HV", "HBW", "NTU", "CFU", "div", "digit", "count")
    },
}
_SPELLINGS = (
    (r"% ?r\.? ?[hf]\.?(?!\w)", "%RH"),
    (r"(?:[°º˚] ?|deg ?|deg_)C(?!\w)|℃|celsius", "°C"),
    (r"(?:[°º˚] ?|deg ?|deg_)F(?!\w)|℉|fahrenheit", "°F"),
    (r"ohms?\b|\u2126", "Ω"),
    (r"(?<=V) ?(?:DC|AC|rms)\b", ""),
    (r"percent", "%"),
    (r"permille", "‰"),
    (r"\bdgts?\b", "digit"),
    (r"\u03bc|(?<=dB)u|u(?=°C)", "µ"),
    (r"[°º](?![CF])", "deg"),
)
_AMBIGUOUS = {
    "ppt": "per thousand or per trillion; write ‰, or ng/kg",
    "k": "the kelvin or a prefix alone; write K, or the whole unit, as in kΩ",
    "mil": "a length or an angle; write thou, or mrad",
    "gr": "a gram or a grain; write g, or grain",
    "ton": "metric, short or long; write t, short_ton or long_ton",
    "gal": "a US or an imperial gallon; write US_liquid_gallon or imperial_gallon",
}
_PINT_NAMES = {"Torr": "torr", "mTorr": "mtorr", "″": "arcsec", "′": "arcmin", "Å": "angstrom"}
_PART = re.compile(
    r" ?(?:(?P<open>\()|(?P<divide>/)|(?P<times>[*.])|"
    r"(?:(?P<close>\))|(?P<symbol>[a-zA-Z]+H2O|[^\s\d*/^().+-]+|1))"
    r"(?:\^?(?P<power>-?\d{1,2}(?:\.\d+)?)|\^\((?P<top>-?\d{1,2})(?:/(?P<bottom>[1-9]))?\))?)"
)


@lru_cache(maxsize=1)
def _registry() -> Any:
    import pint

    # The cache halves start-up. One that is read-only or half-written must not stop a run.
    with contextlib.suppress(Exception):
        return pint.UnitRegistry(cache_folder=user_cache_path("budget-engine") / "units")
    return pint.UnitRegistry()


@lru_cache(maxsize=1024)
def symbol(name: str) -> Symbol:
    if name in _OWN or name in ("digits", "counts"):
        return _OWN.get(name) or _OWN[name.removesuffix("s")]
    if name in _AMBIGUOUS:
        raise BudgetError(f"{quoted(name)} may be {_AMBIGUOUS[name]}")
    registry = _registry()
    try:
        full = registry.get_name(_PINT_NAMES.get(name, name))
        factor, root = registry.get_root_units(full)
        powers = {key.strip("[]"): n for key, n in registry.get_dimensionality(full).items()}
        proportional = registry.Quantity(0.0, full).to(root).magnitude == 0
    except Exception:  # pint has many ways to refuse a name
        proportional = False
    if not proportional or not full:
        raise BudgetError(
            f"unknown unit {quoted(name)}; write symbols such as mm, µV, kΩ, °C or kg/m^3, "
            "minding the letter case"
        )
    flavour = "angle" if not powers and "radian" in str(root) else ""
    if not powers and not flavour:  # such as a bit, which must not pass for a share of the value
        powers = {str(root).replace("dimensionless", full): 1}
    return Symbol(factor / 1000 ** powers.get("mass", 0), tuple(sorted(powers.items())), flavour)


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
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text, flags=re.I)
    text = re.sub(r"(?<![A-Za-z])([mckµ]?N)m\b", r"\1*m", text)  # pint has Nm as a yarn count
    text = re.sub(r"√(\w+)|sqrt\((\w+)\)", r"\1\2^0.5", text)
    malformed = BudgetError(f"cannot read the unit {quoted(written)}; write it as in J/(kg·K)")
    groups: list[tuple[int, list[tuple[str, float]]]] = [(1, [])]
    position, way, divided = 0, 1, False
    while position < len(text):
        if not (part := _PART.match(text, position)):
            raise malformed
        position = part.end()
        power = float(part["power"] or part["top"] or 1) / float(part["bottom"] or 1)
        if part["divide"] or part["times"]:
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
            if part["symbol"] != "1":
                symbol(part["symbol"])
                groups[-1][1].append((part["symbol"], way * power))
            elif power != 1:
                raise malformed
            way, divided = 1, way < 0
    if len(groups) > 1 or way < 0:
        raise malformed
    symbols = merged(*groups[0][1])
    return Unit(written.strip() if symbols or text != "1" else "", symbols)


def try_unit(written: str) -> Unit | None:
    try:
        return parse_unit(written) or None
    except BudgetError:
        return None


@lru_cache(maxsize=4096)
def ratio(source: Unit, target: Unit) -> float:
    """How many of `target` one `source` is, as an interval."""
    flavours = {source.flavour, target.flavour} - {""}
    references = {u.symbols for u in (source, target) if u.flavour == "level"} - {(("dB", 1),)}
    clash = (len(flavours) > 1 and flavours != {"ratio", "humidity"}) or len(references) > 1
    if source.dimensions != target.dimensions or clash:
        names = {name for unit in (source, target) for name, _ in unit.symbols}
        hint = " (C is the coulomb and F the farad: write °C or °F)" if names & {"C", "F"} else ""
        raise BudgetError(f"{source} cannot be converted to {target}; correct one unit{hint}")
    return tidy(source.factor / target.factor)


def mix_turns_and_angles(found: Collection[Unit]) -> bool:
    """As Hz and rad/s do: alike in the SI, yet 2π apart for one rotation."""
    rates = [name for unit in found if unit.dimensions == _RATE for name, _ in unit.symbols]
    turns = any(name.endswith(("Hz", "hertz", "rpm", "rps")) for name in rates)
    return turns and any(symbol(name).flavour == "angle" for name in rates)


def tidy(factor: float) -> float:
    """10⁶, where binary arithmetic made it 999999.9999999999."""
    short = float(f"{factor:.12g}")
    return short if math.isclose(short, factor, rel_tol=2e-15) else factor


def offset(source: Unit, target: Unit) -> float:
    """What to add, after `ratio`, to take a temperature from one scale to the other."""
    return tidy(((source.zero or 0) - (target.zero or 0)) / target.factor)
