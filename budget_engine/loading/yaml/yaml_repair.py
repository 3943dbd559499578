"""Repairs what editors and word processors do to YAML, where the meaning is beyond doubt."""

import json
import re

_BEFORE_VALUE = r"((?:^ *- |: +|[\[{,] *))"
_AFTER_VALUE = r"(?= *(?:$|#|[,\]}]))"
# Such as `title: “Gauge block”`.
_TYPOGRAPHIC_QUOTES = re.compile(
    rf"{_BEFORE_VALUE}[“„‘‚«]([^\n“”‘’«»]*)[”“’‘»]{_AFTER_VALUE}", re.M
)
# Such as `unit: %`. YAML lets no plain text begin with that sign.
_LEADING_PERCENT = re.compile(
    r"((?:^|[{,]) *(?:- )?(?:\w*unit|column|row): +)(%[^\n,}#]*?)(?= *(?:$|[,}#]))", re.M
)
# Such as `file: "data\new.csv"`, in which YAML would read \n as a line break.
_WINDOWS_PATH = re.compile(r'(\b(?:file|from|profile|rules|extends|logo): +")([^"\n]*\\[^"\n]*)"')
# Such as `{rows: 2-5, 8}`, in which YAML would read 8 as the next key.
_LIST_OF_ROWS = re.compile(r"([{,] *rows: +)(\d+(?:-\d*)?(?:, *\d+(?:-\d*)?)+)(?= *[,}])")
# A dash or a bullet in place of the hyphen that begins an item of a list.
_BULLET = re.compile(r"^( *)[–—•] (?=[{\[]|[\w-]+:(?: |$))", re.M)
# JSON writes a rare character as two escapes, such as \ud835\udf07. YAML refuses those.
_SURROGATE_PAIR = re.compile(r"(?<!\\)((?:\\\\)*)(\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2})", re.I)
_INDENT_WITH_TABS = re.compile(r"^[ \t]*\t[ \t]*", re.M)


def repaired_versions(text: str) -> list[str]:
    """Return the repaired text. There are several versions if the width of a tab may matter."""
    if text.lstrip().startswith("{"):
        text = _SURROGATE_PAIR.sub(lambda match: match[1] + json.loads(f'"{match[2]}"'), text)
    if not text.isascii():
        text = _TYPOGRAPHIC_QUOTES.sub(_straighten_quotes, text)
        text = _BULLET.sub(r"\1- ", text)
    text = _LEADING_PERCENT.sub(_quote_value, text)
    text = _LIST_OF_ROWS.sub(_quote_value, text)
    text = _WINDOWS_PATH.sub(_use_forward_slashes, text)
    if "\t" not in text:
        return [text]
    also_uses_spaces = re.search(r"^\t* +\S", text, re.M)
    tab_widths = (2, 4, 8) if also_uses_spaces else (2,)
    return [_without_tabs(text, width) for width in tab_widths]


def _quote_value(match: re.Match[str]) -> str:
    """Keep the first group of a match, and put the second in single quotes."""
    escaped = match[2].replace("'", "''")
    return f"{match[1]}'{escaped}'"


def _use_forward_slashes(match: re.Match[str]) -> str:
    return match[1] + re.sub(r"\\+", "/", match[2]) + '"'


def _without_tabs(text: str, width: int) -> str:
    """Replace the tabs in the indentation, and those after a colon or a list's hyphen."""
    text = _INDENT_WITH_TABS.sub(lambda match: match[0].expandtabs(width), text)
    return re.sub(r"(^ *-|:)\t+", r"\1 ", text, flags=re.M)


def _straighten_quotes(match: re.Match[str]) -> str:
    """Replace typographic quotes around a whole value. Within running text, leave them alone."""
    text = match.string
    line_start = text.rfind("\n", 0, match.start() + 1) + 1
    before = text[line_start : match.end(1)][-500:]  # cut short, so that a long line stays fast
    follows_key = re.fullmatch(r" *(?:- )?(?:[^:'\"]+: +)?", before)
    in_brackets = re.search(r"[\[{]", before)
    in_quotes = before.count('"') % 2 == 1
    if (follows_key or in_brackets) and not in_quotes:
        return _quote_value(match)
    return match[0]
