"""The commands `budget inspect` and `budget profile`, which read a data file without a budget."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from budget_engine.cli import console, options
from budget_engine.errors import BudgetError, quoted
from budget_engine.operations import saving

if TYPE_CHECKING:
    from budget_engine.model.sealed import Profile

# Each of these options has the name of the key that does the same in a budget file.
Sheet = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Read this sheet of the workbook. Give its name or number."),
]
Header = Annotated[
    str | None,
    typer.Option(
        metavar="ROW",
        help="Take the column titles from this row, such as 8, or from these rows, such as 7-8. "
        "Write none if the file has no titles.",
    ),
]
Rows = Annotated[
    str | None,
    typer.Option(
        metavar="2-999",
        help="Read only these rows. The first row of the file is row 1. Write 12- to read from "
        "row 12 to the end.",
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN=VALUE",
        help="Read only the rows that have this value in this column, such as Channel=101. For a "
        "range of values, write COLUMN=FROM..TO. You can repeat this option for other columns.",
    ),
]
Sign = Annotated[
    str | None,
    typer.Option(
        metavar="C",
        help="Take the sign (+ or -) of each reading from this column. Some balances print the "
        "sign apart from the digits. Write none if no column holds signs.",
    ),
]
Hidden = Annotated[
    str | None,
    typer.Option(
        metavar="skip|read",
        help="Choose whether to skip or to read the rows that are hidden or filtered out in a "
        "workbook. Without this option, they are read and you get a warning.",
    ),
]
Pool = Annotated[
    bool,
    typer.Option(
        "--pool",
        help="Treat the rows as one series of readings, even if notes or labels divide them.",
    ),
]
Decimal = Annotated[
    str | None,
    typer.Option(
        metavar="point|comma",
        help="Say whether the numbers have a decimal point (1.5) or a decimal comma (1,5).",
    ),
]
Delimiter = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Say what separates the columns in a text file. Write comma, semicolon, tab, space, "
        "bar or none.",
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Read a text file in this character encoding, such as cp1250. Use this option if "
        "some letters or symbols look wrong.",
    ),
]


def _parse_where_options(where_options: list[str] | None) -> dict[str, object] | None:
    """Convert the `--where` options to the value of a budget's `where` key.

    `Channel=101` becomes {"Channel": "101"}, and `t=1..5` becomes {"t": {"from": "1", "to": "5"}}.
    Either end of a range may be left out. Returns None if there are no options.
    """
    conditions: dict[str, object] = {}
    for option in where_options or ():
        column, equals_sign, value = option.partition("=")
        if not equals_sign or column in conditions:
            raise BudgetError(
                f"cannot read --where {quoted(option)}; write Channel=101, once for each column"
            )
        if ".." in value:
            low, _, high = value.partition("..")
            ends = {"from": low, "to": high}
            conditions[column] = {key: end for key, end in ends.items() if end}
        else:
            conditions[column] = value
    return conditions or None


def inspect(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="Give the name of a data file. It can be a CSV file, a text file or a workbook "
            "(.xlsx, .xls or .ods).",
        ),
    ],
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
    """Show how the program reads a data file.

    Use this command before you use a data file in a budget. For each column of readings, it shows
    some values, the unit, and a line that you can copy into your budget. You need the options
    only if the file is not read as you want.

    \b
    Examples:
      budget inspect readings.csv
      budget inspect log.xlsx --sheet 2 --where Channel=101
    """
    from budget_engine.documents.terminal import data_files
    from budget_engine.operations import tables

    keys = {
        "sheet": sheet,
        "header": header,
        "rows": rows,
        "where": _parse_where_options(where),
        "sign": sign,
        "hidden": hidden,
        "pool": pool or None,
        "decimal": decimal,
        "delimiter": delimiter,
        "encoding": encoding,
    }
    inspection = tables.inspect(file, keys)
    if format == "json":
        console.print_json({"format": 1} | asdict(inspection))
    else:
        console.print_text(data_files.inspection_lines(inspection, console.width()))


def profile(
    series: Annotated[
        Path,
        typer.Argument(
            metavar="SERIES",
            help="Give the name of a data file with a long series of readings. It can be a CSV "
            "file, a text file or a workbook (.xlsx, .xls or .ods).",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PROFILE.yaml",
            help="Save the profile in this file. Without this option, the profile is shown on "
            "the screen.",
        ),
    ] = None,
    column: Annotated[
        str | None,
        typer.Option(metavar="C", help="Read this column. Give its title, letter or number."),
    ] = None,
    cells: Annotated[
        str | None,
        typer.Option(
            metavar="B4:D99",
            help="Read this rectangle of cells, row by row, instead of a column.",
        ),
    ] = None,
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
    unit: Annotated[
        str | None,
        typer.Option(
            metavar="U",
            help="Give the unit of the readings, such as mV. It replaces any unit in the file.",
        ),
    ] = None,
    plot: options.Plot = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Describe how the readings of an instrument scatter.

    Take a long series of readings of a stable quantity, and give the file to this command. It
    makes a profile, which is a small file that describes the size and the shape of the scatter.
    A budget with only a few readings from the same instrument can then use the profile to choose
    a suitable method.

    You need at least 50 readings. About 1000 readings give a good profile.

    \b
    Examples:
      budget profile log.csv -o meter.yaml
      budget profile log.csv --column RH -o meter.yaml --plot meter.png
    """
    from budget_engine.operations import profiles

    keys = {
        "column": column,
        "cells": cells,
        "sheet": sheet,
        "header": header,
        "rows": rows,
        "where": _parse_where_options(where),
        "sign": sign,
        "hidden": hidden,
        "pool": pool or None,
        "decimal": decimal,
        "delimiter": delimiter,
        "encoding": encoding,
        "unit": unit,
    }
    outcome = profiles.profile(series, keys)
    if output:
        saving.check(output)  # If the output is refused, the plot must not be written either.
    if plot:
        from budget_engine.documents.plots import images
        from budget_engine.documents.plots.profile import of_profile

        saving.save(plot, images.rendered(of_profile(outcome.values, outcome.profile), plot))
    if output:
        saving.save(output, outcome.text.encode())

    if format == "json":
        warnings = [dict(warning) for warning in outcome.warnings]
        console.print_json(outcome.profile.model_dump(mode="json") | {"warnings": warnings})
    elif output:
        console.print_text(_profile_summary(outcome.profile, output))
    else:
        console.print_text(outcome.text.rstrip("\n"))
    console.print_warnings(outcome.warnings)


def _profile_summary(profile: "Profile", saved_as: Path) -> str:
    """Return the main figures of a saved profile, and how to use it in a budget."""
    resolution = f", resolution {profile.resolution:g}" if profile.resolution else ""
    sign_of_b = "-" if profile.alpha.b < 0 else "+"
    return (
        f"{profile.n} readings from {profile.source}\n"
        f"mean {profile.mean:.9g}, sd {profile.sd:.4g}{resolution}\n"
        f"excess kurtosis {profile.kurtosis:.2f}, skewness {profile.skewness:.2f}, "
        f"lag-one correlation {profile.autocorrelation:.2f}\n"
        f"α = {profile.alpha.a:.4f}·ln n {sign_of_b} {abs(profile.alpha.b):.4f}\n"
        f"Use it in a budget as law: {{profile: {saved_as}}}"
    )
