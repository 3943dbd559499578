"""The sentences that a certificate, a report, a workbook and a DCC have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC

from budget_engine.distributions import NORMAL
from budget_engine.documents.blocks import Rich, rich, unmarked, words
from budget_engine.documents.columns import Convention, is_signed
from budget_engine.documents.dossier import Dossier, Stated
from budget_engine.documents.wording.figures import dof_text
from budget_engine.documents.wording.phrases import Phrases, joined
from budget_engine.documents.wording.tables import definition
from budget_engine.errors import listed
from budget_engine.model import results, sealed


def named(stated: Stated) -> Rich:
    return words(stated.name, "italic") + words(f" at {stated.point}" if stated.point else "")


def source_of_k(stated: Stated, say: Phrases) -> str:
    normal = stated.factor == "student" and stated.output.dof is None
    return say.text("k_normal" if normal else f"k_{stated.factor}")


@dataclass(frozen=True)
class Common:
    """What all results share, and so is said once; None for what each row must give."""

    k: str | None
    percent: str | None
    dof: str | None


def telling_dof(stated: Stated) -> str:
    """The degrees of freedom, where they are why k is well above 2."""
    output = stated.output
    few = output.k >= 1.05 * max(2, NORMAL.factor(output.probability)) - 1e-3
    return dof_text(output.dof) if few and output.dof and not output.simulation else ""


def common(stated: Sequence[Stated]) -> Common:
    def only(texts: Iterable[str]) -> str | None:
        first, *others = set(texts)
        return None if others else first

    percent = only(f"{one.percent:f}" for one in stated)
    k = only(f"{one.k:f}" for one in stated)
    return Common(percent and k, percent, only(map(telling_dof, stated)))


def uncertainty(stated: Sequence[Stated], say: Phrases) -> Rich:
    shared, style = common(stated), say.style
    key = "one_factor" if shared.k else "one_probability" if shared.percent else "each_probability"
    dof = "each_dof" if shared.dof is None else "one_dof"
    sources = f", {say.text('or')} ".join(dict.fromkeys(source_of_k(one, say) for one in stated))
    digits = say.rich("one_digit" if style.digits == 1 else "two_digits")
    return joined(
        say.rich(key, k=say.number(shared.k or ""), p=say.number(shared.percent or "")),
        say.rich(dof, dof=say.number(shared.dof or "")) * (shared.dof != ""),
        say.rich("evaluated", sources=sources),
        say.rich("rounded_up" if style.up else "rounded", digits=digits),
        say.rich("simulated") * any(one.output.simulation for one in stated),
        say.rich("uneven") * any(one.ends for one in stated),
    )


def decision_rules(stated: Iterable[Stated], say: Phrases) -> list[Rich]:
    """Each rule once. Where there are several, each names the results that it judged."""
    stated, judged = list(stated), dict[Rich, list[str]]()
    several = len({one.name for one in stated}) > 1
    for one in stated:
        if one.output.conformity:
            rule = decision_rule(one.output.conformity, say)
            judged.setdefault(rule, []).append(row_name(one, several, say))
    if len(judged) == 1:
        return list(judged)
    return [say.rich("rule_for", points="; ".join(names), rule=r) for r, names in judged.items()]


def detection(found: results.Detection, say: Phrases) -> Rich:
    alpha, beta = (say.number(f"{100 * chance:g}") for chance in (found.alpha, found.beta))
    return say.rich("detection", alpha=alpha, beta=beta)


def row_name(stated: Stated, several: bool, say: Phrases, stage: bool = True) -> str:
    """With the output's name where there are `several`, or no points."""
    case = stated.case
    parts = [stated.name * (several or not case.name), case.section, case.name]
    parts += [say.text(case.stage)] if stage and case.stage else []
    return ", ".join(filter(None, parts))


def decision_rule(judged: results.Conformity, say: Phrases) -> Rich:
    factor = "" if judged.guard == 1 else f"{say.number(f'{judged.guard:g}')} "
    band = rich("*w* = {}*U*", factor)
    if judged.guard_rule:
        target = say.number(f"{100 * (judged.false_accept_target or 0):g}")
        band = say.rich(f"band_{judged.guard_rule}", risk=target)
    return joined(say.rich(f"rule_{judged.rule}", band=band), say.rich("before_rounding"))


def validation(dossier: Dossier) -> str:
    if not dossier.record.monte_carlo:
        return "No Monte Carlo validation was run."
    if dossier.record.result.validated:
        which = "Every coverage interval" if dossier.stated[1:] else "The coverage interval"
        return f"{which} was validated by Monte Carlo (JCGM 101:2008, clause 8)."
    failed, undecided = (
        listed(one.label for one in dossier.stated if one.verdict == verdict)
        for verdict in ("not validated", "undecided")
    )
    return " ".join(
        [f"The coverage interval is not validated by Monte Carlo for: {failed}."] * bool(failed)
        + [f"The Monte Carlo validation is undecided for: {undecided}."] * bool(undecided)
    )


def place(document: sealed.Document, say: Phrases) -> str:
    usual = document.place.lower() in ("laboratory", "customer")
    return say.text(f"at_{document.place.lower()}") if usual else document.place


def amendment(replaces: sealed.Replaces, say: Phrases) -> str:
    reason = say.rich("reason", reason=replaces.reason) * bool(replaces.reason)
    return unmarked(joined(say.rich("replaces", certificate=replaces.certificate), reason))


def sign_convention(stated: Stated, found: Convention, say: Phrases) -> Rich:
    """In the table's words where they are the whole truth, and else as the model is written."""
    if not found.exact:
        formula = definition(stated.name, stated.output.model).replace(" - ", " − ")
        return say.rich("sign", formula=formula) * (found.kind != "value" or is_signed(stated))
    parts = [say.line("indication"), say.line("reference")]
    formula = " − ".join(parts if found.kind == "error" else parts[::-1])
    if found.over:
        formula = f"({formula}) / {say.line(found.over)}"
    formula = f"{say.line(found.kind)} = {formula}"
    return say.rich("sign", formula=formula if say.locale[:2] == "de" else formula.lower())


def provenance(dossier: Dossier) -> list[tuple[str, str | Rich]]:
    """What identifies the calculation, as labels and values."""
    record = dossier.record
    others = (f"{name} {v}" for name, v in record.versions.items() if name != "budget-engine")
    found: list[tuple[str, str | Rich]] = [
        ("Software", f"Budget Engine {record.result.version}, with {', '.join(others)}"),
        ("Computed", f"{record.created.astimezone(UTC):%Y-%m-%d %H:%M} UTC"),
    ]
    for number, pack in enumerate(record.budget.packs):
        bases = dict.fromkeys(
            r.pack for r in pack.readings + pack.plan + pack.coverage if r.pack != pack.name
        )
        text = pack.name + f", with rules from {', '.join(bases)}" * bool(bases)
        found.append(("Upstream rule pack" if number else "Rule pack", text))
    if ran := record.monte_carlo:
        found.append(("Monte Carlo seed", str(ran.seed)))
    for file in record.budget.files:
        found.append(("File, SHA-256", words(f"{file.name}\n") + words(file.sha256, "code")))
    found.append(("Budget, SHA-256", words(record.result.hash, "code")))
    if record.hash:
        found.append(("Record, SHA-256", words(record.hash, "code")))
    return found
