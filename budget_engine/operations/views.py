"""Builds what the service's page shows, from the same blocks as the report."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from budget_engine import queue, records
from budget_engine.documents.blocks import Alert, Block, Picture, literal_text, plain
from budget_engine.documents.pages import checks, live
from budget_engine.documents.pages.paper import paper
from budget_engine.documents.plots.plan import of_plan
from budget_engine.errors import BudgetError, QueueError
from budget_engine.issuing.drafts import checked_dossier
from budget_engine.loading.seal import Given
from budget_engine.model.results import Figures
from budget_engine.operations import budgets, reports

_MAX_PREVIEW_PAGES = 12


class View(Figures):
    """The blocks to show for one point. `job` is set if they include that job's validation."""

    blocks: list[dict[str, Any]]
    points: list[str] = []
    point: int = 0
    outputs: list[str] = []
    has_plan: bool = False
    job: str | None = None


class Preview(Figures):
    """Pictures of a document's pages. `count` is the number of all its pages."""

    pages: list[str]  # the first pages, as SVG
    count: int
    warnings: list[str]


def _plain(blocks: Iterable[Block]) -> list[dict[str, Any]]:
    return [plain(block) for block in blocks]


def _of_record(record: records.Record, point: int, job: str | None) -> View:
    """Return the view of the point with this index, or of the last point if there are fewer."""
    dossier = checked_dossier(record)
    cases = record.budget.cases
    point = min(point, len(cases) - 1)
    warnings = [notice.message for notice in reports.warnings_of(dossier)]
    return View(
        blocks=_plain(live.blocks(dossier, point, warnings)),
        points=[case.label for case in cases if case.name],
        point=point,
        outputs=cases[0].reported,
        has_plan=bool(cases[0].plan),
        job=job,
    )


def of_budget(given: Given, point: int, job: str | None, broker: str | None) -> View:
    """Evaluate a budget for the page.

    A job's validation is included if it is of the same figures.
    """
    outcome = budgets.evaluate(given)
    record = records.made(outcome.budget, outcome.result, with_plan=False)
    if job:
        with suppress(BudgetError, QueueError):
            return _of_record(reports.with_job(record, job, broker), point, job)
    return _of_record(record, point, None)


def of_job(job: str, point: int, broker: str | None) -> View:
    """Return the view of a finished job."""
    return _of_record(records.made(*queue.finished_job(job, broker), with_plan=False), point, job)


def plan(given: Given) -> View:
    """Return the view of a budget's plan."""
    outcome = budgets.plan(given)
    blocks = list(checks.plan(outcome.result, outcome.budget.style))
    if warnings := [notice.message for notice in outcome.result.warnings]:
        blocks.append(Alert("Warnings", warnings))
    caption = literal_text("U against the number of readings.")
    return View(blocks=_plain([*blocks, Picture(caption, of_plan(outcome.budget, outcome.result))]))


def preview(given: Given, part: str, job: str | None, broker: str | None) -> Preview:
    """Typeset a document, and return its first pages."""
    from budget_engine.documents.formats import pdf

    dossier = reports.dossier_of(given, None, part, ".pdf", job, broker)
    pages = pdf.pages(paper(dossier))
    warnings = [notice.message for notice in reports.warnings_of(dossier)]
    return Preview(pages=pages[:_MAX_PREVIEW_PAGES], count=len(pages), warnings=warnings)
