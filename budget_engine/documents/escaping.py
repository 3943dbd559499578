"""Keeping users' text as text, in each medium."""

import re

_CONTROL = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """With control characters spelled out, so that they can drive no terminal and break no XML."""
    return _CONTROL.sub(lambda m: " " if m[0] == "\t" else ascii(m[0])[1:-1], text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def markdown(text: str) -> str:
    """An underscore within a word is left alone, as it has no meaning there."""
    escaped = re.sub(r"[\\`*\[\]|#$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", one_line(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_table(header: list[str], rows: list[list[str]], right: set[int]) -> list[str]:
    rule = "|" + "|".join("---:" if i in right else "---" for i in range(len(header))) + "|"
    lines = ["| " + " | ".join(map(markdown, row)) + " |" for row in (header, *rows)]
    return [lines[0], rule, *lines[1:]]


def spreadsheet(text: str) -> str:
    """A CSV cell that a spreadsheet will not take for a formula."""
    text = one_line(text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
