"""The overall outcome, for the first page."""

from collections.abc import Iterator

from budget_engine.documents.blocks import Alert, Block, Heading, Statement
from budget_engine.documents.dossier import Stated
from budget_engine.documents.wording.declarations import row_name
from budget_engine.documents.wording.phrases import Phrases

_MOST_NAMED = 6


def blocks(stated: list[Stated], say: Phrases) -> Iterator[Block]:
    judged = [(one, one.output.conformity.decision) for one in stated if one.output.conformity]
    several, lines = len({one.name for one in stated}) > 1, []
    for stage in (None, "as found", "as left"):
        rows = [(one, decision) for one, decision in judged if one.case.stage == stage]
        sentences = []
        for kind in ("fail", "conditional fail", "conditional pass"):
            if names := [row_name(one, several, say, False) for one, it in rows if it == kind]:
                word = say.text(kind)
                gaps = {"some": str(len(names)), "count": str(len(rows))}
                shown = "; ".join(names[:_MOST_NAMED] + ["…"] * bool(names[_MOST_NAMED:]))
                decision = word[:1].upper() + word[1:]
                sentences.append(say.text("outcome_other", decision=decision, points=shown, **gaps))
        if rows:
            text = " ".join(sentences) or say.text("outcome_pass", count=str(len(rows)))
            lines.append(say.text("labelled", label=say.text(stage), text=text) if stage else text)
    if lines and (rest := len(stated) - len(judged)):
        lines.append(say.text("not_judged", count=str(rest)))
    if any(decision != "pass" for _, decision in judged):
        yield Alert(say.text("outcome"), lines)
    elif lines:
        yield from (Heading(say.text("outcome")), Statement(lines))
