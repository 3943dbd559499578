"""A paper as PDF/A-2b, typeset by typst. The templates are fixed, and get the paper as JSON."""

import base64
import json
import re
import unicodedata
from pathlib import Path
from typing import Any

import typst

from budget_engine.documents.blocks import Paper, plain
from budget_engine.documents.plots.scales import shortened
from budget_engine.errors import BudgetError, listed

_TEMPLATE = Path(__file__).parent / "templates" / "paper.typ"
_LONGEST_RUNNING_HEAD = 70  # characters of the issuer's name that fit at the top of a page
# This is how typst reports text for which it has no font.
_TEXT_WITHOUT_FONT = re.compile(r'the text `"(.+?)"` could not be displayed')
_UNICODE_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")  # such as \u{6f22}, within that report


def render(paper: Paper) -> bytes:
    """Return the paper as a PDF/A-2b file."""
    return _typeset(paper, {"pdf_standards": ["a-2b"]})[0]


def pages(paper: Paper) -> list[str]:
    """Return each page of the PDF as SVG, for a preview."""
    return [page.decode() for page in _typeset(paper, {"format": "svg"})]


def _typeset(paper: Paper, options: dict[str, Any]) -> list[bytes]:
    """Typeset the paper with typst's own fonts, so that every machine gives the same bytes.

    Only if those fonts lack a character is it typeset again, with the machine's fonts too.
    """
    try:
        return _compiled(paper, options, system_fonts=False)
    except typst.TypstError as error:
        if not _TEXT_WITHOUT_FONT.search(error.diagnostic):
            raise _error_for_user(error, paper) from None
    try:
        return _compiled(paper, options, system_fonts=True)
    except typst.TypstError as error:
        raise _error_for_user(error, paper) from None


def _compiled(paper: Paper, options: dict[str, Any], system_fonts: bool) -> list[bytes]:
    """Run typst once with these options. Return its files: one PDF, or an SVG for each page."""
    data = plain(paper) | {
        "created": None,  # JSON cannot hold a date. It goes to typst as the timestamp.
        "logos": [list(base64.b64decode(logo.base64)) for logo in paper.logos],
        "running": shortened(paper.issuer, _LONGEST_RUNNING_HEAD),
    }
    files: bytes | list[bytes] = typst.compile(
        _TEMPLATE,
        ignore_system_fonts=not system_fonts,
        sys_inputs={"paper": json.dumps(data)},
        timestamp=int(paper.created.timestamp()),
        **options,
    )
    return files if isinstance(files, list) else [files]


def _error_for_user(error: typst.TypstError, paper: Paper) -> Exception:
    """Return a `BudgetError` with a remedy if the user can correct the cause, or else `error`."""
    if characters := _characters_without_font(error):
        names = [_describe_character(character) for character in characters]
        return BudgetError(
            f"no font on this machine has {listed(names, 5)}; install a font for that script, "
            "such as Noto, or write the report as .html"
        )
    if paper.logos and "picture" in error.diagnostic:
        key = "document.logo or mark" if len(paper.logos) > 1 else "document.logo"
        return BudgetError(
            f"{key}: the picture cannot be set in a PDF/A ({error.message}); save it again "
            "as an RGB PNG"
        )
    if "PDF/A" in error.message:
        return BudgetError(f"{error.message}; change that text, or write the report as .html")
    return error


def _characters_without_font(error: typst.TypstError) -> list[str]:
    """Return the characters that typst could not display, without repeats."""
    escaped_text = "".join(_TEXT_WITHOUT_FONT.findall(error.diagnostic))
    text = _UNICODE_ESCAPE.sub(lambda match: chr(int(match[1], 16)), escaped_text)
    return list(dict.fromkeys(text))


def _describe_character(character: str) -> str:
    """Return a character with its code and name, as in "é (U+00E9 LATIN SMALL LETTER E …)"."""
    return f"{character} (U+{ord(character):04X} {unicodedata.name(character, 'without a name')})"
