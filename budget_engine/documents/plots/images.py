"""A plot as the bytes of an SVG, PNG or PDF file."""

from pathlib import Path
from typing import Any

from budget_engine.errors import BudgetError, quoted

_PAGE = b"""#set page(width: auto, height: auto, margin: 0pt)
#image(bytes(sys.inputs.svg), format: "svg", alt: "A plot")"""


def kind_of(path: Path) -> str:
    if (kind := path.suffix.lower()[1:]) not in ("png", "svg", "pdf"):
        raise BudgetError(
            f"cannot write a plot as {quoted(path.name)}; end it in .png, .svg or .pdf"
        )
    return kind


def rendered(svg: str, path: Path) -> bytes:
    if (kind := kind_of(path)) == "svg":
        return svg.encode()
    return converted(svg, kind)


def converted(svg: str, kind: str, ppi: float = 160) -> bytes:
    import typst

    # typst's own fonts come first, and the machine's serve only the scripts that they lack.
    options: dict[str, Any] = {"format": kind, "ppi": ppi, "timestamp": 0}
    options["root"] = Path(__file__).parent  # a picture's links then reach no file of the user's
    return bytes(typst.compile(_PAGE, sys_inputs={"svg": svg}, **options))
