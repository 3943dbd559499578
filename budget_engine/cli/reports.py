"""`budget report`, `verify` and `selftest`."""

from pathlib import Path
from typing import Annotated

import typer

from budget_engine.cli import console, options
from budget_engine.operations.saving import save

_MOST_DIFFERENCES = 30


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE|RECORD", help="A budget, or its record.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Its ending gives the format: .pdf, .docx, .html, .md, .xlsx, .xml (a "
            "Digital Calibration Certificate) or .json (a record).",
        ),
    ],
    part: Annotated[
        str,
        typer.Option(metavar="certificate|report|both", help="The certificate is the customer's."),
    ] = "both",
    template: Annotated[
        Path | None, typer.Option(metavar="LETTERHEAD.docx", help="The lab's own, for a .docx.")
    ] = None,
    job: Annotated[
        str | None, typer.Option(metavar="ID", help="Take the validation from a finished job.")
    ] = None,
    validate: Annotated[
        bool, typer.Option("--validate", help="Validate by Monte Carlo, here and now.")
    ] = False,
    trials: options.Trials = None,
    seed: options.Seed = None,
    rules: options.Rules = None,
    broker: options.Broker = None,
) -> None:
    """Write the uncertainty report and the certificate.

    The certificate needs a `document` block; `budget init certificate` shows one.
    """
    from budget_engine.operations import reports

    with console.progress("Validating", shown=validate) as advance:
        written = reports.report(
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
            progress=advance,
        )
    console.warn(written.warnings)
    console.note(f"Wrote {output}.")


def wording(
    language: Annotated[str, typer.Argument(metavar="LANGUAGE", help="en, de, fr or es.")] = "en",
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="OUT.yaml")] = None,
) -> None:
    """Give a certificate's phrases, to start a wording file of your own."""
    from budget_engine.operations import reports, templates

    content = reports.wording(language)
    if output:
        templates.check_new(output)
        save(output, content)
        console.note(f"Wrote {output}.")
    else:
        console.show(content.decode().splitlines())


def verify(
    file: Annotated[Path, typer.Argument(metavar="RECORD.json", help="From `run --record`.")],
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Compute a record again, and name whatever differs."""
    from budget_engine.operations import reports

    with console.progress("Verifying") as advance:
        verification = reports.verify(file, advance)
    console.warn(verification.warnings)
    found = verification.differences
    if format == "json":
        console.show_json(verification.model_dump(mode="json"))
    elif found:
        rest = len(found[_MOST_DIFFERENCES:])
        shown = found[:_MOST_DIFFERENCES] + [f"and {rest} more; --format json has all"] * bool(rest)
        console.show([f"{file} differs:", *(f"- {line}" for line in shown)])
    else:
        console.show(f"{file} is verified: it is unchanged, and its results were computed again.")
    raise typer.Exit(console.ANSWER_IS_NO if found else 0)


def selftest(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="OUT", help="Write the report too: .pdf, .docx, .html or .md."
        ),
    ] = None,
    format: options.TextOrJson = options.Format.text,
) -> None:
    """Run the published examples on this installation.

    Its report is evidence for ISO/IEC 17025 7.11.2.
    """
    from budget_engine import selftest as cases
    from budget_engine.documents import formats
    from budget_engine.documents.pages import software

    suffix = formats.suffix_of(output, formats.PAGED) if output else ""
    with console.progress("Testing") as advance:
        outcome = cases.run(advance)
    if format == "json":
        console.show_json(outcome.model_dump(mode="json"))
    else:
        console.show(software.lines(outcome))
    if output:
        save(output, formats.of_paper(software.paper(outcome), suffix))
        console.note(f"Wrote {output}.")
    raise typer.Exit(0 if outcome.passed else console.ANSWER_IS_NO)
