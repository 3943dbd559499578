"""Units as D-SI strings (PTB's Digital System of Units). Nothing is converted or guessed."""

import re
from dataclasses import replace

from budget_engine.errors import BudgetError, quoted
from budget_engine.units import symbols, units


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


_PREFIXES = _pairs(
    "q=quecto r=ronto y=yocto z=zepto a=atto f=femto p=pico n=nano µ=micro u=micro m=milli "
    "c=centi d=deci da=deca h=hecto k=kilo M=mega G=giga T=tera P=peta E=exa Z=zetta Y=yotta "
    "R=ronna Q=quetta"
)
_PREFIXED = _pairs(
    "m=metre g=gram s=second A=ampere K=kelvin mol=mole cd=candela rad=radian sr=steradian "
    "Hz=hertz N=newton Pa=pascal J=joule W=watt C=coulomb V=volt F=farad Ω=ohm S=siemens Wb=weber "
    "T=tesla H=henry lm=lumen lx=lux Bq=becquerel Gy=gray Sv=sievert kat=katal L=litre l=litre "
    "eV=electronvolt Da=dalton bar=bar"
)
_RATIOS = _pairs("%=percent %RH=percent ppm=ppm")
_PLAIN = _pairs(
    "kg=kilogram °C=degreecelsius min=minute h=hour d=day deg=degree arcmin=arcminute "
    "′=arcminute arcsec=arcsecond ″=arcsecond ha=hectare t=tonne au=astronomicalunit dB=decibel "
    "Å=angstrom mmHg=mmHg"
)


def unit(written: str) -> str:
    parts = []
    for symbol, power in units.parse_unit(written).symbols:
        name = _name(symbol)
        if not name or (symbol in _RATIOS and power != 1) or 2 * power % 1:
            raise BudgetError(
                f"D-SI cannot express the unit {quoted(written)}; give that quantity a `unit` "
                "of the SI, or write another format"
            )
        parts.append(name if power == 1 else rf"{name}\tothe{{{power:g}}}")
    return "".join(parts) or r"\one"


def parsed(written: str) -> units.Unit:
    """The unit that a D-SI string names. One that begins with | is in ordinary symbols."""
    if written.startswith("|"):
        return units.parse_unit(written[1:])
    symbols_of = {name: s for s, name in reversed((_RATIOS | _PLAIN | _PREFIXED).items())}
    prefixes = {name: sign for sign, name in reversed(_PREFIXES.items())}
    parts: list[tuple[str, float]] = []
    prefix, way = "", 1
    for word in written.lower().split("\\")[1:] or ["?"]:
        if (power := re.fullmatch(r"tothe\{([-+]?\d{1,2}(?:\.5)?)\}", word)) and parts:
            parts[-1] = parts[-1][0], parts[-1][1] * float(power[1])
        elif word in prefixes:
            prefix = prefixes[word]
        elif name := {key.lower(): s for key, s in symbols_of.items()}.get(word):
            parts.append((prefix + name, way))
            prefix = ""
        elif word == "per":
            way = -1
        elif word != "one":
            raise BudgetError(f"the D-SI unit {quoted(written)} is not known; type the table in")
    found = units.parse_unit(units.of_symbols(units.merged(*parts)).text)
    named = map(units.parse_unit, ("Ω", "V", "W", "N", "Pa", "F", "H") if parts[2:] else ())
    return next(
        (u for u in named if (u.dimensions, u.factor) == (found.dimensions, found.factor)), found
    )


def is_humidity(written: str) -> bool:
    """D-SI writes relative humidity as a bare per cent, so the reader has to be told."""
    return any(symbol == "%RH" for symbol, _ in units.parse_unit(written).symbols)


def _meaning(symbol: str) -> symbols.Symbol:
    return replace(symbols.symbol(symbol), doubt="")


def _name(symbol: str) -> str | None:
    if whole := (_RATIOS | _PLAIN | _PREFIXED).get(symbol):
        return f"\\{whole}"
    for prefix, name in _PREFIXES.items():
        base = symbol.removeprefix(prefix)
        # The letters alone would take pH for a picohenry, and hbar for a hectobar.
        if base in _PREFIXED and _meaning(symbol) == _meaning(name + base):
            return f"\\{name}\\{_PREFIXED[base]}"
    return None
