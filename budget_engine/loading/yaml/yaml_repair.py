"""Mending what editors and word processors do to YAML, where only one reading is possible."""

import json
import re

_START = r"((?:^ *- |: +|[\[{,] *))"
_END = r"(?= *(?:$|#|[,\]}]))"
_CURLY = re.compile(rf"{_START}[“„‘‚«]([^\n“”‘’«»]*)[”“’‘»]{_END}", re.M)
_PERCENT = re.compile(
    r"((?:^|[{,]) *(?:- )?(?:\w*unit|column|row): +)(%[^\n,}#]*?)(?= *(?:$|[,}#]))", re.M
)
_PATH = re.compile(r'(\b(?:file|from|profile|rules|extends|logo): +")([^"\n]*\\[^"\n]*)"')
_RANGES = re.compile(r"([{,] *rows: +)(\d+(?:-\d*)?(?:, *\d+(?:-\d*)?)+)(?= *[,}])")
_DASHED = re.compile(r"^( *)[–—•] (?=[{\[]|[\w-]+:(?: |$))", re.M)
_HALVES = re.compile(r"(?<!\\)((?:\\\\)*)(\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2})", re.I)
_INDENT = re.compile(r"^[ \t]*\t[ \t]*", re.M)


def _quote(match: re.Match[str]) -> str:
    return match[1] + "'" + match[2].replace("'", "''") + "'"


def readings_of(text: str) -> list[str]:
    """The mended text; or several, if its indentation depends on how wide a tab is."""
    if text.lstrip().startswith("{"):  # JSON writes a rare sign as two halves, which YAML refuses
        text = _HALVES.sub(lambda m: m[1] + json.loads(f'"{m[2]}"'), text)
    if not text.isascii():
        text = _DASHED.sub(r"\1- ", _CURLY.sub(lambda m: _outside_quotes(m, text), text))
    text = _RANGES.sub(_quote, _PERCENT.sub(_quote, text))
    text = _PATH.sub(lambda m: m[1] + re.sub(r"\\+", "/", m[2]) + '"', text)
    if "\t" not in text:
        return [text]
    mixed = re.search(r"^ +\S", text, re.M) or re.search(r"^\t+ +\S", text, re.M)
    return [_untabbed(text, width) for width in ((2, 4, 8) if mixed else (2,))]


def _untabbed(text: str, width: int) -> str:
    text = _INDENT.sub(lambda m: m[0].expandtabs(width), text)
    return re.sub(r"(^ *-|:)\t+", r"\1 ", text, flags=re.M)


def _outside_quotes(match: re.Match[str], text: str) -> str:
    """Typographic quotes around a whole value are quotes; within running text they are text."""
    before = text[text.rfind("\n", 0, match.start() + 1) + 1 : match.end(1)][-500:]
    whole = re.fullmatch(r" *(?:- )?(?:[^:'\"]+: +)?", before) or re.search(r"[\[{]", before)
    inside = before.count('"') % 2
    return _quote(match) if whole and not inside else match[0]
