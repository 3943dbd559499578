"""Colours, runs of text, and the parts of Word's XML for which python-docx has no class."""

from typing import Any

from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement
from docx.shared import RGBColor
from docx.text.paragraph import Paragraph

from budget_engine.documents.blocks import Rich, literal_text
from budget_engine.documents.escaping import printable

NAVY = RGBColor.from_string("1B3A5C")
RUST = RGBColor.from_string("B5451B")
GREY = RGBColor.from_string("565E6B")


def xml_element(tag: str, *children: Any, **attributes: object) -> Any:
    """Return an element of Word's XML, such as "w:shd". Its attributes get the tag's prefix."""
    prefix = tag.partition(":")[0]
    qualified = {qn(f"{prefix}:{name}"): str(value) for name, value in attributes.items()}
    element = OxmlElement(tag, qualified)
    element.extend(children)
    return element


def add_text(
    paragraph: Paragraph, text: Rich | str, colour: RGBColor | None = None, bold: bool = False
) -> None:
    """Add text to the end of a paragraph, with one run for each span. Empty text adds nothing."""
    spans = literal_text(text) if isinstance(text, str) else text
    for span in spans:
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


def border(side: str, eighths_of_point: int = 6, colour: RGBColor = NAVY) -> Any:
    """Return the XML of a line along one side of a cell: "top", "bottom" or "left"."""
    return xml_element(f"w:{side}", val="single", sz=eighths_of_point, space=0, color=colour)
