"""Writing a budget's documents, and verifying its record."""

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
    """`given` is a budget or a record, and the ending of `output` gives the format."""
    suffix = formats.suffix_of(output, formats.ALL)
    if job is not None and validate:
        raise BudgetError("a report shows one validation; give either --job or --validate")
    if not validate and (trials is not None or seed is not None):
        raise BudgetError("--trials and --seed are for a validation here and now; add --validate")
    letterhead = _letterhead(template, suffix)
    record = record_of(given, rules, wanted := part_of(part, suffix), suffix)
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
    dossier = checked_dossier(record, wanted)
    saving.save(output, formats.of_dossier(dossier, suffix, letterhead))
    return results.Report(file=str(output), draft=dossier.draft, warnings=doubts(dossier))


def document(
    given: Given,
    suffix: str,
    rules: Location | None,
    part: str,
    template: Path | None,
    job: str | None,
    broker: str | None,
) -> tuple[bytes, bool]:
    """What `report` would write, and whether that is a draft."""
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
    record = record_of(given, rules, wanted := part_of(part, suffix), suffix)
    return checked_dossier(with_job(record, job, broker) if job else record, wanted)


def _letterhead(template: Path | None, suffix: str) -> bytes | None:
    if template and suffix != ".docx":
        raise BudgetError("--template is a letterhead for Word; end the output's name in .docx")
    return files.read_bytes(template, limits.LETTERHEAD_BYTES) if template else None


def part_of(written: str, suffix: str) -> Part:
    parts: tuple[Part, ...] = get_args(Part)
    if not (part := next((each for each in parts if each == written), None)):
        raise BudgetError(f"there is no part {quoted(written)}; {suggest(written, parts)}")
    if part != "both" and suffix not in formats.PAGED and (part, suffix) != ("certificate", ".xml"):
        raise BudgetError(f"a {suffix} file has no such part; leave out --part, or write a .pdf")
    return part


def record_of(given: Given, rules: Location | None, part: Part, suffix: str) -> records.Record:
    if stored := _record_file(given):
        if rules:
            raise BudgetError("a record keeps the rules that it was made with; leave out --rules")
        return records.load(stored)
    with seal.opened(given, rules) as budget:
        certified = part == "certificate" or (budget.document and part == "both")
        repeats = list(point_identity.repeats(budget.cases))
        if repeats and certified and suffix in (*formats.PAGED, ".xml"):
            raise BudgetError(*repeats)
        return records.made(budget, intervals.evaluate(budget))


def _record_file(given: Given) -> Path | None:
    is_record = isinstance(given, str | PathLike) and records.is_record(path := Path(given))
    return path if is_record else None


def with_job(record: records.Record, job: str, broker: str | None) -> records.Record:
    return replay.joined(record, *queue.finished_job(job, broker), queue.versions_of(job, broker))


def doubts(dossier: Dossier) -> list[Notice]:
    found = [*dossier.notices, *review.doubts(dossier)]
    if any(stated.doubted for stated in dossier.stated):
        found.append(Notice(code="not-validated", message=declarations.validation(dossier)))
    if dossier.missing:
        message = f"the certificate is a draft; `document` lacks {'; '.join(dossier.missing)}"
        found.append(Notice(code="draft", message=message))
    faults = (f"the certificate is a draft. {fault}" for fault in dossier.faults)
    return found + [Notice(code="draft", message=message) for message in faults]


def wording(language: str) -> bytes:
    if language not in languages.OURS:
        remedy = suggest(language, languages.OURS)
        raise BudgetError(f"there is no wording for {quoted(language)}; {remedy}")
    return languages.content(language)


def keep_record(outcome: budgets.Outcome[results.Result], output: Path) -> None:
    saving.save(output, records.written(outcome.budget, outcome.result))


def verify(record: Path, progress: Progress = unwatched) -> results.Verification:
    return replay.verified(records.read(record), progress)
