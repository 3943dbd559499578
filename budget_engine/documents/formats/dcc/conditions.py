"""The conditions of a calibration: as text, and as quantities where the text is nothing more."""

import re
from decimal import Decimal
from xml.etree.ElementTree import Element

from budget_engine.documents.formats.dcc.elements import node, quantity, words
from budget_engine.errors import BudgetError
from budget_engine.units import dsi, units

# 1,013 could be a thousand, so it stays text.
_NUMBER = r"([-+]?\d{1,9}(?:\.\d{1,9}|,(?!\d{3}(?!\d))\d{1,9})?)"
_UNIT = r" ?([^\s\d()±,;.][^\s()±,;]{0,9}(?: ?(?i:r\.? ?[hf]\.?))?)"
_ABOUT = re.compile(rf"\(?{_NUMBER}(?:{_UNIT})? ?(?:±|\+/-) ?{_NUMBER}\)?{_UNIT}")
_BETWEEN = re.compile(rf"\(?{_NUMBER}(?:{_UNIT})? ?(?:to|bis|à|a|…|\.\.\.?|–) ?{_NUMBER}\)?{_UNIT}")
_ONE = re.compile(_NUMBER + _UNIT)
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?!\d)")  # as 1.013 hPa is in German
_HUMIDITY = re.compile("humid|feucht|humedad|hygro", re.I)


def condition(name: str, text: str, language: str) -> Element:
    try:
        values, unit = _read(" ".join(text.replace("−", "-").split()))
        dsi.unit(unit)
    except BudgetError:
        values, unit = [], ""
    if not language.startswith("en") and _THOUSANDS.search(text):
        values = []
    kind = ""
    if values and units.parse_unit(unit).is_temperature:
        kind = (
            "basic_temperature" if re.search("amb|room|raum|umgeb|^temp\\w*$", name, re.I) else ""
        )
    elif unit == "%RH" or (unit == "%" and _HUMIDITY.search(name)):
        kind = "basic_humidityRelative"
    found = [
        quantity(f"{name} {end.lower()}", value, unit, kind and kind + end)
        for value, end in zip(values, ("Min", "Max") if values[1:] else ("",), strict=False)
    ]
    data = node("data", words("text", text), *found)
    return node("influenceCondition", words("name", name or "Conditions"), data, ref_type=kind)


def _read(text: str) -> tuple[list[Decimal], str]:
    """One value, or the least and the greatest."""
    if one := _ONE.fullmatch(text):
        return [_number(one[1])], _unit(one[2])
    if not (found := _ABOUT.fullmatch(text) or _BETWEEN.fullmatch(text)):
        return [], ""
    first, second, unit = _number(found[1]), _number(found[3]), _unit(found[2] or found[4])
    if found.re is _BETWEEN:
        return (sorted([first, second]) if _unit(found[4]) == unit else []), unit
    alike = _unit(found[4]) == unit or (unit, found[4]) == ("°C", "K")
    return ([first - abs(second), first + abs(second)] if alike else []), unit


def _number(text: str) -> Decimal:
    return Decimal(text.replace(",", "."))


def _unit(text: str) -> str:
    return "%RH" if text.startswith("%") and text[1:] else text
