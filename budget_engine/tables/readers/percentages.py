"""Cells that a workbook shows as 45.1 % and stores as 0.451. They are read as they are shown."""

import re
from xml.etree import ElementTree

_BUILT_IN = ("9", "10")  # the xlsx formats 0% and 0.00%
_XLSX_CELL = re.compile(
    rb'<((?:\w+:)?)c ([^<>]*?\bs="(\d+)"[^<>]*)(?<!/)>'
    rb"(?:<\1f[^<>]*/>|<\1f[^<>]*>[^<]*</\1f>)?<\1v>([-+.\deE]+)</\1v>"
)
_ODS_CELL = re.compile(rb'<table:table-cell [^<>]*?office:value-type="percentage"[^<>]*>')


def shown(value: float | bytes) -> str:
    return f"{100 * float(value):.15g} %"


def is_format(code: str) -> bool:
    """A % in quotes or after a backslash is only a label, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def xlsx_styles(styles: bytes) -> set[int]:
    root = ElementTree.fromstring(styles)
    own = root.iterfind("{*}numFmts/{*}numFmt")
    formats = {*_BUILT_IN, *(f.get("numFmtId") for f in own if is_format(f.get("formatCode", "")))}
    cells = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {number for number, style in cells if style.get("numFmtId") in formats}


def as_text(xml: bytes, styles: set[int]) -> bytes:
    """A sheet of an xlsx file with these `styles`, or the content of an ods file."""

    def xlsx(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, style, value = cell.groups()
        attributes = attributes.replace(b't="n"', b"")
        if int(style) not in styles or b' t="' in b" " + attributes:
            return cell[0]
        text = shown(value).encode()
        return b'<%bc %b t="str"><%bv>%b</%bv>' % (prefix, attributes, prefix, text, prefix)

    def ods(cell: re.Match[bytes]) -> bytes:
        tag = cell[0].replace(b'"percentage"', b'"string"')
        return re.sub(
            rb'office:value="([^"]*)"',
            lambda value: b'office:string-value="%b"' % shown(value[1]).encode(),
            tag,
        )

    return _XLSX_CELL.sub(xlsx, xml) if styles else _ODS_CELL.sub(ods, xml)
