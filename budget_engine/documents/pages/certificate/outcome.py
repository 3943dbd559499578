"""The overall outcome of the conformity decisions, for the certificate's first page."""

from collections.abc import Iterator

from budget_engine.documents.blocks import Alert, Block, Heading, Statement
from budget_engine.documents.dossier import StatedResult
from budget_engine.documents.wording.declarations import has_several_outputs, row_name
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model.results import Decision

_MAX_NAMED_RESULTS = 6  # for each decision; the tables of results have them all
_DECISIONS_OTHER_THAN_PASS = ("fail", "conditional fail", "conditional pass")  # the worst first


def blocks(results: list[StatedResult], phrases: Phrases) -> Iterator[Block]:
    """Yield the outcome, with a line for each stage. It is an alert unless every result passed."""
    judged = [result for result in results if result.output.conformity]
    if not judged:
        return
    with_output = has_several_outputs(results)
    lines = []
    for stage in (None, "as found", "as left"):
        results_of_stage = [result for result in judged if result.case.stage == stage]
        if not results_of_stage:
            continue
        line = _outcome_text(results_of_stage, phrases, with_output)
        if stage:
            line = phrases.text("labelled", label=phrases.text(stage), text=line)
        lines.append(line)
    if len(judged) < len(results):
        lines.append(phrases.text("not_judged", count=str(len(results) - len(judged))))
    if all(_decision(result) == "pass" for result in judged):
        yield Heading(phrases.text("outcome"))
        yield Statement(lines)
    else:
        yield Alert(phrases.text("outcome"), lines)


def _decision(result: StatedResult) -> Decision:
    assert result.output.conformity
    return result.output.conformity.decision


def _outcome_text(results: list[StatedResult], phrases: Phrases, with_output: bool) -> str:
    """Say that all the results passed, or else name those with each other decision."""
    sentences = []
    for decision in _DECISIONS_OTHER_THAN_PASS:
        names = [
            row_name(result, phrases, with_output=with_output, with_stage=False)
            for result in results
            if _decision(result) == decision
        ]
        if names:
            sentences.append(_decision_sentence(decision, names, len(results), phrases))
    return " ".join(sentences) or phrases.text("outcome_pass", count=str(len(results)))


def _decision_sentence(decision: str, names: list[str], total: int, phrases: Phrases) -> str:
    """Write a sentence such as 'Fail for 2 of 5: 10 V; 20 V.'"""
    listed_names = names[:_MAX_NAMED_RESULTS]
    if len(names) > _MAX_NAMED_RESULTS:
        listed_names.append("…")
    word = phrases.text(decision)
    return phrases.text(
        "outcome_other",
        decision=word[:1].upper() + word[1:],
        some=str(len(names)),
        count=str(total),
        points="; ".join(listed_names),
    )
