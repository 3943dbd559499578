"""PDF/A-2b, by typst. The templates are fixed, and the paper reaches them as JSON."""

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
_LACKING = re.compile(r'the text `"(.+?)"` could not be displayed')
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")


def written(paper: Paper) -> bytes:
    return _set(paper, {"pdf_standards": ["a-2b"]})[0]


def pages(paper: Paper) -> list[str]:
    """Each as SVG, for a preview."""
    return [page.decode() for page in _set(paper, {"format": "svg"})]


def _set(paper: Paper, options: dict[str, Any]) -> list[bytes]:
    """With typst's own fonts where they suffice, so that every machine gives the same bytes."""
    try:
        try:
            return _compiled(paper, options, system_fonts=False)
        except typst.TypstError as error:
            if not _LACKING.search(error.diagnostic):
                raise
        return _compiled(paper, options, system_fonts=True)
    except typst.TypstError as error:
        raise _explained(error, paper) from None


def _compiled(paper: Paper, options: dict[str, Any], system_fonts: bool) -> list[bytes]:
    logos = [list(base64.b64decode(logo.base64)) for logo in paper.logos]
    data = plain(paper) | {"created": None, "logos": logos, "running": shortened(paper.issuer, 70)}
    found: bytes | list[bytes] = typst.compile(
        _TEMPLATE,
        ignore_system_fonts=not system_fonts,
        sys_inputs={"paper": json.dumps(data)},
        timestamp=int(paper.created.timestamp()),
        **options,
    )
    return found if isinstance(found, list) else [found]


def _explained(error: typst.TypstError, paper: Paper) -> Exception:
    if lacking := _LACKING.findall(error.diagnostic):
        text = _ESCAPE.sub(lambda m: chr(int(m[1], 16)), "".join(lacking))
        names = (
            f"{sign} (U+{ord(sign):04X} {unicodedata.name(sign, 'without a name')})"
            for sign in dict.fromkeys(text)
        )
        return BudgetError(
            f"no font on this machine has {listed(names, 5)}; install a font for that script, "
            "such as Noto, or write the report as .html"
        )
    if paper.logos and "picture" in error.diagnostic:
        return BudgetError(
            f"document.logo{' or mark' * bool(paper.logos[1:])}: the picture cannot be set in a "
            f"PDF/A ({error.message}); save it again "
            "as an RGB PNG"
        )
    if "PDF/A" in error.message:
        return BudgetError(f"{error.message}; change that text, or write the report as .html")
    return error
