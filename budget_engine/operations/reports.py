"""Writing a budget's documents, and verifying its record."""

from os import PathLike
from pathlib import Path

from budget_engine import files, jobs, records, results
from budget_engine.documents import formats
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.wording import declarations
from budget_engine.errors import BudgetError
from budget_engine.operations import Location, Progress, budgets, saving, unwatched
from budget_engine.records import replay
from budget_engine.sealed import Notice
from budget_engine.spec.seal import Given


@files.noting_reads()
def report(
    given: Given,
    output: Path,
    rules: Location | None = None,
    *,
    job: str | None = None,
    validate: bool = False,
    trials: float | None = None,
    seed: int | None = None,
    broker: str | None = None,
    progress: Progress = unwatched,
) -> results.Report:
    """`given` is a budget or a record, and the ending of `output` gives the format."""
    suffix = formats.suffix_of(output, formats.ALL)
    if job is not None and validate:
        raise BudgetError("a report shows one validation; give either --job or --validate")
    if not validate and (trials is not None or seed is not None):
        raise BudgetError("--trials and --seed are for a validation here and now; add --validate")
    record = _record_of(given, rules)
    saving.check(output)
    if validate:
        from budget_engine.montecarlo import threads

        result = threads.run(record.budget, trials, seed, progress=progress)
        record = replay.joined(record, record.budget, result)
    elif job is not None:
        record = replay.joined(
            record, *jobs.finished_job(job, broker), jobs.versions_of(job, broker)
        )
    dossier = Dossier(record)
    saving.save(output, formats.of_dossier(dossier, suffix))
    return results.Report(file=str(output), draft=bool(dossier.missing), warnings=_doubts(dossier))


def _record_of(given: Given, rules: Location | None) -> records.Record:
    if not (isinstance(given, str | PathLike) and records.is_record(Path(given))):
        found = budgets.evaluate(given, rules)
        return records.made(found.budget, found.result)
    if rules:
        raise BudgetError("a record keeps the rules that it was made with; leave out --rules")
    return records.load(Path(given))


def _doubts(dossier: Dossier) -> list[Notice]:
    found = list(dossier.notices)
    if any(stated.doubted for stated in dossier.stated):
        found.append(Notice(code="not-validated", message=declarations.validation(dossier)))
    if dossier.missing:
        message = f"the certificate is a draft; `document` lacks {'; '.join(dossier.missing)}"
        found.append(Notice(code="draft", message=message))
    return found


def keep_record(outcome: budgets.Outcome[results.Result], output: Path) -> None:
    saving.save(output, records.written(outcome.budget, outcome.result))


def verify(record: Path, progress: Progress = unwatched) -> results.Verification:
    return replay.verified(records.read(record), progress)
