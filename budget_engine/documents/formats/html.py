"""A paper as one HTML page, which needs no other file, no script and no network."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from budget_engine.documents.blocks import Paper, plain
from budget_engine.documents.plots.scales import shortened

_LONGEST_RUNNING_HEAD = 70  # characters of the issuer's name that fit at the top of a page


def render(paper: Paper) -> bytes:
    """Return the paper as an HTML file, from the template `templates/paper.html`."""
    environment = Environment(
        loader=PackageLoader("budget_engine.documents.formats"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["css"] = _escape_css_string
    environment.filters["width"] = _number_column_width
    template = environment.get_template("paper.html")
    running_head = shortened(paper.issuer, _LONGEST_RUNNING_HEAD)
    page = template.render(paper=plain(paper), running=running_head)
    return f"{page.strip()}\n".encode()


def _escape_css_string(text: str) -> str:
    """Escape text for a string in CSS, where the escapes of HTML mean nothing."""
    parts = []
    for character in text:
        if character.isalnum() or character in " -.":
            parts.append(character)
        else:
            parts.append(f"\\{ord(character):06x} ")
    return "".join(parts)


def _number_column_width(column: dict[str, Any]) -> int:
    """Return the width in digits of a column's widest number with its padding; 0 for text."""
    cells_and_paddings = zip(column["cells"], column["paddings"] or (), strict=False)
    return max((len(cell) + len(padding) for cell, padding in cells_and_paddings), default=0)
