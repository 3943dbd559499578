"""Runs of text, and the bits of Word's XML that python-docx has no name for."""

from typing import Any

from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement
from docx.shared import RGBColor
from docx.text.paragraph import Paragraph

from budget_engine.documents.blocks import Rich, words
from budget_engine.documents.escaping import printable

NAVY, RUST, GREY = (RGBColor.from_string(code) for code in ("1B3A5C", "B5451B", "565E6B"))


def element(tag: str, *children: Any, **attributes: object) -> Any:
    space = tag.partition(":")[0]
    found = OxmlElement(tag, {qn(f"{space}:{key}"): str(x) for key, x in attributes.items()})
    found.extend(children)
    return found


def write(
    paragraph: Paragraph, text: Rich | str, colour: RGBColor | None = None, bold: bool = False
) -> Paragraph:
    for span in words(text) if isinstance(text, str) else text:
        font = paragraph.add_run(printable(span.text)).font
        if span.face == "italic":
            font.italic = True
        elif span.face == "sub":
            font.subscript = True
        elif span.face == "code":
            font.name = "Courier New"
        if bold:
            font.bold = True
        if colour:
            font.color.rgb = colour
    return paragraph


def rule(side: str, eighths: int = 6, colour: RGBColor = NAVY) -> Any:
    return element(f"w:{side}", val="single", sz=eighths, space=0, color=colour)
