"""Word's tables: of results, and as the frame of fields and panels."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, Pt
from docx.table import _Cell, _Row
from docx.text.paragraph import Paragraph

from budget_engine.documents import blocks
from budget_engine.documents.formats.word.text import RUST, element, rule, write

# A number must never wrap, even in the widest font that a reader may put in place of ours.
_CHARACTER, _GAP = 0.64, 5  # of the type's size; in points
_KEPT_TOGETHER = 12  # rows


def room(document: Document) -> int:
    page = document.sections[-1]
    return int(page.page_width or 0) - int(page.left_margin or 0) - int(page.right_margin or 0)


def frame(document: Document, shares: Sequence[float], count: int) -> list[_Row]:
    table = document.add_table(0, len(shares))
    table.autofit = False
    margins = (element(f"w:{side}", w=40, type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.xpath("w:tblLayout")[0].addnext(element("w:tblCellMar", *margins))
    for column, share in zip(table.columns, shares, strict=True):
        column.width = Emu(int(room(document) * share / sum(shares)))
    return [table.add_row() for _ in range(count)]


def inside(document: Document, cell: _Cell, style: str) -> Paragraph:
    """python-docx looks a style up anew for each paragraph, which is slow in a long table."""
    paragraph: Paragraph = cell.paragraphs[0]
    paragraph._p.style = style_ids(document)[style]
    return paragraph


@lru_cache(maxsize=1)
def _ids(styles: Any) -> dict[str, str]:
    return {style.name_val: style.styleId for style in styles.style_lst}


def style_ids(document: Document) -> dict[str, str]:
    return _ids(document.styles.element)


def dress(cell: _Cell, *rules: Any, fill: str = "") -> None:
    if rules:
        cell._tc.get_or_add_tcPr().append(element("w:tcBorders", *rules))
    if fill:
        cell._tc.get_or_add_tcPr().append(element("w:shd", val="clear", color="auto", fill=fill))


def _width(column: blocks.Column) -> float:
    """In characters. Words may wrap, and numbers may not."""
    head = max(map(len, blocks.unmarked(column.head).split("\n")))
    if column.paddings:
        return max(0.95 * head, *map(len, _padded(column)))
    longest = max(len(word) for cell in column.cells for word in cell.split(" "))
    return max(
        0.95 * min(head, 14), min(longest + 0.5, 22), min(max(map(len, column.cells)), 40) / 2
    )


def _padded(column: blocks.Column) -> list[str]:
    """Spaces as wide as a digit align the decimal marks of centred numbers."""
    pairs = zip(column.paddings or (), column.cells, strict=False)
    cells = ["\u2007" * len(padding.replace(" ", "")) + cell for padding, cell in pairs]
    most = max(map(len, cells))
    return [cell.ljust(most, "\u2007") if cell else "" for cell in cells]


def add(document: Document, item: blocks.Table) -> None:
    widths, count = [_width(column) for column in item.columns], len(item.columns[0].cells)
    spare = Emu(room(document)).pt - _GAP * len(widths)
    size = max(min(8.5, spare / (_CHARACTER * sum(widths))), 5.5)
    heads = 2 if item.groups else 1
    rows = frame(document, [w * size * _CHARACTER + _GAP for w in widths], heads + count)
    cells = [list(row.cells) for row in rows]

    def put(y: int, x: int, text: blocks.Rich | str, centred: bool, strong: bool = False) -> None:
        paragraph = inside(document, cells[y][x], "Certificate Table")
        write(paragraph, text, RUST if strong and y >= heads else None, strong)
        if centred:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        if y < (len(rows) - 1 if count <= _KEPT_TOGETHER else heads):
            paragraph.paragraph_format.keep_with_next = True
        for run in paragraph.runs if size < 8.5 else ():
            run.font.size = Pt(int(2 * size) / 2)

    start = 0
    for head, width in item.groups:
        cells[0][start].merge(cells[0][start + width - 1])
        put(0, start, head, True, True)
        dress(cells[0][start], rule("top"), *[rule("left", 4), rule("bottom", 4)] * bool(head))
        start += width
    for x, column in enumerate(item.columns):
        put(heads - 1, x, column.head, bool(column.paddings))
        dress(cells[heads - 1][x], *[rule("top")] * (heads == 1), rule("bottom", 4))
        for y, text in enumerate(_padded(column) if column.paddings else column.cells):
            indent = "\u2003" * (x == 0 and y in item.indented)
            put(heads + y, x, indent + text, bool(column.paddings), y in column.strong)
            fill = "FBE9E1" if y in column.strong else "EEF2F7" * (item.totalled and y == count - 1)
            dress(cells[heads + y][x], *[rule("bottom")] * (y == count - 1), fill=fill)
    for y, row in enumerate(rows):
        marks = [element("w:cantSplit"), *[element("w:tblHeader")] * (y < heads)]
        row._tr.get_or_add_trPr().extend(marks)
