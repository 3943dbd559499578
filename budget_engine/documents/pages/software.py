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
    labelled,
    numbers,
    rich,
    table,
    texts,
    words,
)
from budget_engine.rounding import Style
from budget_engine.selftest import Case, Check, Outcome

_PURPOSE = (
    "Published examples and closed forms were evaluated by this installation, and each result was "
    "compared with the expected figure. This is evidence for ISO/IEC 17025:2017, 7.11.2; it does "
    "not check a "
    "laboratory's own budgets. A tolerance is half a unit of the last published digit, unless the "
    "note under its table gives another reason. The guides' figures have not been proofread "
    "against their official editions; compare them with your own copies."
)


def verdict(outcome: Outcome) -> str:
    checks = [check for case in outcome.cases for check in case.checks]
    if outcome.passed:
        return f"Passed: all {len(checks)} figures of {len(outcome.cases)} examples agree."
    return f"Failed: {sum(not check.passed for check in checks)} of {len(checks)} figures disagree."


def _computed(check: Check) -> str:
    """To two places more than were published."""
    if not isinstance(check.computed, float):
        return check.computed or "none"
    return f"{check.computed:.{2 - int(Decimal(check.published).as_tuple().exponent)}f}"


def lines(outcome: Outcome) -> Iterator[str]:
    for case in outcome.cases:
        yield f"{'pass' if case.passed else 'FAIL'}  {case.source}"
        yield from [f"      {case.error}"] * bool(case.error)
        for check in (check for check in case.checks if not check.passed):
            within = f" ± {check.tolerance}" * bool(check.tolerance)
            yield (
                f"      {check.name}: published {check.published}{within}, computed "
                f"{_computed(check)}"
            )
    yield from ("", verdict(outcome))


def paper(outcome: Outcome) -> Paper:
    now, software = datetime.now(UTC).replace(microsecond=0), f"Budget Engine {outcome.version}"
    libraries = (f"{name} {v}" for name, v in records.versions().items() if name != "budget-engine")
    blocks: list[Block] = [
        Title("Software validation report", software),
        Statement([verdict(outcome)])
        if outcome.passed
        else Alert(verdict(outcome), [case.source for case in outcome.cases if not case.passed]),
        Paragraph(words(_PURPOSE)),
        labelled(
            ("Run", f"{now:%Y-%m-%d %H:%M} UTC"),
            ("System", f"{platform.system()} {platform.release()}, {platform.machine()}"),
            ("Libraries", ", ".join(libraries)),
        ),
    ]
    for number, case in enumerate(outcome.cases, start=1):
        blocks += [Heading(case.source, 2, str(number)), *_case(case)]
    blocks.append(Signature([("Date", ""), ("Reviewed by", ""), ("Signature", "")]))
    name = "Software validation report"
    return Paper(f"{name}: {software}", name, software, "End of the report", now, blocks)


def _case(case: Case) -> Iterator[Block]:
    checks, style = case.checks, Style()

    def column(head: str, cells: list[str]) -> Column:
        return (
            numbers(head, cells, style) if any(c.tolerance for c in checks) else texts(head, cells)
        )

    if case.error:
        yield Alert("The example could not be run", [case.error])
    yield table(
        (),
        texts("Figure", (check.name for check in checks)),
        column("Expected", [check.published for check in checks]),
        column("Computed", [_computed(check) for check in checks]),
        numbers("Tolerance", (check.tolerance for check in checks), style),
        texts("Verdict", ("pass" if check.passed else "FAIL" for check in checks)),
    )
    yield Paragraph(rich("Budget {}. {}", case.budget, case.note), small=True)
