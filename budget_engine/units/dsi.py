r"""Translates units to and from D-SI, PTB's Digital System of Units.

In D-SI, mm/s is \milli\metre\second\tothe{-1}. Nothing is converted or guessed.
"""

import re
from dataclasses import replace

from budget_engine.errors import BudgetError, quoted
from budget_engine.units import symbols, units
from budget_engine.units.symbols import parse_pairs

# Each table maps an ordinary symbol to its name in D-SI.
_PREFIXES = parse_pairs(
    "q=quecto r=ronto y=yocto z=zepto a=atto f=femto p=pico n=nano µ=micro u=micro m=milli "
    "c=centi d=deci da=deca h=hecto k=kilo M=mega G=giga T=tera P=peta E=exa Z=zetta Y=yotta "
    "R=ronna Q=quetta"
)
# The units that may take a prefix.
_PREFIXED = parse_pairs(
    "m=metre g=gram s=second A=ampere K=kelvin mol=mole cd=candela rad=radian sr=steradian "
    "Hz=hertz N=newton Pa=pascal J=joule W=watt C=coulomb V=volt F=farad Ω=ohm S=siemens Wb=weber "
    "T=tesla H=henry lm=lumen lx=lux Bq=becquerel Gy=gray Sv=sievert kat=katal L=litre l=litre "
    "eV=electronvolt Da=dalton bar=bar"
)
_RATIOS = parse_pairs("%=percent %RH=percent ppm=ppm")
_UNPREFIXED = parse_pairs(
    "kg=kilogram °C=degreecelsius min=minute h=hour d=day deg=degree arcmin=arcminute "
    "′=arcminute arcsec=arcsecond ″=arcsecond ha=hectare t=tonne au=astronomicalunit dB=decibel "
    "Å=angstrom mmHg=mmHg"
)
_UNIT_NAMES = _RATIOS | _UNPREFIXED | _PREFIXED
# The same tables the other way round. Where two symbols have one name, the first is used.
_SYMBOL_BY_NAME = {name.lower(): symbol for symbol, name in reversed(_UNIT_NAMES.items())}
_PREFIX_BY_NAME = {name: prefix for prefix, name in reversed(_PREFIXES.items())}
_POWER = re.compile(r"tothe\{([-+]?\d{1,2}(?:\.5)?)\}")
_DERIVED_UNITS = ("Ω", "V", "W", "N", "Pa", "F", "H")


def unit(written: str) -> str:
    """Write a unit as a D-SI string. Refuse a unit that D-SI cannot express."""
    parts = []
    for symbol, power in units.parse_unit(written).symbols:
        name = _dsi_name(symbol)
        is_power_of_ratio = symbol in _RATIOS and power != 1
        is_whole_or_half = (2 * power) % 1 == 0
        if not name or is_power_of_ratio or not is_whole_or_half:
            raise BudgetError(
                f"D-SI cannot express the unit {quoted(written)}; give that quantity a `unit` "
                "of the SI, or write another format"
            )
        parts.append(name if power == 1 else rf"{name}\tothe{{{power:g}}}")
    return "".join(parts) or r"\one"


def parsed(written: str) -> units.Unit:
    """Read a D-SI string. A string that begins with | is in ordinary symbols.

    Three or more factors that equal a common derived unit become that unit: kg·m/s² becomes N.
    """
    if written.startswith("|"):
        return units.parse_unit(written[1:])
    factors = _read_factors(written)
    text = units.of_symbols(units.merged(*factors)).text
    product = units.parse_unit(text)
    if len(factors) >= 3:
        for derived in map(units.parse_unit, _DERIVED_UNITS):
            if (derived.dimensions, derived.factor) == (product.dimensions, product.factor):
                return derived
    return product


def _read_factors(written: str) -> list[tuple[str, float]]:
    """Return the ordinary symbol and the power of each factor in a D-SI string."""
    unknown = BudgetError(f"the D-SI unit {quoted(written)} is not known; type the table in")
    words = written.lower().split("\\")[1:]
    if not words:
        raise unknown
    factors: list[tuple[str, float]] = []
    prefix = ""
    exponent = 1  # −1 for every factor after "per"
    for word in words:
        power = _POWER.fullmatch(word)
        if power and factors:
            last_symbol, last_power = factors[-1]
            factors[-1] = (last_symbol, last_power * float(power[1]))
        elif word in _PREFIX_BY_NAME:
            prefix = _PREFIX_BY_NAME[word]
        elif word in _SYMBOL_BY_NAME:
            factors.append((prefix + _SYMBOL_BY_NAME[word], exponent))
            prefix = ""
        elif word == "per":
            exponent = -1
        elif word != "one":
            raise unknown
    return factors


def is_humidity(written: str) -> bool:
    """Return whether a unit has %RH. D-SI writes it as a plain per cent, so a reader is told."""
    return any(symbol == "%RH" for symbol, _ in units.parse_unit(written).symbols)


def _meaning(symbol: str) -> symbols.Symbol:
    """Return a symbol's meaning without its warning, so that two meanings can be compared."""
    return replace(symbols.symbol(symbol), doubt="")


def _dsi_name(symbol: str) -> str | None:
    """Return the D-SI words for one symbol with its prefix, or None if D-SI has none."""
    if symbol in _UNIT_NAMES:
        return f"\\{_UNIT_NAMES[symbol]}"
    for prefix, prefix_name in _PREFIXES.items():
        base = symbol.removeprefix(prefix)
        # Compare the meanings too. By letters alone, pH would be a picohenry and hbar a hectobar.
        if base in _PREFIXED and _meaning(symbol) == _meaning(prefix_name + base):
            return f"\\{prefix_name}\\{_PREFIXED[base]}"
    return None
