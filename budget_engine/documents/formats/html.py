"""One HTML page that needs no other file, no script and no network."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from budget_engine.documents.blocks import Paper, plain
from budget_engine.documents.plots.scales import shortened


def written(paper: Paper) -> bytes:
    environment = Environment(
        loader=PackageLoader("budget_engine.documents.formats"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"css": _css, "width": _width}
    template, data = environment.get_template("paper.html"), plain(paper)
    page = template.render(paper=data, running=shortened(paper.issuer, 70))
    return f"{page.strip()}\n".encode()


def _css(text: str) -> str:
    """For a CSS string, where HTML's escapes mean nothing."""
    return "".join(c if c.isalnum() or c in " -." else f"\\{ord(c):06x} " for c in text)


def _width(column: dict[str, Any]) -> int:
    """Of the widest number with its padding, in digits."""
    pairs = zip(column["cells"], column["paddings"] or (), strict=False)
    return max((len(cell) + len(padding) for cell, padding in pairs), default=0)
