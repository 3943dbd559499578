"""Writes the documents of a budget, and verifies a record."""

from os import PathLike
from pathlib import Path
from typing import get_args

from budget_engine import files, languages, limits, queue, records
from budget_engine.documents import formats
from budget_engine.documents.dossier import Dossier, Part
from budget_engine.documents.wording import declarations
from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.issuing import review
from budget_engine.issuing.drafts import checked_dossier
from budget_engine.loading import seal
from budget_engine.loading.seal import Given
from budget_engine.model import point_identity, results
from budget_engine.model.sealed import Notice
from budget_engine.montecarlo import intervals
from budget_engine.operations import Location, Progress, budgets, saving, unwatched
from budget_engine.records import replay, sources


@files.noting_reads()
def report(
    given: Given,
    output: Path,
    rules: Location | None = None,
    *,
    part: str = "both",
    template: Path | None = None,
    job: str | None = None,
    validate: bool = False,
    trials: float | None = None,
    seed: int | None = None,
    broker: str | None = None,
    progress: Progress = unwatched,
) -> results.Report:
    """Write the documents of a budget or a record. The ending of `output` chooses the format."""
    suffix = formats.suffix_of(output, formats.ALL)
    if job is not None and validate:
        raise BudgetError("a report shows one validation; give either --job or --validate")
    if not validate and (trials is not None or seed is not None):
        raise BudgetError("--trials and --seed are for a validation here and now; add --validate")
    letterhead = _letterhead(template, suffix)
    wanted_part = _checked_part(part, suffix)
    record = _record_of(given, rules, wanted_part, suffix)
    saving.check(output)
    if sources.may_be_source(output, record) and _record_file(given):
        raise BudgetError(
            f"{quoted(output, 200)} has the name of a file that the record was made from, and was "
            "left as it is; choose another name"
        )
    if validate:
        from budget_engine.montecarlo import threads

        result = threads.run(record.budget, trials, seed, progress=progress)
        record = replay.joined(record, record.budget, result)
    elif job is not None:
        record = with_job(record, job, broker)
    dossier = checked_dossier(record, wanted_part)
    saving.save(output, formats.of_dossier(dossier, suffix, letterhead))
    return results.Report(file=str(output), draft=dossier.draft, warnings=warnings_of(dossier))


def document(
    given: Given,
    suffix: str,
    rules: Location | None,
    part: str,
    template: Path | None,
    job: str | None,
    broker: str | None,
) -> tuple[bytes, bool]:
    """Return the bytes that `report` would write, and whether the certificate is a draft."""
    letterhead = _letterhead(template, suffix)
    dossier = dossier_of(given, rules, part, suffix, job, broker)
    return formats.of_dossier(dossier, suffix, letterhead), dossier.draft


def dossier_of(
    given: Given,
    rules: Location | None,
    part: str,
    suffix: str,
    job: str | None,
    broker: str | None,
) -> Dossier:
    """Gather what a document says about a budget or a record, with a job's validation if given."""
    wanted_part = _checked_part(part, suffix)
    record = _record_of(given, rules, wanted_part, suffix)
    if job:
        record = with_job(record, job, broker)
    return checked_dossier(record, wanted_part)


def _letterhead(template: Path | None, suffix: str) -> bytes | None:
    if template and suffix != ".docx":
        raise BudgetError("--template is a letterhead for Word; end the output's name in .docx")
    return files.read_bytes(template, limits.LETTERHEAD_BYTES) if template else None


def _checked_part(written: str, suffix: str) -> Part:
    """Return the part that `--part` names, if the format has such a part."""
    parts: tuple[Part, ...] = get_args(Part)
    if written not in parts:
        raise BudgetError(f"there is no part {quoted(written)}; {suggest(written, parts)}")
    part: Part = written
    is_digital_certificate = part == "certificate" and suffix == ".xml"
    if part != "both" and suffix not in formats.PAGED and not is_digital_certificate:
        raise BudgetError(f"a {suffix} file has no such part; leave out --part, or write a .pdf")
    return part


def _record_of(given: Given, rules: Location | None, part: Part, suffix: str) -> records.Record:
    """Load a record, or evaluate a budget and make its record.

    A certificate is refused if two of its points cannot be told apart.
    """
    if stored := _record_file(given):
        if rules:
            raise BudgetError("a record keeps the rules that it was made with; leave out --rules")
        return records.load(stored)
    with seal.opened(given, rules) as budget:
        has_certificate = part == "certificate" or (budget.document and part == "both")
        repeats = list(point_identity.repeats(budget.cases))
        if repeats and has_certificate and suffix in (*formats.PAGED, ".xml"):
            raise BudgetError(*repeats)
        return records.made(budget, intervals.evaluate(budget))


def _record_file(given: Given) -> Path | None:
    """Return the path, if `given` is a record's file and not a budget."""
    if isinstance(given, str | PathLike) and records.is_record(Path(given)):
        return Path(given)
    return None


def with_job(record: records.Record, job: str, broker: str | None) -> records.Record:
    """Add the validation of a finished job to a record of the same budget."""
    return replay.joined(record, *queue.finished_job(job, broker), queue.versions_of(job, broker))


def warnings_of(dossier: Dossier) -> list[Notice]:
    """Return all warnings about a document, including the reasons why it is a draft."""
    warnings = [*dossier.notices, *review.doubts(dossier)]
    if any(stated.doubted for stated in dossier.stated):
        warnings.append(Notice(code="not-validated", message=declarations.validation(dossier)))
    if dossier.missing:
        message = f"the certificate is a draft; `document` lacks {'; '.join(dossier.missing)}"
        warnings.append(Notice(code="draft", message=message))
    for fault in dossier.faults:
        warnings.append(Notice(code="draft", message=f"the certificate is a draft. {fault}"))
    return warnings


def wording(language: str) -> bytes:
    """Return the wording file of a built-in language."""
    if language not in languages.BUILT_IN:
        remedy = suggest(language, languages.BUILT_IN)
        raise BudgetError(f"there is no wording for {quoted(language)}; {remedy}")
    return languages.content(language)


def keep_record(outcome: budgets.Outcome[results.Result], output: Path) -> None:
    """Write the record of an evaluation or a validation."""
    saving.save(output, records.written(outcome.budget, outcome.result))


def verify(record: Path, progress: Progress = unwatched) -> results.Verification:
    """Compute a record's figures again, and compare them with the stored ones."""
    return replay.verified(records.read(record), progress)
