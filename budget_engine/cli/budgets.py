"""`budget init`, `check`, `run` and `rules`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from budget_engine.cli import console, options
from budget_engine.errors import BudgetError
from budget_engine.operations import templates


class RunFormat(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"
    md = "md"


def init(
    template: Annotated[
        str, typer.Argument(metavar="TEMPLATE", help=f"One of: {', '.join(templates.names())}.")
    ] = "basic",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it to a new file.")
    ] = None,
    procedure: Annotated[
        Path | None,
        typer.Option("--from", metavar="PROCEDURE", help="Give a job file for this procedure."),
    ] = None,
) -> None:
    """Print or write a commented budget to start from."""
    if output is None:
        text = templates.job_for(procedure) if procedure else templates.whole(template)
        console.show(text.decode().rstrip("\n"))
    elif procedure:
        templates.write_job(procedure, output)
        console.note(f"Wrote {output}. Fill its gaps; then: budget run {output}")
    else:
        written = " and ".join(map(str, templates.write(template, output)))
        console.note(f"Wrote {written}. Next: budget run {output} --explain")


def check(
    files: options.Files,
    rules: options.Rules = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Find every mistake in budget files."""
    from budget_engine.operations import budgets

    done, failed = options.each(files, lambda file: budgets.check(file, rules))
    for file, warnings in done:
        console.warn(warnings, file)
    if format == "json":
        found = dict(done)
        entries = [
            {
                "file": str(file),
                "ok": file in found,
                "warnings": [dict(w) for w in found.get(file, [])],
            }
            for file in files
        ]
        console.show_json(entries if files[1:] else entries[0])
    elif done:
        console.show(f"{file}: no mistakes" for file, _ in done)
    raise typer.Exit(console.BAD_INPUT if failed else 0)


def run(
    files: options.Files,
    rules: options.Rules = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show why each method was chosen.")
    ] = False,
    points: options.Points = False,
    between_points: Annotated[
        bool, typer.Option("--between-points", help="Give the correlations between the points.")
    ] = False,
    record: Annotated[
        Path | None,
        typer.Option(metavar="OUT.json", help="Write a record that `budget verify` replays."),
    ] = None,
    format: Annotated[
        RunFormat,
        typer.Option(case_sensitive=False, help="How to print; several files give a JSON list."),
    ] = RunFormat.text,
) -> None:
    """Evaluate budgets by the GUM and print them."""
    from budget_engine.documents.terminal import budgets, exports
    from budget_engine.operations.budgets import evaluate

    if record and files[1:]:
        raise BudgetError("a record holds one budget; give one file with --record")
    done, failed = options.each(files, lambda file: evaluate(file, rules, explain, between_points))
    if record and done:
        from budget_engine.operations import reports

        reports.keep_record(done[0][1], record)
    found = [outcome.result for _, outcome in done]
    if found and format == "json":
        plain = [result.model_dump(mode="json") for result in found]
        console.show_json(plain if files[1:] else plain[0])
    elif found and format == "csv":
        console.show(exports.as_csv(found))
    for number, (file, outcome) in enumerate(done):
        gap, result, style = [""] * bool(number), outcome.result, outcome.budget.style
        if format == "md":
            console.show([*gap, exports.as_markdown(result, explain)])
        elif format == "text":
            lines = budgets.lines(result, console.width(), style, explain, points)
            console.show([*gap, *[f"{file}:"] * (len(files) > 1), *lines])
        console.warn(result.warnings, file if files[1:] else None)
    raise typer.Exit(console.BAD_INPUT if failed else 0)


def rules(
    pack: Annotated[
        str, typer.Argument(metavar="PACK", help="calibrated, published, gum or a path.")
    ] = "calibrated",
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Show and check a rule pack."""
    from budget_engine.documents.terminal import packs as terminal
    from budget_engine.loading import packs

    loaded = packs.load(pack)
    if format == "json":
        console.show_json({"format": 1} | loaded.model_dump(mode="json"))
    else:
        console.show(terminal.lines(loaded, console.width()))
