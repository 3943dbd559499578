"""A model in Word's own notation for mathematics, Office Math (OMML)."""

from collections.abc import Iterable
from typing import Any

from docx.oxml.ns import qn

from budget_engine.documents.blocks import Equation, Symbol
from budget_engine.documents.escaping import printable
from budget_engine.documents.formats.word.text import xml_element

# For each kind of symbol with two parts: the tags of the whole, its first part and its second.
_TAGS_OF_TWO_PARTS = {
    "sub": ("m:sSub", "m:e", "m:sub"),
    "power": ("m:sSup", "m:e", "m:sup"),
    "fraction": ("m:f", "m:num", "m:den"),
}


def math_element(equation: Equation) -> Any:
    """Return an equation as an XML element that can be appended to a paragraph."""
    return xml_element("m:oMath", *_row_elements(equation.pieces))


def _row_elements(symbols: Iterable[Symbol]) -> list[Any]:
    """Return the XML elements of several symbols that stand side by side."""
    elements = []
    for symbol in symbols:
        elements += _symbol_elements(symbol)
    return elements


def _symbol_elements(symbol: Symbol) -> list[Any]:
    """Return the XML of a symbol: several elements for a row, and one for any other kind."""
    if symbol.kind == "row":
        return _row_elements(symbol.parts)
    if symbol.kind in _TAGS_OF_TWO_PARTS:
        tag, first_tag, second_tag = _TAGS_OF_TWO_PARTS[symbol.kind]
        first, second = symbol.parts
        return [xml_element(tag, _wrap(first_tag, first), _wrap(second_tag, second))]
    if symbol.kind == "root":
        return [_root(symbol)]
    if symbol.kind == "fence":
        return [_fence(symbol)]
    return [_text_run(symbol)]


def _wrap(tag: str, symbol: Symbol) -> Any:
    """Return an element with this tag around the XML of a symbol."""
    return xml_element(tag, *_symbol_elements(symbol))


def _root(symbol: Symbol) -> Any:
    """Return a root. The symbol's text is its degree, and is empty for a square root."""
    degree = xml_element("m:deg")
    if symbol.text:
        degree.append(_text_run(Symbol("number", symbol.text)))
    hide_degree = xml_element("m:degHide", val=0 if symbol.text else 1)
    properties = xml_element("m:radPr", hide_degree)
    return xml_element("m:rad", properties, degree, _wrap("m:e", symbol.parts[0]))


def _fence(symbol: Symbol) -> Any:
    """Return a part between brackets or bars. The symbol's text holds those two characters."""
    opening = xml_element("m:begChr", val=symbol.text[0])
    closing = xml_element("m:endChr", val=symbol.text[1])
    properties = xml_element("m:dPr", opening, closing)
    return xml_element("m:d", properties, _wrap("m:e", symbol.parts[0]))


def _text_run(symbol: Symbol) -> Any:
    """Return a sign as mathematics, a name as italic text, and anything else as upright text."""
    text = xml_element("m:t")
    text.text = printable(symbol.text)
    text.set(qn("xml:space"), "preserve")
    if symbol.kind == "sign":
        return xml_element("m:r", text)
    properties = [xml_element("m:rPr", xml_element("m:nor"))]  # "nor" means normal text.
    if symbol.kind == "name":
        properties.append(xml_element("w:rPr", xml_element("w:i")))
    return xml_element("m:r", *properties, text)
