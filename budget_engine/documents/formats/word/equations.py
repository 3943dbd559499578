"""A model in Word's own mathematics."""

from typing import Any

from docx.oxml.ns import qn

from budget_engine.documents.blocks import Equation, Symbol
from budget_engine.documents.escaping import printable
from budget_engine.documents.formats.word.text import element

_OF_TWO = {
    "sub": ("sSub", "e", "sub"),
    "power": ("sSup", "e", "sup"),
    "fraction": ("f", "num", "den"),
}


def of(equation: Equation) -> Any:
    return element("m:oMath", *(part for piece in equation.pieces for part in _set(piece)))


def _set(symbol: Symbol) -> list[Any]:
    parts = [_set(part) for part in symbol.parts]
    if symbol.kind == "row":
        return [each for part in parts for each in part]
    if tags := _OF_TWO.get(symbol.kind):
        inner = (element(f"m:{tag}", *part) for tag, part in zip(tags[1:], parts, strict=True))
        return [element(f"m:{tags[0]}", *inner)]
    if symbol.kind == "root":
        index = _set(Symbol("number", symbol.text)) if symbol.text else []
        hidden = element("m:radPr", element("m:degHide", val=int(not index)))
        return [element("m:rad", hidden, element("m:deg", *index), element("m:e", *parts[0]))]
    if symbol.kind == "fence":
        ends = element("m:begChr", val=symbol.text[0]), element("m:endChr", val=symbol.text[1])
        return [element("m:d", element("m:dPr", *ends), element("m:e", *parts[0]))]
    text = element("m:t")
    text.text = printable(symbol.text)
    text.set(qn("xml:space"), "preserve")
    if symbol.kind == "sign":
        return [element("m:r", text)]
    italic = [element("w:rPr", element("w:i"))] * (symbol.kind == "name")
    return [element("m:r", element("m:rPr", element("m:nor")), *italic, text)]
