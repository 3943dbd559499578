"""The commands `budget report`, `wording`, `verify` and `selftest`."""

from pathlib import Path
from typing import Annotated

import typer

from budget_engine.cli import console, options
from budget_engine.operations.saving import save

# About one screen of text. The JSON output lists every difference.
_MAX_DIFFERENCES_SHOWN = 30


def report(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE|RECORD",
            help="Give the name of a budget file or of a record. A record is a saved calculation, "
            "as `budget run --record` writes it.",
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Save the document in this file. The end of the name chooses the format: .pdf, "
            ".docx (Word), .html, .md (Markdown), .xlsx (Excel), .xml (a Digital Calibration "
            "Certificate) or .json (a record).",
        ),
    ],
    part: Annotated[
        str,
        typer.Option(
            metavar="certificate|report|both",
            help="Choose whether the file holds the certificate, the report, or both.",
        ),
    ] = "both",
    template: Annotated[
        Path | None,
        typer.Option(
            metavar="LETTERHEAD.docx",
            help="Use this Word file as the letterhead of your laboratory. The output must be a "
            ".docx file too.",
        ),
    ] = None,
    job: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            help="Include the Monte Carlo validation from this finished job. The ID comes from "
            "`budget submit`.",
        ),
    ] = None,
    validate: Annotated[
        bool,
        typer.Option(
            "--validate",
            help="Check the result by Monte Carlo simulation now, and include this validation. "
            "The options --trials and --seed work only with this option.",
        ),
    ] = False,
    trials: options.Trials = None,
    seed: options.Seed = None,
    rules: options.Rules = None,
    broker: options.Broker = None,
) -> None:
    """Write the calibration certificate and the uncertainty report.

    The certificate gives the results to your customer. The report shows how the uncertainty was
    calculated, for your own files and for an assessor.

    For a certificate, the budget needs a `document` block, with details such as the laboratory
    and the customer. To see such a block, run `budget init certificate`.

    \b
    Examples:
      budget report my.yaml -o certificate.pdf --part certificate
      budget report my.yaml -o report.docx --part report --validate
    """
    from budget_engine.operations import reports

    with console.progress_bar("Validating", enabled=validate) as show_progress:
        outcome = reports.report(
            file,
            output,
            rules,
            part=part,
            template=template,
            job=job,
            validate=validate,
            trials=trials,
            seed=seed,
            broker=broker,
            progress=show_progress,
        )
    console.print_warnings(outcome.warnings)
    console.print_note(f"Wrote {output}.")


def wording(
    language: Annotated[
        str,
        typer.Argument(
            metavar="LANGUAGE",
            help="Choose en (English), de (German), fr (French) or es (Spanish).",
        ),
    ] = "en",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT.yaml",
            help="Save the phrases in this file, which must not exist yet. Without this option, "
            "they are shown on the screen.",
        ),
    ] = None,
) -> None:
    """Show the phrases of a certificate, so that you can change them.

    A wording file holds the headings and the standard sentences of a certificate in one language.
    Save a copy with this command. Then edit the copy, to use the words of your laboratory or to
    translate the certificate into another language.

    \b
    Examples:
      budget wording
      budget wording de -o our-wording.yaml
    """
    from budget_engine.operations import reports, templates

    content = reports.wording(language)
    if output:
        templates.check_new(output)
        save(output, content)
        console.print_note(f"Wrote {output}.")
    else:
        console.print_text(content.decode().splitlines())


def verify(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="RECORD.json",
            help="Give the name of a record, as `budget run --record` or `budget report` wrote it.",
        ),
    ],
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Check that a saved record still gives the same results.

    A record is a file that holds a budget, its readings and its results. This command checks that
    the record is unchanged, and repeats the calculation. If anything is different, it lists the
    differences, and the exit status is 1.

    \b
    Example:
      budget verify my-record.json
    """
    from budget_engine.operations import reports

    with console.progress_bar("Verifying") as show_progress:
        verification = reports.verify(file, show_progress)
    console.print_warnings(verification.warnings)
    differences = verification.differences
    if format == "json":
        console.print_json(verification.model_dump(mode="json"))
    elif differences:
        console.print_text([f"{file} differs:", *_difference_lines(differences)])
    else:
        console.print_text(
            f"{file} is verified: it is unchanged, and its results were computed again."
        )
    raise typer.Exit(console.ANSWER_IS_NO if differences else 0)


def _difference_lines(differences: list[str]) -> list[str]:
    """Return the first differences as a list with dashes, and say how many more there are."""
    lines = [f"- {difference}" for difference in differences[:_MAX_DIFFERENCES_SHOWN]]
    omitted = len(differences) - _MAX_DIFFERENCES_SHOWN
    if omitted > 0:
        lines.append(f"- and {omitted} more; --format json has all")
    return lines


def selftest(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Also save a report of the test in this file. The name must end in .pdf, .docx, "
            ".html or .md.",
        ),
    ] = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Test that this program calculates correctly on this computer.

    The command calculates examples from the GUM and other publications, and compares its results
    with the published ones. Run it after you install or update the program. The exit status is 1
    if an example fails.

    You can keep the report as evidence that the software was validated, as clause 7.11.2 of
    ISO/IEC 17025 requires.

    \b
    Examples:
      budget selftest
      budget selftest -o software-validation.pdf
    """
    from budget_engine import selftest as published_examples
    from budget_engine.documents import formats
    from budget_engine.documents.pages import software

    suffix = formats.suffix_of(output, formats.PAGED) if output else ""
    with console.progress_bar("Testing") as show_progress:
        outcome = published_examples.run(show_progress)
    if format == "json":
        console.print_json(outcome.model_dump(mode="json"))
    else:
        console.print_text(software.lines(outcome))
    if output:
        save(output, formats.of_paper(software.paper(outcome), suffix))
        console.print_note(f"Wrote {output}.")
    raise typer.Exit(0 if outcome.passed else console.ANSWER_IS_NO)
