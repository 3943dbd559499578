"""The commands `budget init`, `check`, `run` and `rules`."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from budget_engine.cli import console, options
from budget_engine.errors import BudgetError
from budget_engine.operations import templates

if TYPE_CHECKING:
    from budget_engine.model import results
    from budget_engine.operations.budgets import Outcome

T = TypeVar("T")


class RunFormat(StrEnum):
    """The choices of `--format` in `budget run`."""

    text = "text"
    json = "json"
    csv = "csv"
    md = "md"


def init(
    template: Annotated[
        str,
        typer.Argument(
            metavar="TEMPLATE",
            help=f"Choose one of these examples: {', '.join(templates.names())}.",
        ),
    ] = "basic",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the budget in this file, which must not exist yet. Without this option, "
            "the budget is shown on the screen.",
        ),
    ] = None,
    procedure: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="PROCEDURE",
            help="Start from this procedure file instead of a template. A procedure is a budget "
            "that you use for many calibrations. You get a short job file, where you fill in the "
            "readings of one calibration.",
        ),
    ] = None,
) -> None:
    """Create a new budget file from an example.

    A budget file describes a measurement and its sources of uncertainty. The examples are called
    templates, and their comments explain what to change. Some templates need a second file, such
    as a procedure. When you save the budget, that file is saved too.

    \b
    Examples:
      budget init -o my.yaml
      budget init caliper -o caliper.yaml
    """
    if output is None:
        content = templates.job_for(procedure) if procedure else templates.whole(template)
        console.print_text(content.decode().rstrip("\n"))
    elif procedure:
        templates.write_job(procedure, output)
        console.print_note(f"Wrote {output}. Fill its gaps; then: budget run {output}")
    else:
        paths = templates.write(template, output)
        names = " and ".join(map(str, paths))
        console.print_note(f"Wrote {names}. Next: budget run {output} --explain")


def check(
    files: options.Files,
    rules: options.Rules = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Find the mistakes in budget files.

    Use this command after you edit a budget. It shows each mistake with its place in the file,
    and it shows the warnings. It does not show the result. The exit status is 2 if a file has a
    mistake.

    \b
    Examples:
      budget check my.yaml
      budget check first.yaml second.yaml
    """
    from budget_engine.operations import budgets

    checked = _process_files(files, lambda file: budgets.check(file, rules))
    for file, warnings in checked:
        console.print_warnings(warnings, file)

    if format == "json":
        warnings_by_file = dict(checked)
        entries = [
            {
                "file": str(file),
                "ok": file in warnings_by_file,
                "warnings": [dict(warning) for warning in warnings_by_file.get(file, [])],
            }
            for file in files
        ]
        console.print_json(entries if len(files) > 1 else entries[0])
    elif checked:
        console.print_text(f"{file}: no mistakes" for file, _ in checked)
    raise typer.Exit(console.BAD_INPUT if len(checked) < len(files) else 0)


def run(
    files: options.Files,
    rules: options.Rules = None,
    explain: Annotated[
        bool,
        typer.Option("--explain", help="Also show which rule chose each method, and why."),
    ] = False,
    points: options.Points = False,
    between_points: Annotated[
        bool,
        typer.Option(
            "--between-points",
            help="Also show how the results at the calibration points are correlated. They are "
            "correlated when they have a common source of uncertainty.",
        ),
    ] = False,
    record: Annotated[
        Path | None,
        typer.Option(
            metavar="OUT.json",
            help="Also save a record in this file. A record holds the budget, the readings and "
            "the results, so that `budget verify` can repeat the calculation later. Give only "
            "one budget file with this option.",
        ),
    ] = None,
    format: Annotated[
        RunFormat,
        typer.Option(
            case_sensitive=False,
            help="Choose text for people to read, json for other programs, csv for a "
            "spreadsheet, or md for Markdown. With several files, json gives a list.",
        ),
    ] = RunFormat.text,
) -> None:
    """Calculate a budget, and show the result with its uncertainty.

    The calculation follows the GUM, the Guide to the Expression of Uncertainty in Measurement.
    You see how much each source of uncertainty contributes, and the result with its expanded
    uncertainty U. If one file has a mistake, the other files are still calculated.

    \b
    Examples:
      budget run my.yaml
      budget run my.yaml --explain --record my-record.json
    """
    from budget_engine.documents.terminal import exports
    from budget_engine.operations.budgets import evaluate

    several_files = len(files) > 1
    if record and several_files:
        raise BudgetError("a record holds one budget; give one file with --record")
    evaluated = _process_files(files, lambda file: evaluate(file, rules, explain, between_points))
    outcomes = [outcome for _, outcome in evaluated]
    if record and outcomes:
        from budget_engine.operations import reports

        reports.keep_record(outcomes[0], record)

    # JSON and CSV hold all the results in one document. Text and Markdown go file by file.
    if outcomes and format == "json":
        entries = [outcome.result.model_dump(mode="json") for outcome in outcomes]
        console.print_json(entries if several_files else entries[0])
    elif outcomes and format == "csv":
        console.print_text(exports.as_csv([outcome.result for outcome in outcomes]))
    for index, (file, outcome) in enumerate(evaluated):
        file_to_name = file if several_files else None
        separator = [""] if index > 0 else []
        if format == "md":
            console.print_text([*separator, exports.as_markdown(outcome.result, explain)])
        elif format == "text":
            console.print_text(separator + _text_lines(outcome, file_to_name, explain, points))
        console.print_warnings(outcome.result.warnings, file_to_name)
    raise typer.Exit(console.BAD_INPUT if len(evaluated) < len(files) else 0)


def rules(
    pack: Annotated[
        str,
        typer.Argument(
            metavar="PACK",
            help="Give calibrated, published, gum, or the name of your own pack file.",
        ),
    ] = "calibrated",
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Show the rules of a rule pack, and check them for mistakes.

    A rule pack is a list of rules that choose the calculation methods. For example, a rule says
    when to use the mean of the readings, and when to use the median.

    Three packs come with the program. The pack `calibrated` chooses methods that reach the stated
    coverage probability. The pack `published` uses the formulas of published papers. The pack
    `gum` uses the classical procedure of the GUM.

    \b
    Examples:
      budget rules gum
      budget rules our-rules.yaml
    """
    from budget_engine.documents.terminal import packs as terminal_packs
    from budget_engine.loading import packs

    rule_pack = packs.load(pack)
    if format == "json":
        console.print_json({"format": 1} | rule_pack.model_dump(mode="json"))
    else:
        console.print_text(terminal_packs.lines(rule_pack, console.width()))


def _process_files(files: list[Path], process: Callable[[Path], T]) -> list[tuple[Path, T]]:
    """Call `process` on each file, and return each file that succeeded with its result.

    The mistakes in a file are printed, and do not stop the work on the other files.
    """
    successes = []
    for file in files:
        try:
            successes.append((file, process(file)))
        except BudgetError as error:
            console.print_error(error)
    return successes


def _text_lines(
    outcome: "Outcome[results.Result]", file: Path | None, explain: bool, points: bool
) -> list[str]:
    """Return a result as lines of text, below the name of `file` if one is given."""
    from budget_engine.documents.terminal import budgets

    heading = [f"{file}:"] if file else []
    lines = budgets.lines(outcome.result, console.width(), outcome.budget.style, explain, points)
    return [*heading, *lines]
