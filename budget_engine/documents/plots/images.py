"""Turn the SVG of a plot into the bytes of an SVG, PNG or PDF file."""

from pathlib import Path
from typing import Any

from budget_engine.errors import BudgetError, quoted

# A typst document whose only page is exactly as large as the picture.
_TYPST_PAGE = b"""#set page(width: auto, height: auto, margin: 0pt)
#image(bytes(sys.inputs.svg), format: "svg", alt: "A plot")"""


def kind_of(path: Path) -> str:
    """Return the format that a file's name asks for: "png", "svg" or "pdf". Refuse any other."""
    image_format = path.suffix.lower().removeprefix(".")
    if image_format not in ("png", "svg", "pdf"):
        raise BudgetError(
            f"cannot write a plot as {quoted(path.name)}; end it in .png, .svg or .pdf"
        )
    return image_format


def rendered(svg: str, path: Path) -> bytes:
    """Return the plot in the format that the name of `path` asks for. Nothing is written."""
    image_format = kind_of(path)
    if image_format == "svg":
        return svg.encode()
    return convert_svg(svg, image_format)


def convert_svg(svg: str, image_format: str, pixels_per_inch: float = 160) -> bytes:
    """Convert an SVG to "png" or "pdf" with typst.

    typst's own fonts come first. The machine's fonts serve only for the scripts that those lack.
    """
    import typst

    options: dict[str, Any] = {
        "format": image_format,
        "ppi": pixels_per_inch,
        "timestamp": 0,
        # With this root, a link within the picture cannot reach a file of the user's.
        "root": Path(__file__).parent,
    }
    return bytes(typst.compile(_TYPST_PAGE, sys_inputs={"svg": svg}, **options))
