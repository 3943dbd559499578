"""Markdown, with the model in LaTeX. It has every block but the plots and the logo."""

import re
from collections.abc import Iterable, Iterator

from budget_engine.documents import blocks
from budget_engine.documents.blocks import Paper, Rich, Symbol
from budget_engine.documents.escaping import markdown

_BAR = 20
_SIGNS = {"·": r"\cdot", "−": "-", "^": r"\wedge"}


def written(paper: Paper) -> bytes:
    head = f"**{markdown(paper.draft)}** · " * bool(paper.draft) + markdown(paper.reference)
    parts = [head, *(part for block in paper.blocks for part in _set(block) if part)]
    parts += [f"— {markdown(paper.end)} —", *filter(None, [markdown(paper.footnote)])]
    return ("\n\n".join(parts) + "\n").encode()


def _spaced(text: str) -> str:
    """Escaped, with the spaces at its ends kept."""
    return " " * text[:1].isspace() + markdown(text) + " " * text[-1:].isspace()


def _rich(text: Rich) -> str:
    faces = {"plain": "{}", "italic": "*{}*", "sub": "<sub>{}</sub>", "code": "`{}`"}
    joined = "".join(faces[span.face].format(_spaced(span.text)) for span in text)
    return " ".join(joined.split())


def _line(text: str) -> str:
    """At the start of a line, a user's '-' or '1.' would begin a list."""
    return re.sub(r"^(\d*)((?<=\d)[.)](?= |$)|(?<!\d)[-+=])", r"\1\\\2", text)


def _items(lines: Iterable[str]) -> str:
    return "\n".join(f"- {_line(line)}" for line in lines)


def _grid(heads: list[str], rows: Iterable[Iterable[str]], right: list[bool]) -> str:
    rule = ["---:" if numeric else "---" for numeric in right]
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, rule, *rows))


def _set(block: blocks.Block) -> Iterator[str]:
    match block:
        case blocks.Title(name, subject, letterhead):
            yield from (_line(markdown(line)) for line in letterhead)
            yield from (f"# {markdown(name)}", _line(markdown(subject)))
        case blocks.Heading(text, level, number):
            yield f"{'#' * (level + 1)} {markdown(f'{number} {text}')}"
        case blocks.Paragraph(text):
            yield _line(_rich(text))
        case blocks.Statement(lines):
            yield from (f"**{markdown(line)}**" for line in lines)
        case blocks.Alert(title, lines):
            body = f"**{markdown(title)}**\n\n{_items(map(markdown, lines))}"
            yield "\n".join(f"> {line}".strip() for line in body.splitlines())
        case blocks.Steps(lines):
            yield _items(map(markdown, lines))
        case blocks.Fields(pairs):
            yield _items(f"{_rich(name)}: {_rich(value)}" for name, value in pairs)
        case blocks.Signature(places):
            yield _items(f"{markdown(name)}: {markdown(value)}".strip() for name, value in places)
        case blocks.Table(caption, columns, indented):
            rows = [
                list(map(markdown, row)) for row in zip(*(c.cells for c in columns), strict=True)
            ]
            for part in indented:
                rows[part][0] = f"– {rows[part][0]}"
            for place, column in enumerate(columns):
                for row in column.strong:
                    rows[row][place] = f"**{rows[row][place]}**"
            heads = [f"{markdown(c.group)}: " * bool(c.group) + _rich(c.head) for c in columns]
            yield _line(_rich(caption))
            yield _grid(heads, rows, [bool(c.paddings) for c in columns])
        case blocks.Chart(caption, bars):
            drawn = (
                (markdown(bar.label), markdown(bar.text), "█" * round(_BAR * bar.length))
                for bar in bars
            )
            yield _rich(caption)
            yield _grid(["Source", "Contribution", ""], drawn, [False, True, False])
        case blocks.Equation(pieces):
            yield f"$$\n{' '.join(map(_latex, pieces))}\n$$"


def _latex(symbol: Symbol) -> str:
    """A name holds only letters, digits and underscores, so little needs escaping."""
    parts, text = [_latex(part) for part in symbol.parts], symbol.text.replace("_", r"\_")
    match symbol.kind:
        case "row":
            return " ".join(parts)
        case "sub" | "power":
            return f"{{{parts[0]}}}{'_' if symbol.kind == 'sub' else '^'}{{{parts[1]}}}"
        case "fraction":
            return rf"\frac{{{parts[0]}}}{{{parts[1]}}}"
        case "root":
            return rf"\sqrt{f'[{text}]' if text else ''}{{{parts[0]}}}"
        case "fence":
            return rf"\left{text[0]} {parts[0]} \right{text[1]}"
        case "sign":
            return _SIGNS.get(text, text)
        case "name":
            return rf"\mathit{{{text}}}"
    return rf"\text{{{text}}}"
