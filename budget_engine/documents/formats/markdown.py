"""A paper as Markdown, with its models in LaTeX. Only the plots and the logos are left out."""

import re
from collections.abc import Iterable, Sequence

from budget_engine.documents import blocks
from budget_engine.documents.blocks import Paper, Rich, Symbol
from budget_engine.documents.escaping import markdown

_FULL_BAR = 20  # the characters in a chart's longest possible bar
_FACE_TEMPLATES = {"plain": "{}", "italic": "*{}*", "sub": "<sub>{}</sub>", "code": "`{}`"}
_LATEX_SIGNS = {"·": r"\cdot", "−": "-", "^": r"\wedge"}
# At the start of a line, this is "1." or "1)" before a space, or one of the signs - + =.
_LINE_MARKER = re.compile(r"^(\d*)((?<=\d)[.)](?= |$)|(?<!\d)[-+=])")


def render(paper: Paper) -> bytes:
    """Return the paper as a Markdown file."""
    first_line = markdown(paper.reference)
    if paper.draft:
        first_line = f"**{markdown(paper.draft)}** · {first_line}"
    paragraphs = [first_line]
    for block in paper.blocks:
        paragraphs += [paragraph for paragraph in _block_paragraphs(block) if paragraph]
    paragraphs.append(f"— {markdown(paper.end)} —")
    if footnote := markdown(paper.footnote):
        paragraphs.append(footnote)
    return ("\n\n".join(paragraphs) + "\n").encode()


def _block_paragraphs(block: blocks.Block) -> list[str]:
    """Return the Markdown paragraphs of a block. Some may be empty, and a picture has none."""
    match block:
        case blocks.Title(name, subject, letterhead):
            paragraphs = [_escape_line_start(markdown(line)) for line in letterhead]
            return [*paragraphs, f"# {markdown(name)}", _escape_line_start(markdown(subject))]
        case blocks.Heading(text, level, number):
            return ["#" * (level + 1) + " " + markdown(f"{number} {text}")]
        case blocks.Paragraph(text):
            return [_escape_line_start(_rich_text(text))]
        case blocks.Statement(lines):
            return [f"**{markdown(line)}**" for line in lines]
        case blocks.Alert(title, lines):
            return [_alert(title, lines)]
        case blocks.Steps(lines):
            return [_bullet_list(markdown(line) for line in lines)]
        case blocks.Fields(pairs):
            items = [f"{_rich_text(label)}: {_rich_text(value)}" for label, value in pairs]
            return [_bullet_list(items)]
        case blocks.Signature(places):
            items = [f"{markdown(label)}: {markdown(value)}".strip() for label, value in places]
            return [_bullet_list(items)]
        case blocks.Table(caption, columns, indented_rows):
            return [_escape_line_start(_rich_text(caption)), _table(columns, indented_rows)]
        case blocks.Chart(caption, bars):
            return [_rich_text(caption), _chart(bars)]
        case blocks.Equation(pieces):
            formula = " ".join(_latex(piece) for piece in pieces)
            return [f"$$\n{formula}\n$$"]
    return []


def _rich_text(text: Rich) -> str:
    """Return text with its italics, subscripts and code, on one line."""
    parts = [_FACE_TEMPLATES[span.face].format(_escape_keeping_spaces(span.text)) for span in text]
    return " ".join("".join(parts).split())


def _escape_keeping_spaces(text: str) -> str:
    """Escape text, and keep one space at each end where it has any."""
    before = " " if text[:1].isspace() else ""
    after = " " if text[-1:].isspace() else ""
    return before + markdown(text) + after


def _escape_line_start(line: str) -> str:
    """Put a backslash before a sign at the line's start, so that "-" or "1." begins no list."""
    return _LINE_MARKER.sub(r"\1\\\2", line)


def _bullet_list(items: Iterable[str]) -> str:
    """Return a list of items that are already escaped."""
    return "\n".join(f"- {_escape_line_start(item)}" for item in items)


def _alert(title: str, lines: Sequence[str]) -> str:
    """Return a block quote with a bold title and a list."""
    items = _bullet_list(markdown(line) for line in lines)
    content = f"**{markdown(title)}**\n\n{items}"
    return "\n".join(f"> {line}".strip() for line in content.splitlines())


def _table(columns: Sequence[blocks.Column], indented_rows: Sequence[int]) -> str:
    """Return a table. A dash marks an indented row, and a cell that must stand out is bold."""
    rows = []
    for cells in zip(*(column.cells for column in columns), strict=True):
        rows.append([markdown(cell) for cell in cells])
    for row in indented_rows:
        rows[row][0] = f"– {rows[row][0]}"
    for index, column in enumerate(columns):
        for row in column.strong:
            rows[row][index] = f"**{rows[row][index]}**"
    header = [_column_heading(column) for column in columns]
    return _table_lines(header, rows, right_aligned=[bool(column.paddings) for column in columns])


def _column_heading(column: blocks.Column) -> str:
    """Return a column's heading after that of its group, since a cell cannot span columns."""
    if column.group:
        return f"{markdown(column.group)}: {_rich_text(column.head)}"
    return _rich_text(column.head)


def _chart(bars: Sequence[blocks.Bar]) -> str:
    """Return a bar chart as a table, with each bar drawn in block characters."""
    rows = [
        [markdown(bar.label), markdown(bar.text), "█" * round(_FULL_BAR * bar.length)]
        for bar in bars
    ]
    return _table_lines(["Source", "Contribution", ""], rows, right_aligned=[False, True, False])


def _table_lines(header: list[str], rows: list[list[str]], right_aligned: list[bool]) -> str:
    """Join cells that are already escaped into a table. `right_aligned` has an entry per column."""
    alignments = ["---:" if is_right else "---" for is_right in right_aligned]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, alignments, *rows))


def _latex(symbol: Symbol) -> str:
    """Return a part of an equation as LaTeX.

    A name holds only letters, digits and underscores, so only the underscore needs escaping.
    """
    parts = [_latex(part) for part in symbol.parts]
    text = symbol.text.replace("_", r"\_")
    match symbol.kind:
        case "row":
            return " ".join(parts)
        case "sub":
            return _in_braces(parts[0]) + "_" + _in_braces(parts[1])
        case "power":
            return _in_braces(parts[0]) + "^" + _in_braces(parts[1])
        case "fraction":
            return r"\frac" + _in_braces(parts[0]) + _in_braces(parts[1])
        case "root":
            degree = f"[{text}]" if text else ""
            return r"\sqrt" + degree + _in_braces(parts[0])
        case "fence":
            return rf"\left{text[0]} {parts[0]} \right{text[1]}"
        case "sign":
            return _LATEX_SIGNS.get(text, text)
        case "name":
            return r"\mathit" + _in_braces(text)
    return r"\text" + _in_braces(text)


def _in_braces(text: str) -> str:
    return "{" + text + "}"
