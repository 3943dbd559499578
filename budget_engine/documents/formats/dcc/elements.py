"""The XML elements that a DCC is built of. One with nothing to say is left out."""

from decimal import Decimal
from xml.etree.ElementTree import Element

from budget_engine.documents.escaping import printable
from budget_engine.units import dsi


def node(tag: str, *children: Element | None, ref_type: str = "") -> Element:
    element = Element(
        tag if ":" in tag else f"dcc:{tag}", {"refType": ref_type} if ref_type else {}
    )
    element.extend([child for child in children if child is not None])
    return element


def leaf(tag: str, text: str) -> Element | None:
    element = node(tag)
    element.text = printable(text).strip()
    return element if element.text else None


def words(tag: str, *texts: str) -> Element | None:
    """One content, as a language may stand only once."""
    content = leaf("content", " ".join(filter(None, texts)))
    return None if content is None else node(tag, content)


def real(value: Decimal, unit: str, uncertainty: Element | None = None) -> Element:
    return node(
        "si:real", leaf("si:value", f"{value:f}"), leaf("si:unit", dsi.unit(unit)), uncertainty
    )


def quantity(name: str, value: Decimal, unit: str, ref_type: str = "") -> Element:
    return node("quantity", words("name", name), real(value, unit), ref_type=ref_type)


def identification(issuer: str, value: str, name: str) -> Element | None:
    parts = leaf("issuer", issuer), leaf("value", value), words("name", name)
    return node("identification", *parts) if value else None


def filled(tag: str, *children: Element | None) -> Element | None:
    return element if len(element := node(tag, *children)) else None
