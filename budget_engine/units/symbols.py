"""Defines what each unit symbol means.

pint gives most of the factors. The tables here add symbols that it lacks, and say when to trust it.
"""

import contextlib
import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from platformdirs import user_cache_path

from budget_engine.errors import BudgetError, quoted

# A product of symbols or of dimensions, as (name, power) pairs: m/s is (("m", 1), ("s", -1)).
Powers = tuple[tuple[str, float], ...]
LENGTH: Powers = (("length", 1),)
TEMPERATURE: Powers = (("temperature", 1),)
TIME: Powers = (("time", 1),)
RATE: Powers = (("time", -1),)
POWER: Powers = (("length", 2), ("mass", 1), ("time", -3))
PRESSURE: Powers = (("length", -1), ("mass", 1), ("time", -2))
TORQUE: Powers = (("length", 2), ("mass", 1), ("time", -2))
_VOLUME: Powers = (("length", 3),)


@dataclass(frozen=True)
class Symbol:
    """The meaning of one unit symbol, such as mV or dBm."""

    factor: float  # converts to the coherent SI unit: 0.001 for mV
    dimensions: Powers = ()
    flavour: str = ""  # what a dimensionless symbol measures: ratio, humidity, angle or level
    reference: str = ""  # for a level, the symbol that 0 dB stands for: mW for dBm
    normal: bool = False  # whether it is a volume of gas at normal conditions
    doubt: str = ""  # the warning to give, if the meaning was guessed


def parse_pairs(text: str) -> dict[str, str]:
    """Turn "a=b c=d" into {"a": "b", "c": "d"}. It keeps the tables of symbols short."""
    return dict(pair.split("=") for pair in text.split())


# Levels whose zero is a convention, and which therefore convert to no other.
CONVENTIONS = parse_pairs(
    "dBA=A-weighting dBC=C-weighting dBZ=Z-weighting dBSPL=sound-pressure dBFS=full-scale "
    "dBd=dipole"
)
# What 0 dB stands for in each level. It is empty for a plain ratio.
_REFERENCES = parse_pairs(
    "dB= dBc= dBi= dBr= dBm=mW dBW=W dBkW=kW dBmW=mW dBµW=µW dBnW=nW dBpW=pW dBV=V dBmV=mV "
    "dBµV=µV dBnV=nV dBmA=mA dBµA=µA dBΩ=Ω dBS=S dBpT=pT dBPa=Pa dBµPa=µPa dBHz=Hz"
)
_CONVENTIONAL_SCALES = "pH HRA HRB HRC HV HBW HK NTU FNU CFU IU div digit count"
# The symbols that are defined here, and never looked up in pint.
_DEFINED_HERE = {
    "%": Symbol(1e-2, flavour="ratio"),
    "‰": Symbol(1e-3, flavour="ratio"),
    "ppm": Symbol(1e-6, flavour="ratio"),
    "ppb": Symbol(1e-9, flavour="ratio"),
    "%RH": Symbol(1e-2, flavour="humidity"),
    "°C": Symbol(1, TEMPERATURE),
    "m°C": Symbol(1e-3, TEMPERATURE),
    "µ°C": Symbol(1e-6, TEMPERATURE),
    "°F": Symbol(5 / 9, TEMPERATURE),
    "rpm": Symbol(1 / 60, RATE),
    "rps": Symbol(1, RATE),
    "rev": Symbol(2 * math.pi, flavour="angle"),
    "Nm³": Symbol(1, _VOLUME, normal=True),
    "NL": Symbol(1e-3, _VOLUME, normal=True),
    "NmL": Symbol(1e-6, _VOLUME, normal=True),
    "scc": Symbol(1e-6, _VOLUME, normal=True),
    **{
        name: Symbol(1, flavour="level", reference=reference)
        for name, reference in (_REFERENCES | CONVENTIONS).items()
    },
    # Each conventional scale or count is a dimension of its own, so it converts to nothing else.
    **{
        name: Symbol(1, ((name, 1),))
        for name in (*_CONVENTIONAL_SCALES.split(), *CONVENTIONS.values())
    },
}
_PREFIXES = "a f p n µ u m c d da h k M G T P E".split()  # noqa: SIM905

# Spellings that stand for other symbols. A power applies to the last symbol: Nm² is N·m².
SPELLINGS = {
    **{
        f"{prefix}N{length}": f"{prefix}N·{length}"
        for prefix in ("", *_PREFIXES)
        for length in ("m", "cm", "mm")
    },
    **{
        f"{prefix}{base}s": f"{prefix}{base}·s"
        for prefix in ("", "n", "µ", "u", "m", "k")
        for base in ("Pa", "V", "A", "W", "N")
    },
    **parse_pairs(
        "kgfm=kgf·m kgfcm=kgf·cm gfcm=gf·cm ftlbf=ft·lbf lbfft=lbf·ft inlbf=in·lbf lbfin=lbf·in "
        "inozf=in·ozf ozfin=ozf·in Ωm=Ω·m Ωcm=Ω·cm MΩcm=MΩ·cm lpm=L/min LPM=L/min cfm=ft³/min "
        "CFM=ft³/min sccm=scc/min Nl=NL Nml=NmL RPM=rpm ppmv=ppm ppmV=ppm ppbv=ppb ppbV=ppb "
        "PPM=ppm PPB=ppb var=VA kvar=kVA Mvar=MVA kp=kgf kgs=kg Kg=kg revs=rev digits=digit "
        "counts=count psia=psi bara=bar mbara=mbar"
    ),
}
# Symbols that are looked up in pint under another name.
_PINT_NAMES = parse_pairs("Torr=torr mTorr=mtorr ″=arcsec ′=arcmin Å=angstrom mt=t")
_TAKE_A_PREFIX = (
    "m g s A K mol cd rad sr Hz N Pa J W C V F Ω S Wb T H lm lx Bq Gy Sv kat L l eV Da bar Wh Ah "
    "VA Torr torr gon Ci rem Gal M sec B bit"
)
# The symbols for which pint's meaning is accepted without a warning. Those that are taken out at
# the end are valid with a prefix, but likely mean something else.
_TRUSTED = {
    *(prefix + base for prefix in ("", *_PREFIXES) for base in _TAKE_A_PREFIX.split()),
    *"""min mins h hr hrs d day days a yr secs deg arcmin arcsec mas ″ ′ grad degK °K degR °R t kt
    Mt mcg lb lbs u amu ct in µin uin ft yd mi nmi thou Å ha au cc kgf gf mgf tf lbf ozf kip dyn
    psi ksi kpsi atm mmHg cmHg µmHg inHg mmH2O cmH2O mH2O inH2O ftH2O P cP mP St cSt mph kph kn
    erg Btu BTU cal kcal Oe G mG kG Mx U mU kU cps slpm slm Np oz ozt dwt Bd hp""".split(),  # noqa: SIM905
} - {"kt", "am", "as", "PA", "PC", "MT", "Gs", "MM", "ML", "EA", "PH", "hs", "ds", "cs"}
# Symbols that are refused. Each text continues the message "… may be".
_AMBIGUOUS = {
    "ppt": "per thousand or per trillion; write ‰, or ng/kg",
    "k": "the kelvin or a prefix alone; write K, or the whole unit, as in kΩ",
    "mil": "a length or an angle; write thou, or mrad",
    "gr": "a gram or a grain; write g, or grain",
    "ton": "metric, short or long; write t, short_ton or long_ton",
    "gal": "a US or an imperial gallon; write US_liquid_gallon or imperial_gallon",
    "gpm": "in US or imperial gallons; write US_liquid_gallon/min or imperial_gallon/min",
    "gph": "in US or imperial gallons; write US_liquid_gallon/h or imperial_gallon/h",
    "scfm": "at any of several standard conditions; write cfm for all flows, or convert to Nm³/h",
    "psig": "a gauge pressure; write psi, and add the air's pressure in the model if it needs it",
    "barg": "a gauge pressure; write bar, and add the air's pressure in the model if it needs it",
    "dBµ": "dBµV or the level of 0.775 V; write dBµV, or convert it to dBV",
}
# pint's names for symbols that have several meanings in laboratories, and what to write instead.
_UNAMBIGUOUS_SPELLINGS = {
    "ton": "t, short_ton or long_ton",
    "gallon": "US_liquid_gallon or imperial_gallon",
    "quart": "US_liquid_quart or imperial_quart",
    "pint": "US_pint or imperial_pint",
    "fluid_ounce": "US_fluid_ounce or imperial_fluid_ounce",
    "barrel": "oil_barrel, or litres",
    "mil": "thou or mrad",
    "carat": "ct or counts",
    "metric_ton": "t",
    "knot": "kn, or Gg for a kilotonne",
    "millibarn": "mbar",
}
# pint's names for units whose meaning depends on the country or the trade.
_REGIONAL = ("ton", "gallon", "quart", "pint", "fluid_ounce", "barrel", "mil")
# Words that are clear, although they are not pint's full name of the unit or its plural.
_CLEAR_WORDS = {
    *("feet", "tonne", "tonnes", "micron", "microns", "amp", "amps", "atmosphere", "kilo"),
    *("revolution", "revolutions", "cycle", "cycles", "µε"),
}

# The commonest SI units, each with its powers of `_SI_DIMENSIONS`. They need no look-up in pint.
_SI_DIMENSIONS = ("current", "length", "mass", "temperature", "time")
_SI = {
    "m": (0, 1, 0, 0, 0),
    "s": (0, 0, 0, 0, 1),
    "A": (1, 0, 0, 0, 0),
    "K": (0, 0, 0, 1, 0),
    "Hz": (0, 0, 0, 0, -1),
    "N": (0, 1, 1, 0, -2),
    "Pa": (0, -1, 1, 0, -2),
    "W": (0, 2, 1, 0, -3),
    "V": (-1, 2, 1, 0, -3),
    "Ω": (-2, 2, 1, 0, -3),
    "g": (0, 0, 1, 0, 0),
}
_SI_PREFIXES = {"": 1.0, "n": 1e-9, "µ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}


@lru_cache(maxsize=1024)
def symbol(name: str) -> Symbol:
    """Return the meaning of a unit symbol. Refuse a symbol that is unknown or ambiguous.

    If pint knows the symbol but is not trusted with it, the result has a warning in `doubt`.
    """
    if name in _DEFINED_HERE:
        return _DEFINED_HERE[name]
    if name in _AMBIGUOUS:
        raise BudgetError(f"{quoted(name)} may be {_AMBIGUOUS[name]}")
    if name in _TRUSTED:
        si_symbol = _common_si_symbol(name)
        if si_symbol:
            return si_symbol
    full_name, meaning = _from_pint(name)
    if name in _TRUSTED or _is_spelt_out(name, full_name):
        return meaning
    return replace(meaning, doubt=_guess_warning(name, full_name))


def _guess_warning(name: str, full_name: str) -> str:
    """Word the warning that the symbol `name` was guessed to mean pint's unit `full_name`."""
    guess = full_name.replace("_", " ")
    if full_name in _REGIONAL:
        guess = {"ton": "short ton", "mil": "mil of angle"}.get(full_name, f"US {guess}")
    advice = _UNAMBIGUOUS_SPELLINGS.get(full_name, f"{full_name} if that is meant")
    return f"the unit {quoted(name)} was read as {guess}, which is a guess; write {advice}"


def _common_si_symbol(name: str) -> Symbol | None:
    """Return the meaning of a common SI symbol, or None for any other symbol.

    The result equals pint's to the last bit. Most budgets therefore never load pint, which saves a
    sixth of their start-up time.
    """
    for prefix, prefix_factor in _SI_PREFIXES.items():
        base = name[len(prefix) :]
        if not name.startswith(prefix) or base not in _SI:
            continue
        powers = dict(zip(_SI_DIMENSIONS, _SI[base], strict=True))
        # pint computes in grams. Going to grams and back gives the same rounding as it has.
        to_grams = 1000 ** powers["mass"]
        base_factor = 1 if base == "g" else to_grams
        factor = prefix_factor * base_factor / to_grams
        dimensions = tuple((dimension, power) for dimension, power in powers.items() if power)
        return Symbol(factor, dimensions)
    return None


def _is_spelt_out(name: str, full_name: str) -> bool:
    """Return whether a unit is written as a clear word, such as millimetres or short_ton."""
    if "_" in name:
        return True
    if full_name in _REGIONAL:
        return False
    american = name.replace("metre", "meter").replace("litre", "liter").replace("gramme", "gram")
    singular_forms = (american, american[:-1], american[:-2])  # a plural ends in -s or -es
    return full_name in singular_forms or name in _CLEAR_WORDS


@lru_cache(maxsize=1)
def _registry() -> Any:
    """Load pint's registry of units, on first use."""
    import pint

    # The cache halves start-up. A cache that is read-only or half-written must not stop a run.
    with contextlib.suppress(Exception):
        return pint.UnitRegistry(cache_folder=user_cache_path("budget-engine") / "units")
    return pint.UnitRegistry()


def _from_pint(name: str) -> tuple[str, Symbol]:
    """Look a symbol up in pint. Return pint's full name for it, and its meaning.

    A unit is refused as unknown unless it converts by a factor alone.
    """
    registry = _registry()
    try:
        full_name = registry.get_name(_PINT_NAMES.get(name, name))
        factor, root_unit = registry.get_root_units(full_name)
        dimensionality = registry.get_dimensionality(full_name)
        powers = {dimension.strip("[]"): power for dimension, power in dimensionality.items()}
        proportional = registry.Quantity(0.0, full_name).to(root_unit).magnitude == 0
    except Exception:  # pint has many ways to refuse a name
        proportional = False
    if not proportional or not full_name:
        raise BudgetError(
            f"unknown unit {quoted(name)}; write symbols such as mm, µV, kΩ, °C or kg/m^3, "
            "minding the letter case"
        )
    flavour = ""
    if not powers and "radian" in str(root_unit):
        flavour = "angle"
    elif not powers:
        # A unit such as the bit gets a dimension of its own. Otherwise an amount in it would be
        # taken as a fraction of the value.
        powers = {str(root_unit).replace("dimensionless", full_name): 1}
    si_factor = factor / 1000 ** powers.get("mass", 0)  # pint's root unit of mass is the gram
    return full_name, Symbol(si_factor, tuple(sorted(powers.items())), flavour)
