"""The sentences that a certificate, a report, a workbook and a digital certificate share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC

from budget_engine.distributions import NORMAL
from budget_engine.documents.blocks import Rich, literal_text, rich, unmarked
from budget_engine.documents.columns import Convention, is_signed
from budget_engine.documents.dossier import Dossier, StatedResult
from budget_engine.documents.wording.figures import dof_text
from budget_engine.documents.wording.phrases import Phrases, join_rich
from budget_engine.documents.wording.tables import definition
from budget_engine.errors import listed
from budget_engine.model import results, sealed

# A reader expects k = 2, or the normal distribution's factor if that is larger. A k that is 5 %
# above this needs an explanation. The margin lets a k just under that limit count too.
_USUAL_K = 2
_NOTABLE_K_RATIO = 1.05
_K_MARGIN = 1e-3


def rich_label(result: StatedResult) -> Rich:
    """Name a result by its output, in italics, and by its point."""
    label = literal_text(result.name, "italic")
    if result.point:
        label += literal_text(f" at {result.point}")
    return label


def source_of_k(result: StatedResult, phrases: Phrases) -> str:
    """Say where the coverage factor comes from, such as 'from the normal distribution'."""
    if result.factor == "student" and result.output.dof is None:
        return phrases.text("k_normal")
    return phrases.text(f"k_{result.factor}")


@dataclass(frozen=True)
class CommonCoverage:
    """The figures that are the same for all results, and so are stated only once.

    None means that each row of the table must give its own figure.
    """

    k: str | None
    percent: str | None  # the coverage probability
    dof: str | None  # "" if no result needs its degrees of freedom stated


def notable_dof_text(result: StatedResult) -> str:
    """Write the degrees of freedom if they explain a k well above 2. Otherwise return ''."""
    output = result.output
    usual_k = max(_USUAL_K, NORMAL.coverage_factor(output.probability))
    k_is_large = output.k >= _NOTABLE_K_RATIO * usual_k - _K_MARGIN
    if k_is_large and output.dof and not output.simulation:
        return dof_text(output.dof)
    return ""


def common_coverage(stated: Sequence[StatedResult]) -> CommonCoverage:
    """Find the figures that all results share. k is stated once only if the probability is too."""
    percent = _common_text(f"{result.percent:f}" for result in stated)
    k = _common_text(f"{result.k:f}" for result in stated) if percent else None
    dof = _common_text(notable_dof_text(result) for result in stated)
    return CommonCoverage(k, percent, dof)


def _common_text(texts: Iterable[str]) -> str | None:
    """Return the text if all the texts are equal, and otherwise None."""
    first, *different = set(texts)
    return None if different else first


def uncertainty(stated: Sequence[StatedResult], phrases: Phrases) -> Rich:
    """Write the paragraph that says what U means, and how it was evaluated and rounded."""
    common = common_coverage(stated)
    sentences = [_coverage_sentence(common, phrases)]
    if common.dof != "":
        dof_key = "each_dof" if common.dof is None else "one_dof"
        sentences.append(phrases.rich(dof_key, dof=phrases.number(common.dof or "")))

    sources = dict.fromkeys(source_of_k(result, phrases) for result in stated)
    separator = f", {phrases.text('or')} "
    sentences.append(phrases.rich("evaluated", sources=separator.join(sources)))

    digits = phrases.rich("one_digit" if phrases.style.digits == 1 else "two_digits")
    sentences.append(phrases.rich("rounded_up" if phrases.style.up else "rounded", digits=digits))

    if any(result.output.simulation for result in stated):
        sentences.append(phrases.rich("simulated"))
    if any(result.ends for result in stated):
        sentences.append(phrases.rich("uneven"))
    return join_rich(*sentences)


def _coverage_sentence(common: CommonCoverage, phrases: Phrases) -> Rich:
    """Say that U is u times k, giving k and the probability if all results share them."""
    if common.k:
        key = "one_factor"
    elif common.percent:
        key = "one_probability"
    else:
        key = "each_probability"
    k = phrases.number(common.k or "")
    percent = phrases.number(common.percent or "")
    return phrases.rich(key, k=k, p=percent)


def decision_rules(stated: Sequence[StatedResult], phrases: Phrases) -> list[Rich]:
    """Describe each decision rule once. If there are several, each names its results."""
    with_output = has_several_outputs(stated)
    names_by_rule: dict[Rich, list[str]] = {}
    for result in stated:
        if conformity := result.output.conformity:
            name = row_name(result, phrases, with_output=with_output, with_stage=True)
            names_by_rule.setdefault(decision_rule(conformity, phrases), []).append(name)
    if len(names_by_rule) == 1:
        return list(names_by_rule)
    return [
        phrases.rich("rule_for", points="; ".join(names), rule=rule)
        for rule, names in names_by_rule.items()
    ]


def decision_rule(conformity: results.Conformity, phrases: Phrases) -> Rich:
    """Describe one decision rule, with its guard band w."""
    if conformity.guard_rule:
        risk = phrases.number(f"{100 * (conformity.false_accept_target or 0):g}")
        band = phrases.rich(f"band_{conformity.guard_rule}", risk=risk)
    else:
        multiplier = ""
        if conformity.guard != 1:
            multiplier = phrases.number(f"{conformity.guard:g}") + " "
        band = rich("*w* = {}*U*", multiplier)
    rule = phrases.rich(f"rule_{conformity.rule}", band=band)
    return join_rich(rule, phrases.rich("before_rounding"))


def has_several_outputs(stated: Sequence[StatedResult]) -> bool:
    """Tell whether the results belong to more than one output."""
    return len({result.name for result in stated}) > 1


def row_name(result: StatedResult, phrases: Phrases, *, with_output: bool, with_stage: bool) -> str:
    """Name a result by its output, section, point and stage, such as 'DC, 10 V, As found'.

    In a budget without points, the output is always named.
    """
    case = result.case
    parts = []
    if with_output or not case.name:
        parts.append(result.name)
    parts += [case.section, case.name]
    if with_stage and case.stage:
        parts.append(phrases.text(case.stage))
    return ", ".join(part for part in parts if part)


def detection(limits: results.Detection, phrases: Phrases) -> Rich:
    """Say that the detection limits follow ISO 11929, and with which α and β."""
    alpha = phrases.number(f"{100 * limits.alpha:g}")
    beta = phrases.number(f"{100 * limits.beta:g}")
    return phrases.rich("detection", alpha=alpha, beta=beta)


def validation(dossier: Dossier) -> str:
    """Say in English whether Monte Carlo validated the results, and name any that it did not."""
    if not dossier.record.monte_carlo:
        return "No Monte Carlo validation was run."
    if dossier.record.result.validated:
        subject = "Every coverage interval" if len(dossier.stated) > 1 else "The coverage interval"
        return f"{subject} was validated by Monte Carlo (JCGM 101:2008, clause 8)."
    sentences = []
    if failed := _labels_with_verdict(dossier, "not validated"):
        sentences.append(f"The coverage interval is not validated by Monte Carlo for: {failed}.")
    if undecided := _labels_with_verdict(dossier, "undecided"):
        sentences.append(f"The Monte Carlo validation is undecided for: {undecided}.")
    return " ".join(sentences)


def _labels_with_verdict(dossier: Dossier, verdict: results.Verdict) -> str:
    return listed(result.label for result in dossier.stated if result.verdict == verdict)


def place(document: sealed.Document, phrases: Phrases) -> str:
    """Give the place of calibration. The words `laboratory` and `customer` become phrases."""
    keyword = document.place.lower()
    if keyword in ("laboratory", "customer"):
        return phrases.text(f"at_{keyword}")
    return document.place


def amendment(replaces: sealed.Replaces, phrases: Phrases) -> str:
    """Say which certificate this one replaces, and why."""
    sentences = [phrases.rich("replaces", certificate=replaces.certificate)]
    if replaces.reason:
        sentences.append(phrases.rich("reason", reason=replaces.reason))
    return unmarked(join_rich(*sentences))


def sign_convention(result: StatedResult, convention: Convention, phrases: Phrases) -> Rich:
    """State the sign convention of a result, or return no text if it needs none.

    If the table's two columns alone give the result, the formula uses their heads. Otherwise it is
    the model as it is written.
    """
    if convention.exact:
        return phrases.rich("sign", formula=_formula_in_words(convention, phrases))
    if convention.kind == "value" and not is_signed(result):
        return ()
    formula = definition(result.name, result.output.model).replace(" - ", " − ")
    return phrases.rich("sign", formula=formula)


def _formula_in_words(convention: Convention, phrases: Phrases) -> str:
    """Write a formula such as 'error = indication − reference value'."""
    indication = phrases.line("indication")
    reference = phrases.line("reference")
    if convention.kind == "error":
        difference = f"{indication} − {reference}"
    else:
        difference = f"{reference} − {indication}"
    if convention.divisor:
        difference = f"({difference}) / {phrases.line(convention.divisor)}"
    formula = f"{phrases.line(convention.kind)} = {difference}"
    nouns_keep_capitals = phrases.locale[:2] == "de"
    return formula if nouns_keep_capitals else formula.lower()


def provenance(dossier: Dossier) -> list[tuple[str, str | Rich]]:
    """Return the labels and values that identify the calculation: software, rules and hashes."""
    record = dossier.record
    software = f"Budget Engine {record.result.version}, with {libraries_text(record.versions)}"
    fields: list[tuple[str, str | Rich]] = [
        ("Software", software),
        ("Computed", f"{record.created.astimezone(UTC):%Y-%m-%d %H:%M} UTC"),
    ]
    for index, pack in enumerate(record.budget.packs):
        label = "Rule pack" if index == 0 else "Upstream rule pack"
        fields.append((label, _pack_text(pack)))
    if record.monte_carlo:
        fields.append(("Monte Carlo seed", str(record.monte_carlo.seed)))
    for file in record.budget.files:
        fields.append(
            ("File, SHA-256", literal_text(f"{file.name}\n") + literal_text(file.sha256, "code"))
        )
    fields.append(("Budget, SHA-256", literal_text(record.result.hash, "code")))
    if record.hash:
        fields.append(("Record, SHA-256", literal_text(record.hash, "code")))
    return fields


def libraries_text(versions: dict[str, str]) -> str:
    """List each library with its version, leaving out Budget Engine itself."""
    return ", ".join(
        f"{name} {version}" for name, version in versions.items() if name != "budget-engine"
    )


def _pack_text(pack: sealed.Pack) -> str:
    """Name a rule pack, and the other packs that it takes rules from."""
    rules = pack.readings + pack.plan + pack.coverage
    other_packs = dict.fromkeys(rule.pack for rule in rules if rule.pack != pack.name)
    if not other_packs:
        return pack.name
    return f"{pack.name}, with rules from {', '.join(other_packs)}"
