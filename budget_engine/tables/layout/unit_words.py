"""Units within the free text of a file: spelt out, in any letter case, or joined to a name."""

import math
import re
from functools import lru_cache

from budget_engine.errors import BudgetError
from budget_engine.expression.parser import plain_signs
from budget_engine.units import units
from budget_engine.units.symbols import symbol
from budget_engine.units.units import Unit

_PREFIXES = {"nano": "n", "micro": "µ", "mikro": "µ", "milli": "m", "centi": "c", "hecto": "h"}
_PREFIXES |= {"kilo": "k", "mega": "M", "giga": "G", "": ""}
_NAMES = {
    "volt": "V", "amp": "A", "ampere": "A", "ohm": "Ω", "watt": "W", "gram": "g", "gramm": "g",
    "gramme": "g", "metre": "m", "meter": "m", "second": "s", "hertz": "Hz", "pascal": "Pa",
    "newton": "N", "kelvin": "K", "farad": "F", "henry": "H", "litre": "L", "liter": "L",
    "bar": "bar", "joule": "J", "inch": "in", "inche": "in", "minute": "min", "hour": "h",
}  # fmt: skip
_SPELT = re.compile(rf"({'|'.join(_PREFIXES)}) ?({'|'.join(_NAMES)})s?", re.I)
_MODE = re.compile(r"^(?:in|DC|AC) |^(?:DC|AC)(?=m?[VA]$)| ?\b(?:DC|AC|RMS|[24]-?W(?:ire)?)$")
# A title that names the quantity is a second sign that a short word in it is a unit.
_QUANTITIES = {
    "volt|spannung|tension|emf": "V", "curr|strom": "A", "resist|widerstand": "Ω",
    "temp": "K", "mass|weight|gewicht": "g", "force|kraft": "N", "press|druck": "Pa",
    "length|länge|diam|dist|height|width|thick": "m", "time|zeit|duration|period": "s",
    "power|leistung": "W", "freq": "Hz", "volume": "L",
}  # fmt: skip
_ALSO_WORDS = {"a", "in", "min", "mins", "cal", "st", "ha", "ct", "cc", "u", "day", "days", "us"}
_ALSO_WORDS |= {"second", "minute", "hour", "count", "counts", "digit", "digits", "meter", "bar"}
_ONLY_WORDS = {"min", "point", "points", "pt"}
_ALSO_WORDS |= {"micrometer", "mikrometer", *_ONLY_WORDS}
# What labs write, and the engine does not take as it stands. It is enough to ask by.
_LOOSE = {
    "mil": "thou", "gr": "g", "lt": "L", "ltr": "L", "ton": "t", "gal": "US_liquid_gallon",
    "gpm": "US_liquid_gallon/min", "gph": "US_liquid_gallon/h", "scfm": "cfm", "slm": "NL/min",
    "slpm": "NL/min", "lph": "L/h", "zoll": "in", "pouce": "in", "pulg": "in", "pulgada": "in",
}  # fmt: skip
_CYRILLIC = {
    "мк": "µ", "мин": "min", "бар": "bar", "Ом": "Ω", "Вт": "W", "Гц": "Hz", "Па": "Pa", "м": "m",
    "к": "k", "М": "M", "н": "n", "В": "V", "А": "A", "г": "g", "Н": "N", "с": "s", "л": "L",
}  # fmt: skip
_SHARE = re.compile(
    r"(%|‰|ppm) ?(?:of\b|v\.|vo[mn]\b|d[eu]\b|F\.?S|rdg|rd\b|reading|range|span|rel|MW\b)", re.I
)
_QUALIFIED = re.compile(
    r"(.?(?:(?i:psi|bar)|Pa))(?i:[gadü]|abs|rel)|(.?[VA])(?:(?i:pp|p-p|pk|pk-pk|peak)|ss)"
)
_NO_UNITS = {"rms", "std", "dc", "ch", "nr", "pk", "pp", "sd", "cw", "ccw", "n/a", "s/n", "dry"}
_NO_UNITS |= {"fwd", "bwd"}
_SCALE = re.compile(
    r"(?:(?:(?<![a-z])x|[×*]) ?(?P<times>10{1,9}|0[.,]0*1)(?![\d.,^⁻⁰-⁹¹²³])"
    r"|(?:10 ?(?:\^|\*\*)\(?|\b1?E)(?P<power>[-+]?\d\d?)\b\)?"
    r"|10(?P<raised>⁻?[⁰¹²³⁴-⁹]{1,2})"
    r"|(?<=[(\[/,]) ?(?P<bare>10{3,9}|0[.,]0*1)(?= ?[^\W\d]))[ *·]*(?P<unit>[^\s)\]]*)",
    re.I,
)
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_WORD = re.compile(r"[^\s,;:=()\[\]_\"'#]+")


@lru_cache(maxsize=4096)
def whole(text: str) -> Unit | None:
    """For text that is a unit and nothing else, as [mV] or Amp DC. Nothing is guessed."""
    text = _MODE.sub("", plain_signs(text[:60]).strip("()[] "))
    if match := _SPELT.fullmatch(text):
        text = _PREFIXES[match[1].lower()] + _NAMES[match[2].lower()]
    if is_numbered(text) or not (found := units.try_unit(text)):
        return None
    return None if any(symbol(name).doubt for name, _ in found.symbols) else found


def is_numbered(text: str) -> bool:
    """R1 and V1 are names, since nobody writes a power of one."""
    return bool(re.fullmatch(r"[^\W\d]+1", text))


def loosely(word: str, wanted: Unit) -> list[Unit]:
    """What psig, mVpp or gal/min comes to."""
    plain = match[1] or match[2] if (match := _QUALIFIED.fullmatch(word)) else word
    plain = "/".join(_LOOSE.get(part.lower().removesuffix("s"), part) for part in plain.split("/"))
    plain = re.sub("|".join(_CYRILLIC), lambda letters: _CYRILLIC[letters[0]], plain)
    return in_any_case(plain, wanted) if plain != word else []


def share_in(title: str) -> str:
    """The % of '% of reading' or '% FS'."""
    match = _SHARE.search(title[:200])
    return match[1].lower() if match else ""


def unknown_in(title: str) -> str:
    """What stands in brackets as a unit does, and is no word, but is no unit that we know."""
    for text in re.findall(r"[(\[]([^\s\d()\[\]]{2,9}[23]?)[)\]]", plain_signs(title[:200])):
        known = any(whole(part) for part in text.split("/") if part.lower() not in _ALSO_WORDS)
        odd = re.search(r"^[a-z]{1,2}[A-Z]|[°µ]|^[b-df-hj-np-tv-z]+$", text)
        if (known if "/" in text else odd) and text.lower() not in _NO_UNITS and not whole(text):
            return str(text)
    return ""


def is_a_name(title: str) -> bool:
    """Volt and Ohms also name a quantity, whatever its unit."""
    match = _SPELT.fullmatch(_MODE.sub("", title))
    return bool(match and not match[1])


def alike(found: Unit | None, wanted: Unit) -> Unit | None:
    """The unit, if it measures what `wanted` does. Loggers that cannot print ° write C."""
    if found and found.text in ("C", "F") and wanted.is_temperature:
        return units.parse_unit(f"°{found.text}")
    if not found or not wanted or found.dimensions != wanted.dimensions:
        return None
    if found.level and wanted.level:
        return found
    try:
        units.ratio(found, wanted)
    except BudgetError:
        return None
    return found


def same(one: Unit, other: Unit) -> bool:
    return (one.factor, one.zero, one.level) == (other.factor, other.zero, other.level)


def in_any_case(word: str, wanted: Unit) -> list[Unit]:
    """What a word such as MV or hpa may mean."""
    head, rest = word[:1], word[1:]
    tails = (rest, rest.upper(), rest.title(), rest.lower())
    cases = [word, *(first + tail for first in (head.lower(), head.upper()) for tail in tails)]
    found = (alike(whole(case), wanted) for case in dict.fromkeys(cases))
    return [unit for unit in found if unit]


def stated_in(title: str, wanted: Unit) -> Unit | None:
    """The unit that a title gives its column, as in voltage_mV or Temp, °F (serial 7)."""
    title = plain_signs(title[:200])
    named = any(
        re.search(stem, title, re.I) and alike(units.parse_unit(unit), wanted)
        for stem, unit in _QUANTITIES.items()
    )
    title = re.sub(r"(?:±|\+/?-) ?(?=[^\W\d]|°)|[,;] ?k ?= ?\d(?:[.,]\d+)?(?=[)\]])", "", title)
    bracketed = re.findall(r"[(\[]([^()\[\]]+)[)\]]", title)
    outside = re.sub(r"[(\[].*", "", title).strip()
    parts = [*re.split(", ?| [ie]n ", outside)[1:], *outside.split("_")[1:]]
    parts += [] if is_a_name(outside) else [outside]
    parts += re.findall(r"(?<![\d.])(?<!\d )(?:° ?|\b[dD]eg ?)[CF]\b", title)
    sure = [part for part in parts if named or (len(part) > 1 and part.lower() not in _ALSO_WORDS)]
    found = [unit for part in (*bracketed, *sure) if (unit := alike(whole(part), wanted))]
    return found[0] if found and all(same(unit, found[0]) for unit in found) else None


def scale_in(title: str, wanted: Unit) -> tuple[str, Unit | None] | None:
    """A power of ten in a title, as in I (x10^-3 A), and any unit that is the two together."""
    if not (match := _SCALE.search(title[:200].replace("−", "-"))):
        return None
    own = alike(whole(match["unit"]), wanted)
    if not own and (match["bare"] or re.match(r"(?i)e\d", match[0])):  # as the weight class E2
        return None
    power = match["power"] or (match["raised"] or "").translate(_RAISED)
    size = (
        10.0 ** int(power) if power else float((match["times"] or match["bare"]).replace(",", "."))
    )
    return f"{size:g}", times(own or wanted, size)


def times(own: Unit, size: float) -> Unit | None:
    """The unit with another prefix that is `size` times as large."""
    texts = [start + own.text[cut:] for cut in (0, 1) for start in ("", *"pnµmchkMG")]
    others = (alike(whole(text), own) for text in texts) if own and not own.zero else iter(())
    meant = (u for u in others if u and math.isclose(u.factor, size * own.factor) and not u.zero)
    return next(meant, None)


def any_stated_in(title: str) -> Unit | None:
    """As `stated_in`, for a quantity of any common kind."""
    found = (stated_in(title, units.parse_unit(unit)) for unit in (*_QUANTITIES.values(), "%"))
    return next(filter(None, found), None)


def mentioned_in(text: str, wanted: Unit) -> list[Unit]:
    """Every unit like `wanted` that the text may name. In 'range 10 mV', mV is the range's."""
    text = re.sub(r"±|\+/?-", "", plain_signs(text[:300]))
    text = re.sub(r"(?i)(?:°|deg\w*) ([CF])\b", r"°\1", text)
    text = re.sub(r"\b((?i:temp(?:erature?)?))[. ]?([CF])$", r"\1 °\2", text)
    found = []
    for match in _WORD.finditer(text):
        word, before = match[0].rstrip("."), text[: match.start()]
        set_off = not before or bool(re.search(r"(?:[(\[_:=]|\bin) ?$", before))
        lone = set_off and not re.match(r" *[^\W_]", text[match.end() :])
        if word[:1].isdigit() or re.search(r"(?<![^\W\d])\d+ ?$", before) or len(word) > 14:
            continue
        if (len(word) > 1 and word.lower() not in _ALSO_WORDS) or word == "%":
            found += in_any_case(word, wanted) or loosely(word, wanted)
        elif lone and word.lower() not in _ONLY_WORDS:
            exact = alike(whole(word), wanted)
            found += in_any_case(word, wanted) if before else [exact] if exact else []
            found += loosely(word, wanted)
    return found
