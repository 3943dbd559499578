"""The XML elements that a DCC is built of.

A function here returns None for an element that would be empty, and a parent skips such a child.
"""

from decimal import Decimal
from xml.etree.ElementTree import Element

from budget_engine.documents.escaping import printable
from budget_engine.units import dsi


def element(tag: str, *children: Element | None, ref_type: str = "") -> Element:
    """Return an element with the children that are not None. A tag with no prefix gets "dcc:".

    `ref_type` is the DCC's `refType` attribute, which tells a program what the element means.
    """
    full_tag = tag if ":" in tag else f"dcc:{tag}"
    attributes = {"refType": ref_type} if ref_type else {}
    parent = Element(full_tag, attributes)
    parent.extend([child for child in children if child is not None])
    return parent


def optional_element(tag: str, *children: Element | None) -> Element | None:
    """Return an element with these children, or None if there are none."""
    parent = element(tag, *children)
    return parent if len(parent) > 0 else None


def value_element(tag: str, text: str) -> Element | None:
    """Return an element that holds the text itself, or None if the text is blank."""
    leaf = element(tag)
    leaf.text = printable(text).strip()
    return leaf if leaf.text else None


def text_element(tag: str, *texts: str) -> Element | None:
    """Return an element with text for people in a `dcc:content`, or None if the text is blank.

    Several texts are joined into one content, since an element may have only one per language.
    """
    joined = " ".join(text for text in texts if text)
    return optional_element(tag, value_element("content", joined))


def real_element(value: Decimal, unit: str, uncertainty: Element | None = None) -> Element:
    """Return a `si:real`: a value with its unit in D-SI, and its uncertainty if it has one."""
    return element(
        "si:real",
        value_element("si:value", f"{value:f}"),
        value_element("si:unit", dsi.unit(unit)),
        uncertainty,
    )


def quantity_element(name: str, value: Decimal, unit: str, ref_type: str = "") -> Element:
    """Return a named `dcc:quantity` that has no uncertainty."""
    return element(
        "quantity", text_element("name", name), real_element(value, unit), ref_type=ref_type
    )


def identification_element(issuer: str, value: str, name: str) -> Element | None:
    """Return a `dcc:identification`, such as a serial number, or None if `value` is empty."""
    if not value:
        return None
    return element(
        "identification",
        value_element("issuer", issuer),
        value_element("value", value),
        text_element("name", name),
    )
