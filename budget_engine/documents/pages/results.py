"""The tables of results, as the report gives them."""

from collections.abc import Iterator
from decimal import Decimal

from budget_engine.documents.blocks import (
    Block,
    Column,
    Paragraph,
    Rich,
    numbers,
    rich,
    table,
    texts,
)
from budget_engine.documents.dossier import Dossier, Stated, by_output
from budget_engine.documents.numerals import positional, unit_text
from budget_engine.documents.wording import declarations, tables
from budget_engine.documents.wording.figures import dof_text, size_text
from budget_engine.documents.wording.phrases import english
from budget_engine.rounding import Style, figure, relative


def in_unit(head: str, unit: str) -> Rich:
    return rich(head + " in {}", unit_text(unit)) if unit else rich(head.rstrip("\n"))


def _groups(stated: list[Stated]) -> Iterator[tuple[Rich, Column, list[Stated]]]:
    """A table for each output, with a row for each point; without points, one for all outputs."""
    if stated and not stated[0].point:
        names = (described(one.name, one.output.description) for one in stated)
        yield (), texts("Quantity", names), stated
        return
    for name, rows in by_output(stated).items():
        caption = rich("{}", described(name, rows[0].output.description))
        yield caption, texts("Point", (one.point for one in rows)), rows


def described(name: str, description: str) -> str:
    return f"{name}: {description}" if description else name


def _units(stated: list[Stated]) -> tuple[str, Column]:
    """The unit for the heads, if all rows have one; or else a column of units."""
    units = [one.output.unit for one in stated]
    if len(set(units)) == 1:
        return units[0], texts("Unit", ())
    return "", texts("Unit", map(unit_text, units))


def _reported(stated: list[Stated], style: Style) -> list[Column]:
    unit, units = _units(stated)
    pairs = [positional(one.value, one.U) for one in stated]
    marks = [" *" * one.output.raised_to_cmc for one in stated]
    expanded = (pair[1] + mark for pair, mark in zip(pairs, marks, strict=True))
    intervals = [positional(*one.ends) if one.ends else ["", ""] for one in stated]
    return [
        numbers(in_unit("Value\n", unit), (pair[0] for pair in pairs), style),
        numbers(in_unit("Expanded\nuncertainty\n*U*", unit), expanded, style),
        numbers(in_unit("Interval\nfrom\n", unit), (ends[0] for ends in intervals), style),
        numbers(in_unit("Interval\nto\n", unit), (ends[1] for ends in intervals), style),
        units,
        numbers("Relative\n*U*", (relative_text(one, style) for one in stated), style),
        numbers("Coverage\nfactor\n*k*", (f"{one.k:f}" for one in stated), style),
        numbers("Coverage\nprobability\n*p* in %", (f"{one.percent:f}" for one in stated), style),
    ]


def relative_text(stated: Stated, style: Style) -> str:
    if not stated.output.relative or stated.output.U_relative is None:
        return ""
    share, unit = relative(stated.output.U_relative, style)
    return f"{share:f} {unit}"


def _limits(stated: list[Stated], style: Style) -> list[Column]:
    def text(limit: Decimal | None) -> str:
        return "" if limit is None else positional(limit)[0]

    unit, judged = _units(stated)[0], (one.output.conformity for one in stated)
    return [
        numbers(in_unit("Lower\nlimit\n", unit), (text(one.low) for one in stated), style),
        numbers(in_unit("Upper\nlimit\n", unit), (text(one.high) for one in stated), style),
        texts("Decision", (found.decision if found else "" for found in judged)),
    ]


def detailed(dossier: Dossier) -> Iterator[Block]:
    """With what lies behind U, and Monte Carlo's verdict."""
    style = dossier.style
    for caption, first, stated in _groups(dossier.stated):
        head = in_unit("Standard\nuncertainty\n*u*~c~", _units(stated)[0])
        dofs = (dof_text(one.output.dof) for one in stated)
        value, *rest = _reported(stated, style)
        yield table(
            caption,
            first,
            value,
            numbers(head, (size_text(one.output.u) for one in stated), style),
            *rest,
            numbers("Degrees of\nfreedom\n*ν*~eff~", dofs, style),
            texts("Monte Carlo", (one.verdict or "" for one in stated)),
        )
    yield from _cmc_note(dossier)


def conformity(dossier: Dossier) -> Iterator[Block]:
    style = dossier.style
    for caption, first, stated in _groups([one for one in dossier.stated if one.output.conformity]):
        judged = [one.output.conformity for one in stated if one.output.conformity]
        chances = (tables.chance_text(one.probability)[:-2] for one in judged)
        ratios = ("" if one.tur is None else figure(one.tur) for one in judged)
        bases = {"gum": "GUM", "monte-carlo": "Monte Carlo"}
        *limits, decision = _limits(stated, style)
        yield table(
            caption,
            first,
            *limits,
            _units(stated)[1],
            numbers("Test\nuncertainty\nratio", ratios, style),
            numbers("Probability of\nconformity\nin %", chances, style),
            texts("Probability\nfrom", (bases[one.basis] for one in judged)),
            numbers(
                "Guard\nband", (figure(j.guard_band) * bool(j.guard_rule) for j in judged), style
            ),
            numbers("False\naccept\nin %", (tables.risk(j.false_accept) for j in judged), style),
            numbers("False\nreject\nin %", (tables.risk(j.false_reject) for j in judged), style),
            decision,
        )
    for rule in declarations.decision_rules(dossier.stated, english(style)):
        yield Paragraph(rich("Decision rule: {}", rule))


def _cmc_note(dossier: Dossier) -> Iterator[Block]:
    if any(one.output.raised_to_cmc for one in dossier.stated):
        yield Paragraph(rich("{} {}", "*", english(dossier.style).rich("cmc")), small=True)
