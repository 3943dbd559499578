"""Escape a user's text, so that no terminal, document or spreadsheet takes it for a command."""

import re

_UNPRINTABLE = re.compile(
    "["
    "\x00-\x09\x0b-\x1f\x7f-\x9f"  # control characters, except the line feed
    "\u202a-\u202e\u2066-\u2069"  # controls of the direction of writing
    "\ud800-\udfff\ufffe\uffff"  # surrogates and non-characters, which XML forbids
    "]"
)
_MARKDOWN_SIGN = re.compile(
    r"[\\`*\[\]|#$~]"
    r"|(?<![^\W_])_"  # an underscore with no letter or digit before it
    r"|_(?![^\W_])"  # an underscore with no letter or digit after it
)
# A spreadsheet takes a cell that begins with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


def printable(text: str) -> str:
    r"""Spell out control characters, as in \x1b, so that they drive no terminal and break no XML.

    A tab becomes a space, and a line feed stays.
    """
    return _UNPRINTABLE.sub(_spell_out, text)


def _spell_out(match: re.Match[str]) -> str:
    character = match[0]
    if character == "\t":
        return " "
    return ascii(character)[1:-1]  # without the quotes


def one_line(text: str) -> str:
    """Return the text printable and on one line, with single spaces between its words."""
    return " ".join(printable(text).split())


def markdown(text: str) -> str:
    """Escape text for Markdown, on one line.

    An underscore within a word is left alone, since it has no meaning there.
    """
    escaped = _MARKDOWN_SIGN.sub(r"\\\g<0>", one_line(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_table(header: list[str], rows: list[list[str]], right_aligned: set[int]) -> list[str]:
    """Return the lines of a Markdown table with escaped cells. Columns are counted from 0."""
    alignments = ["---:" if column in right_aligned else "---" for column in range(len(header))]
    lines = [_markdown_row(header), "|" + "|".join(alignments) + "|"]
    lines += [_markdown_row(row) for row in rows]
    return lines


def _markdown_row(cells: list[str]) -> str:
    return "| " + " | ".join(markdown(cell) for cell in cells) + " |"


def csv_cell(text: str) -> str:
    """Return the text as a CSV cell that a spreadsheet will not take for a formula."""
    text = one_line(text)
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
