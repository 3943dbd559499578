"""What each unit symbol means. pint gives the factors; these tables say when to trust it."""

import contextlib
import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from platformdirs import user_cache_path

from budget_engine.errors import BudgetError, quoted

Powers = tuple[tuple[str, float], ...]
LENGTH: Powers = (("length", 1),)
TEMPERATURE: Powers = (("temperature", 1),)
TIME: Powers = (("time", 1),)
RATE: Powers = (("time", -1),)
_VOLUME: Powers = (("length", 3),)


@dataclass(frozen=True)
class Symbol:
    factor: float  # to the coherent SI unit
    dimensions: Powers = ()
    flavour: str = ""  # of a dimensionless symbol: ratio, humidity, angle or level
    reference: str = ""  # of a level: the symbol that 0 dB stands for
    normal: bool = False  # a volume of gas at normal conditions
    doubt: str = ""  # the warning, for a symbol whose meaning was guessed


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


# Levels whose zero is a convention, and which therefore convert to no other.
CONVENTIONS = _pairs(
    "dBA=A-weighting dBC=C-weighting dBZ=Z-weighting dBSPL=sound-pressure dBFS=full-scale "
    "dBd=dipole"
)
_REFERENCES = _pairs(
    "dB= dBc= dBi= dBr= dBm=mW dBW=W dBkW=kW dBmW=mW dBµW=µW dBnW=nW dBpW=pW dBV=V dBmV=mV "
    "dBµV=µV dBnV=nV dBmA=mA dBµA=µA dBΩ=Ω dBS=S dBpT=pT dBPa=Pa dBµPa=µPa dBHz=Hz"
)
_SCALES = "pH HRA HRB HRC HV HBW HK NTU FNU CFU IU div digit count"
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
    # Conventional scales and counts convert to nothing else.
    **{name: Symbol(1, ((name, 1),)) for name in (*_SCALES.split(), *CONVENTIONS.values())},
}
_PREFIXES = "a f p n µ u m c d da h k M G T P E".split()  # noqa: SIM905

# Spellings that stand for other symbols. A power belongs to the last: Nm² is N·m².
SPELLINGS = {
    **{f"{p}N{m}": f"{p}N·{m}" for p in ("", *_PREFIXES) for m in ("m", "cm", "mm")},
    **{f"{p}{x}s": f"{p}{x}·s" for p in ("", *"nµumk") for x in ("Pa", "V", "A", "W", "N")},
    **_pairs(
        "kgfm=kgf·m kgfcm=kgf·cm gfcm=gf·cm ftlbf=ft·lbf lbfft=lbf·ft inlbf=in·lbf lbfin=lbf·in "
        "inozf=in·ozf ozfin=ozf·in Ωm=Ω·m Ωcm=Ω·cm MΩcm=MΩ·cm lpm=L/min LPM=L/min cfm=ft³/min "
        "CFM=ft³/min sccm=scc/min Nl=NL Nml=NmL RPM=rpm ppmv=ppm ppmV=ppm ppbv=ppb ppbV=ppb "
        "PPM=ppm PPB=ppb var=VA kvar=kVA Mvar=MVA kp=kgf kgs=kg Kg=kg revs=rev digits=digit "
        "counts=count psia=psi bara=bar mbara=mbar"
    ),
}
_PINT_NAMES = _pairs("Torr=torr mTorr=mtorr ″=arcsec ′=arcmin Å=angstrom mt=t")
_TAKE_A_PREFIX = (
    "m g s A K mol cd rad sr Hz N Pa J W C V F Ω S Wb T H lm lx Bq Gy Sv kat L l eV Da bar Wh Ah "
    "VA Torr torr gon Ci rem Gal M sec B bit"
)
_TRUSTED = {
    *(prefix + base for prefix in ("", *_PREFIXES) for base in _TAKE_A_PREFIX.split()),
    *"""min mins h hr hrs d day days a yr secs deg arcmin arcsec mas ″ ′ grad degK °K degR °R t kt
    Mt mcg lb lbs u amu ct in µin uin ft yd mi nmi thou Å ha au cc kgf gf mgf tf lbf ozf kip dyn
    psi ksi kpsi atm mmHg cmHg µmHg inHg mmH2O cmH2O mH2O inH2O ftH2O P cP mP St cSt mph kph kn
    erg Btu BTU cal kcal Oe G mG kG Mx U mU kU cps slpm slm Np oz ozt dwt Bd hp""".split(),  # noqa: SIM905
} - {"kt", "am", "as", "PA", "PC", "MT", "Gs", "MM", "ML", "EA", "PH", "hs", "ds", "cs"}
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
# Names that pint settles in one way, where labs have several.
_RIVALS = {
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
_REGIONAL = ("ton", "gallon", "quart", "pint", "fluid_ounce", "barrel", "mil")


@lru_cache(maxsize=1)
def _registry() -> Any:
    import pint

    # The cache halves start-up. One that is read-only or half-written must not stop a run.
    with contextlib.suppress(Exception):
        return pint.UnitRegistry(cache_folder=user_cache_path("budget-engine") / "units")
    return pint.UnitRegistry()


@lru_cache(maxsize=1024)
def symbol(name: str) -> Symbol:
    if name in _OWN:
        return _OWN[name]
    if name in _AMBIGUOUS:
        raise BudgetError(f"{quoted(name)} may be {_AMBIGUOUS[name]}")
    if name in _TRUSTED and (common := _of_the_si(name)):
        return common
    full, found = _from_pint(name)
    if name in _TRUSTED or _is_spelt_out(name, full):
        return found
    meaning = full.replace("_", " ")
    if full in _REGIONAL:
        meaning = {"ton": "short ton", "mil": "mil of angle"}.get(full, f"US {meaning}")
    doubt = f"the unit {quoted(name)} was read as {meaning}, which is a guess; write "
    return replace(found, doubt=doubt + _RIVALS.get(full, f"{full} if that is meant"))


# Each with its powers of current, length, mass, temperature and time.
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


def _of_the_si(name: str) -> Symbol | None:
    """What pint would say, to the last bit. Most budgets then start a sixth sooner, without it."""
    for prefix, factor in _SI_PREFIXES.items():
        if name.startswith(prefix) and (powers := _SI.get(base := name[len(prefix) :])):
            grams = 1000 ** powers[2]  # in which pint reckons
            size = factor * (1 if base == "g" else grams) / grams
            names = ("current", "length", "mass", "temperature", "time")
            return Symbol(size, tuple((n, p) for n, p in zip(names, powers, strict=True) if p))
    return None


def _is_spelt_out(name: str, full: str) -> bool:
    """As millimetres, or short_ton."""
    plain = name.replace("metre", "meter").replace("litre", "liter").replace("gramme", "gram")
    if full in _REGIONAL:
        return "_" in name
    return "_" in name or full in (plain, plain[:-1], plain[:-2]) or name in _WORDS


_WORDS = {"feet", "tonne", "tonnes", "micron", "microns", "amp", "amps", "atmosphere", "kilo"}
_WORDS |= {"revolution", "revolutions", "cycle", "cycles", "µε"}


def _from_pint(name: str) -> tuple[str, Symbol]:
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
    size = factor / 1000 ** powers.get("mass", 0)
    return full, Symbol(size, tuple(sorted(powers.items())), flavour)
