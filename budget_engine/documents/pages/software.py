"""The software validation report of `budget selftest`."""

import platform
from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal

from budget_engine import records
from budget_engine.documents.blocks import (
    Alert,
    Block,
    Column,
    Heading,
    Paper,
    Paragraph,
    Signature,
    Statement,
    Title,
    labelled_fields,
    literal_text,
    number_column,
    rich,
    table,
    text_column,
)
from budget_engine.documents.wording.declarations import libraries_text
from budget_engine.rounding import Style
from budget_engine.selftest import Case, Check, Outcome

_TITLE = "Software validation report"
_PURPOSE = (
    "Published examples and closed forms were evaluated by this installation, and each result was "
    "compared with the expected figure. This is evidence for ISO/IEC 17025:2017, 7.11.2; it does "
    "not check a laboratory's own budgets. A tolerance is half a unit of the last published digit, "
    "unless the note under its table gives another reason. The guides' figures have not been "
    "proofread against their official editions; compare them with your own copies."
)


def lines(outcome: Outcome) -> Iterator[str]:
    """Yield the report for the terminal: a line for each example, any failures, and the verdict."""
    for case in outcome.cases:
        yield f"{_pass_or_fail(case.passed)}  {case.source}"
        if case.error:
            yield f"      {case.error}"
        for check in case.checks:
            if not check.passed:
                yield f"      {_failure_text(check)}"
    yield ""
    yield _verdict(outcome)


def _pass_or_fail(passed: bool) -> str:
    return "pass" if passed else "FAIL"


def _failure_text(check: Check) -> str:
    published = check.published
    if check.tolerance:
        published += f" ± {check.tolerance}"
    return f"{check.name}: published {published}, computed {_computed_text(check)}"


def _computed_text(check: Check) -> str:
    """Write what was computed. A number gets two more decimal places than the published one."""
    if not isinstance(check.computed, float):
        return check.computed or "none"
    published_places = -int(Decimal(check.published).as_tuple().exponent)
    return f"{check.computed:.{published_places + 2}f}"


def _verdict(outcome: Outcome) -> str:
    """Say whether the self-test passed, and count the figures."""
    checks = [check for case in outcome.cases for check in case.checks]
    if outcome.passed:
        return f"Passed: all {len(checks)} figures of {len(outcome.cases)} examples agree."
    failures = [check for check in checks if not check.passed]
    return f"Failed: {len(failures)} of {len(checks)} figures disagree."


def paper(outcome: Outcome) -> Paper:
    """Make the report as a document, with a place for a reviewer to sign."""
    now = datetime.now(UTC).replace(microsecond=0)
    software = f"Budget Engine {outcome.version}"
    blocks: list[Block] = [
        Title(_TITLE, software),
        _verdict_block(outcome),
        Paragraph(literal_text(_PURPOSE)),
        labelled_fields(
            ("Run", f"{now:%Y-%m-%d %H:%M} UTC"),
            ("System", f"{platform.system()} {platform.release()}, {platform.machine()}"),
            ("Libraries", libraries_text(records.versions())),
        ),
    ]
    for number, case in enumerate(outcome.cases, start=1):
        blocks.append(Heading(case.source, 2, str(number)))
        blocks += _case_blocks(case)
    blocks.append(Signature([("Date", ""), ("Reviewed by", ""), ("Signature", "")]))
    return Paper(
        title=f"{_TITLE}: {software}",
        reference=_TITLE,
        footnote=software,
        end="End of the report",
        created=now,
        blocks=blocks,
    )


def _verdict_block(outcome: Outcome) -> Block:
    if outcome.passed:
        return Statement([_verdict(outcome)])
    return Alert(_verdict(outcome), [case.source for case in outcome.cases if not case.passed])


def _case_blocks(case: Case) -> Iterator[Block]:
    """Yield the table of one example's expected and computed figures, and its note."""
    checks = case.checks
    style = Style()
    has_numbers = any(check.tolerance for check in checks)  # text is compared without a tolerance

    def value_column(head: str, cells: list[str]) -> Column:
        return number_column(head, cells, style) if has_numbers else text_column(head, cells)

    if case.error:
        yield Alert("The example could not be run", [case.error])
    yield table(
        (),
        text_column("Figure", [check.name for check in checks]),
        value_column("Expected", [check.published for check in checks]),
        value_column("Computed", [_computed_text(check) for check in checks]),
        number_column("Tolerance", [check.tolerance for check in checks], style),
        text_column("Verdict", [_pass_or_fail(check.passed) for check in checks]),
    )
    yield Paragraph(rich("Budget {}. {}", case.budget, case.note), small=True)
