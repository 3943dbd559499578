"""`budget inspect` and `budget profile`, which read a data file without a budget."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from budget_engine.cli import console, options
from budget_engine.errors import BudgetError, quoted
from budget_engine.operations import saving

Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.")]
Header = Annotated[str | None, typer.Option(metavar="ROW", help="The row of titles, or none.")]
Rows = Annotated[str | None, typer.Option(metavar="2-999", help="The rows to read.")]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=VALUE", help="Only the rows that match. A range is FROM..TO."),
]
Sign = Annotated[str | None, typer.Option(metavar="C", help="The column of signs, or none.")]
Hidden = Annotated[str | None, typer.Option(metavar="skip|read", help="Hidden and filtered rows.")]
Pool = Annotated[
    bool, typer.Option("--pool", help="The rows belong together, whatever parts them.")
]
Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.")]
Delimiter = Annotated[
    str | None, typer.Option(metavar="NAME", help="comma, semicolon, tab, space, bar or none.")
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="As in cp1250.")]


def _conditions(written: list[str] | None) -> dict[str, object] | None:
    found: dict[str, object] = {}
    for condition in written or ():
        name, equals, value = condition.partition("=")
        if not equals or name in found:
            raise BudgetError(
                f"cannot read --where {quoted(condition)}; write Channel=101, once for each column"
            )
        low, dots, high = value.partition("..")
        ends = {word: end for word, end in (("from", low), ("to", high)) if end}
        found[name] = ends if dots else value
    return found or None


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, text or a workbook.")],
    sheet: Sheet = None,
    header: Header = None,
    rows: Rows = None,
    where: Where = None,
    sign: Sign = None,
    hidden: Hidden = None,
    pool: Pool = False,
    decimal: Decimal = None,
    delimiter: Delimiter = None,
    encoding: Encoding = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Show a data file as it is read, and the keys that select each column."""
    from budget_engine.documents.terminal import data_files
    from budget_engine.operations import tables

    keys = {
        "sheet": sheet,
        "header": header,
        "rows": rows,
        "where": _conditions(where),
        "sign": sign,
        "hidden": hidden,
        "pool": pool or None,
        "decimal": decimal,
        "delimiter": delimiter,
        "encoding": encoding,
    }
    found = tables.inspect(file, keys)
    if format == "json":
        console.show_json({"format": 1} | asdict(found))
    else:
        console.show(data_files.inspection(found, console.width()))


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
    cells: Annotated[str | None, typer.Option(metavar="B4:D99", help="A rectangle.")] = None,
    sheet: Sheet = None,
    header: Header = None,
    rows: Rows = None,
    where: Where = None,
    sign: Sign = None,
    hidden: Hidden = None,
    pool: Pool = False,
    decimal: Decimal = None,
    delimiter: Delimiter = None,
    encoding: Encoding = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="The readings' unit.")] = None,
    plot: options.Plot = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Characterise an instrument's scatter from a long series."""
    from budget_engine.operations import profiles

    keys = {
        "column": column,
        "cells": cells,
        "sheet": sheet,
        "header": header,
        "rows": rows,
        "where": _conditions(where),
        "sign": sign,
        "hidden": hidden,
        "pool": pool or None,
        "decimal": decimal,
        "delimiter": delimiter,
        "encoding": encoding,
        "unit": unit,
    }
    made = profiles.profile(series, keys)
    found = made.profile
    if output:
        saving.check(output)  # before the plot is written
    if plot:
        from budget_engine.documents.plots import images
        from budget_engine.documents.plots.profile import of_profile

        saving.save(plot, images.rendered(of_profile(made.values, found), plot))
    if output:
        saving.save(output, made.text.encode())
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
