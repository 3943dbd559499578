"""`budget profile`."""

from pathlib import Path
from typing import Annotated

import typer

from budget_engine.cli import console, options
from budget_engine.operations.saving import save


def profile(
    series: Annotated[
        Path, typer.Argument(metavar="SERIES", help="A long series: CSV, text or a workbook.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PROFILE.yaml", help="Printed if left out."),
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="C", help="A column's name or number.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.")] = None,
    rows: Annotated[str | None, typer.Option(metavar="2-999", help="The rows to read.")] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="The decimal mark.")
    ] = None,
    delimiter: Annotated[
        str | None, typer.Option(metavar="NAME", help="comma, semicolon, tab, space, bar or none.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="As in cp1250.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="The readings' unit.")] = None,
    plot: options.Plot = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Characterise an instrument's scatter from a long series."""
    from budget_engine.operations import profiles

    keys = {
        "column": column,
        "sheet": sheet,
        "rows": rows,
        "decimal": decimal,
        "delimiter": delimiter,
        "encoding": encoding,
        "unit": unit,
    }
    made = profiles.profile(series, keys)
    found = made.profile
    if plot:
        from budget_engine.documents.plots import images
        from budget_engine.documents.plots.profile import of_profile

        save(plot, images.rendered(of_profile(made.values, found), plot), keep=[series])
    if output:
        save(output, made.text.encode(), keep=[series])
    if format == "json":
        console.show_json(
            found.model_dump(mode="json") | {"warnings": [dict(w) for w in made.warnings]}
        )
    elif output:
        step = f", resolution {found.resolution:g}" if found.resolution else ""
        console.show(
            f"{found.n} readings from {found.source}\n"
            f"mean {found.mean:.9g}, sd {found.sd:.4g}{step}\n"
            f"excess kurtosis {found.kurtosis:.2f}, skewness {found.skewness:.2f}, "
            f"lag-one correlation {found.autocorrelation:.2f}\n"
            f"α = {found.alpha.a:.4f}·ln n {'+-'[found.alpha.b < 0]} {abs(found.alpha.b):.4f}\n"
            f"Use it in a budget as law: {{profile: {output}}}"
        )
    else:
        console.show(made.text.rstrip("\n"))
    console.warn(made.warnings)
