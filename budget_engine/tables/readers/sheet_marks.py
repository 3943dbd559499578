"""Hidden rows, merged cells, formulas and number formats, which Calamine does not give."""

import html
import io
import posixpath
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

from budget_engine.tables.grid.cells import column_of
from budget_engine.tables.grid.grid import Formula, Marks, Place
from budget_engine.tables.grid.table_keys import Area, area

_REFERENCE = re.compile(
    r"(?<![\w!'.])\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?(?![\w(!])"
)
_TRUE = (b"1", b"true")
_FARTHEST = 2**20  # an ods file repeats its last empty row and column to the sheet's end


def formula(text: str, line: int, column: int) -> Formula:
    own_column, own_row = False, False
    for left, top, right, bottom in _REFERENCE.findall(text):
        columns = range(column_of(left), column_of(right or left) + 1)
        own_column |= column in columns
        own_row |= int(top) <= line <= int(bottom or top) and len(columns) > 1
    named = re.match(r"(?:AVERAGE|STDEV|MEDIAN|SUBTOTAL)[A-Z.]*\([^:!]*[A-Za-z\]]\)", text)
    return Formula(f"={text}", own_column or bool(named and not _REFERENCE.search(text)), own_row)


def suffix(code: str) -> str:
    """What a number format writes after the digits, unless it also scales them by thousands."""
    found = set()
    for section in re.findall(r'(?:"[^"]*"|\\.|[^;])+', code):
        parts = re.findall(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|.', section)
        digits = [i for i, part in enumerate(parts) if part in ("0", "#", "?", "General")]
        if digits:
            after = [part for part in parts[digits[-1] + 1 :] if part[0] not in "_*["]
            found.add("" if after[:1] == [","] else re.sub(r'["\\]', "", "".join(after)).strip())
    return found.pop() if len(found) == 1 else ""


def _attribute(tag: bytes, name: bytes) -> bytes:
    match = re.search(rb"\s" + name + rb'="([^"]*)"', tag)
    return match[1] if match else b""


def _tags(xml: bytes, name: bytes) -> list[bytes]:
    return re.findall(rb"<(?:\w+:)?" + name + rb"\s[^<>]*>", xml)


def of_xlsx(book: zipfile.ZipFile, title: str) -> Marks:
    xml, marks = book.read(_sheet_path(book, title)), Marks()
    if b"hidden=" in xml:
        for line, tag in enumerate(_tags(xml, b"row"), start=1):
            if _attribute(tag, b"hidden") in _TRUE:
                marks.hidden_lines.add(int(_attribute(tag, b"r") or line))
        for tag in _tags(xml, b"col"):
            if _attribute(tag, b"hidden") in _TRUE:
                first, last = (min(int(_attribute(tag, end)), 16384) for end in (b"min", b"max"))
                marks.hidden_columns.update(range(first - 1, last))
    marks.merged = [area(_attribute(tag, b"ref").decode()) for tag in _tags(xml, b"mergeCell")]
    shared: dict[bytes, Formula] = {}
    cells = rb'<(?:\w+:)?c\s[^<>]*?\br="([A-Z]+)(\d+)"[^<>]*>\s*(<(?:\w+:)?f\b[^<>]*>)([^<]*)'
    for letters, line, tag, text in re.findall(cells, xml):
        place, group = (int(line), column_of(letters.decode())), _attribute(tag, b"si")
        found = formula(html.unescape(text.decode()).replace("_xlfn.", ""), *place)
        marks.formulas[place] = shared.setdefault(group, found) if group else found
    if styles := _styles(book):
        for tag in _tags(xml, b"c"):
            style, name = styles.get(_attribute(tag, b"s")), _attribute(tag, b"r")
            if style and name and not tag.endswith(b"/>"):
                cell = area(name.decode())
                style.mark((cell.lines[0], cell.columns[0]), marks)
    return marks


@dataclass(frozen=True)
class _Style:
    suffix: str = ""
    thousands: bool = False
    struck: bool = False

    def mark(self, place: Place, marks: Marks) -> None:
        if self.suffix:
            marks.suffixes[place] = self.suffix
        if self.thousands:
            marks.thousands.add(place)
        if self.struck:
            marks.struck.add(place)


def _sheet_path(book: zipfile.ZipFile, title: str) -> str:
    sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    sheet = next(each for each in sheets if each.get("name") == title)
    name = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
    target = next(link.get("Target", "") for link in links if link.get("Id") == name)
    return posixpath.normpath(posixpath.join("/xl", target))[1:]


def _styles(book: zipfile.ZipFile) -> dict[bytes, _Style]:
    """By number, those that say something of a cell."""
    if "xl/styles.xml" not in book.namelist():
        return {}
    root, found = ElementTree.fromstring(book.read("xl/styles.xml")), {}
    own = root.iterfind("{*}numFmts/{*}numFmt")
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in own}
    struck = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(each.get("val", "1") in ("1", "true") for each in font.iterfind("{*}strike"))
    }
    for number, xf in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(xf.get("numFmtId"), "")
        thousands = re.search(r"[0#],+(?![0#?,])", re.sub(r'"[^"]*"', '""', code))
        if (style := _Style(suffix(code), bool(thousands), xf.get("fontId") in struck)) != _Style():
            found[str(number).encode()] = style
    return found


def of_ods(book: zipfile.ZipFile, title: str) -> Marks:
    marks, line, column, wanted = Marks(), 1, 0, False
    content = io.BytesIO(book.read("content.xml"))
    for event, element in ElementTree.iterparse(content, ("start", "end")):
        tag = element.tag.rpartition("}")[2]
        if tag not in ("table", "table-column", "table-row"):
            continue
        keys = _keys(element)
        hidden = keys.get("visibility", "visible") != "visible"
        if tag == "table":
            wanted = event == "start" and keys.get("name") == title
        elif wanted and event == "end" and tag == "table-column":
            count = min(int(keys.get("number-columns-repeated", 1)), 16384)
            marks.hidden_columns.update(range(column, column + count) if hidden else ())
            column += count
        elif wanted and event == "end":
            lines = range(line, min(line + int(keys.get("number-rows-repeated", 1)), _FARTHEST))
            if _mark_ods_row(element, lines, marks) and hidden:
                marks.hidden_lines.update(lines)
            line = lines.stop
        if event == "end":
            element.clear()
    return marks


def _keys(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _mark_ods_row(row: ElementTree.Element, lines: range, marks: Marks) -> bool:
    """Whether the row holds anything."""
    column, any_value = 0, False
    for cell in row:
        keys = _keys(cell)
        columns = range(column, column + int(keys.get("number-columns-repeated", 1)))
        column = columns.stop
        if "value-type" not in keys or not lines:
            continue
        any_value = True
        down, across = (int(keys.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            top, left = lines[0], columns[0]
            marks.merged.append(Area(range(top, top + down), range(left, left + across)))
        if text := keys.get("formula"):
            text = re.sub(r"\[\.?|\]|(?<=:)\.", "", text.partition("=")[2])
            marks.formulas[lines[0], columns[0]] = formula(text, lines[0], columns[0])
        shown = "".join("".join(part.itertext()) for part in cell.iterfind("{*}p"))
        if "value" in keys and (unit := _shown_unit(shown, float(keys["value"]))):
            marks.suffixes.update({(line, each): unit for line in lines for each in columns})
    return any_value


def _shown_unit(shown: str, value: float) -> str:
    """The text after a number that is shown at its own size."""
    if not (match := re.fullmatch(r"\W?([\d.,]+(?:E[-+]\d+)?)\s*([^\d\s.,%].*)", shown)):
        return ""
    digits = re.sub(r"[.,](?=.*[.,])", "", match[1]).replace(",", ".").strip(".") or "0"
    return match[2].strip() if abs(float(digits) - abs(value)) <= 0.5 + 0.5 * abs(value) else ""
