"""The tables and sentences that every view of a result shares, as rounded text."""

import math
from dataclasses import dataclass
from itertools import groupby

from budget_engine import rounding
from budget_engine.documents.wording.figures import (
    budget_estimate_text,
    compact_text,
    dof_text,
    size_text,
)
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_written
from budget_engine.model import results
from budget_engine.rounding import estimate_text, figure, percent, with_unit

BUDGET_HEADER = [
    "Quantity",
    "Estimate",
    "Standard uncertainty",
    "Distribution",
    "Degrees of freedom",
    "Sensitivity",
    "Contribution",
    "Share",
]


@dataclass(frozen=True)
class Line:
    """A line of a budget table. An input with several sources has a line above theirs."""

    name: str
    estimate: str = ""
    u: str = ""
    unit: str = ""
    distribution: str = ""
    dof: str = ""
    sensitivity: str = ""
    contribution: str = ""
    share: float | None = None
    indented: bool = False

    def cells(self) -> list[str]:
        """Under `BUDGET_HEADER`."""
        estimate, u = (
            with_unit(text, self.unit) if text else "" for text in (self.estimate, self.u)
        )
        share = "" if self.share is None else f"{100 * self.share + 0:.1f} %".replace("-0.0", "0.0")
        return [
            self.name,
            estimate,
            u,
            self.distribution,
            self.dof,
            self.sensitivity,
            self.contribution,
            share,
        ]


def budget_lines(evaluation: results.Evaluation, output: results.Output) -> list[Line]:
    lines = []
    for name, group in groupby(output.budget, key=lambda row: row.input):
        rows, item = list(group), evaluation.inputs[name]
        estimate = budget_estimate_text(item.value, item.u)
        if rows[0].distribution == "counts":
            estimate = f"{item.value:.0f}"
        # One source of an upstream budget is not the whole input, and may be in another unit.
        alone = len(rows) == 1 and rows[0].unit == item.unit and math.isclose(rows[0].u, item.u)
        if not alone:
            lines.append(Line(name, estimate, size_text(item.u), item.unit))
        for row in rows:
            label = row.component or "own amount"
            if row.type == "A" and row.component == "readings" and item.readings:
                label = f"{item.readings.method} of {item.readings.n}"
            lines.append(
                Line(
                    name if alone else label,
                    estimate if alone else "",
                    size_text(row.u),
                    row.unit,
                    row.distribution,
                    dof_text(row.dof),
                    compact_text(row.sensitivity, 4),
                    size_text(row.contribution),
                    row.share,
                    indented=not alone,
                )
            )
    if extra := output.second_order:
        size = abs(extra.variance) ** 0.5 * (1 if extra.variance > 0 else -1)
        share = extra.variance / output.u**2
        lines.append(
            Line(
                "second-order terms",
                dof=dof_text(extra.dof),
                contribution=size_text(size),
                share=share,
            )
        )
    return lines


def _reached(evaluation: results.Evaluation, output: results.Output) -> list[str]:
    """The names in a model, and in the helpers that it uses."""
    names = tree.names(parse_written(output.model))
    for name in names:
        if name not in evaluation.inputs and name not in evaluation.helpers:  # it may be complex
            parts = (f"{name}_{part}" for part in ("modulus", "phase", "real", "imag"))
            known = (n for n in parts if n in evaluation.inputs or n in evaluation.helpers)
            names += [n for n in known if n not in names]
        if name in evaluation.helpers:
            names += [
                n
                for n in tree.names(parse_written(evaluation.helpers[name].model))
                if n not in names
            ]
    return names


def definition(name: str, model: str) -> str:
    return f"{name} from {model}" if "=" in model else f"{name} = {model}"


def helpers(evaluation: results.Evaluation, output: results.Output) -> list[str]:
    """Each that the output uses, with its value."""
    found = (
        (n, evaluation.helpers[n]) for n in _reached(evaluation, output) if n in evaluation.helpers
    )
    return [
        f"{definition(name, one.model)}, which is {with_unit(helper_value(one), one.unit)}"
        for name, one in found
    ]


def helper_value(helper: results.Helper) -> str:
    return (
        budget_estimate_text(helper.value, helper.u) if helper.u else compact_text(helper.value, 10)
    )


def category_rows(output: results.Output) -> list[list[str]]:
    """Under the header: category, its u, and its share."""
    return [
        [name, size_text(one.u), f"{100 * one.share + 0:.1f} %"]
        for name, one in output.categories.items()
    ]


def comparison_text(output: results.Output) -> str:
    found = output.comparison
    assert found
    other = with_unit(f"{compact_text(found.value, 12)} ± {figure(found.U, 2)}", output.unit)
    if found.En is None or found.zeta is None:
        return f"Compared with {other}: neither result has an uncertainty."
    verdict = "agree" if abs(found.En) <= 1 else "disagree"
    return (
        f"Compared with {other}: En = {found.En:.2f}, ζ = {found.zeta:.2f}; the results {verdict}."
    )


def exact_inputs(
    evaluation: results.Evaluation, output: results.Output
) -> list[tuple[str, str, str]]:
    """The name, value and unit of each constant that the model names."""
    rows, inputs = {row.input for row in output.budget}, evaluation.inputs
    names = (n for n in _reached(evaluation, output) if n in inputs and n not in rows)
    return [
        (name, compact_text(inputs[name].value, 15), inputs[name].unit)
        for name in names
        if not inputs[name].u
    ]


def constants(evaluation: results.Evaluation, output: results.Output) -> list[str]:
    exact = exact_inputs(evaluation, output)
    return [f"{name} = {with_unit(value, unit)}" for name, value, unit in exact]


def combination(output: results.Output) -> str:
    method = {"leup": " by LEUP", "convolution": " by convolution", "fixed": ", as fixed"}
    method["dominant"] = " by the dominant term"
    u, expanded = (with_unit(figure(x), output.unit) for x in (output.u, output.U_computed))
    rule = f" (rule {output.coverage_rule})" if output.coverage_rule else ""
    if run := output.simulation:
        return (
            f"u = {u}, U = {expanded}, from the {run.kind} interval of {run.trials:,} Monte Carlo "
            f"trials{rule}. The table's linear terms give u = "
            f"{with_unit(figure(run.linear_u), output.unit)}."
        )
    return (
        f"u = {u}, ν_eff = {dof_text(output.dof)}, "
        f"k = {output.k:.3f}{method.get(output.coverage_method, '')}{rule}, U = {expanded}"
    )


def stated(output: results.Output, style: rounding.Style) -> tuple[str, str]:
    """The value and U as a certificate reports them."""
    if output.uneven:
        value, low, high = rounding.rounded_interval(output.value, output.interval, style)
        return style.mark(f"{value:f}"), style.mark(f"{low - value:+f}/{high - value:+f}")
    value, expanded = rounding.rounded_pair(output.value, output.U, style, output.cmc)
    return style.mark(f"{value:f}"), style.mark(f"{expanded:f}")


def limits_text(conformity: results.Conformity, unit: str) -> str:
    low, high = (
        None if x is None else compact_text(x, 10) for x in (conformity.low, conformity.high)
    )
    return with_unit(
        f"≤ {high}" if low is None else f"≥ {low}" if high is None else f"{low} to {high}", unit
    )


def chance_text(probability: float) -> str:
    """Never rounded to a certainty."""
    if not 0.0001 <= probability <= 0.9999:
        return "> 99.99 %" if probability > 0.5 else "< 0.01 %"
    return f"{100 * probability:.2f} %"


def rule_text(conformity: results.Conformity) -> str:
    band = "of U" if conformity.guard == 1 else f"of {conformity.guard:g} U"
    if conformity.false_accept_target:
        band = f"for at most {percent(conformity.false_accept_target)} false accepts"
    elif conformity.guard_rule:
        band = {"rss": "by RSS", "dobbert": "by Dobbert's method"}[conformity.guard_rule]
    if conformity.rule == "simple":
        return "simple acceptance, with no guard band"
    return (
        f"{'guarded acceptance' if conformity.rule == 'guarded' else 'non-binary'}, with a guard "
        f"band {band}"
    )


def conformity_text(output: results.Output) -> str:
    judged = output.conformity
    assert judged
    basis = " by Monte Carlo" if judged.basis == "monte-carlo" else ""
    ratio = "" if judged.tur is None else f"; test uncertainty ratio {judged.tur:.3g}"
    return (
        f"Conformity: {judged.decision}. Tolerance {limits_text(judged, output.unit)}; "
        f"{rule_text(judged)}; probability of conformity{basis} "
        f"{chance_text(judged.probability)}{ratio}."
    )


def risk_text(output: results.Output) -> str:
    judged, parts = output.conformity, []
    if judged and judged.guard_rule:
        parts.append(f"The guard band is {with_unit(figure(judged.guard_band), output.unit)}.")
    if judged and judged.false_accept is not None and judged.false_reject is not None:
        accepted, rejected = map(risk, (judged.false_accept, judged.false_reject))
        parts.append(
            f"Of the population, {risk(judged.in_tolerance)} % is in tolerance; false accept "
            f"{accepted} % and false reject {rejected} %."
        )
    return " ".join(parts)


def risk(chance: float | None) -> str:
    """In per cent."""
    return "" if chance is None else "< 0.0001" if chance < 1e-6 else figure(100 * chance)


def detection_text(output: results.Output) -> str:
    if not (found := output.detection):
        return ""
    threshold = with_unit(figure(found.threshold), output.unit)
    limit = "none" if found.limit is None else with_unit(figure(found.limit), output.unit)
    return (
        f"{'Detected' if found.detected else 'Not detected'}: decision threshold {threshold}, "
        f"detection limit {limit} (ISO 11929; α = {percent(found.alpha)}, β = "
        f"{percent(found.beta)})."
    )


def monte_carlo_rows(output: results.Output) -> list[list[str]]:
    """Under the header: figure, GUM, Monte Carlo, its standard error."""
    found = output.monte_carlo
    assert found
    size = found.u or (found.interval[1] - found.interval[0]) / 4

    def row(name: str, gum: float | None, value: float | None, error: float | None) -> list[str]:
        own = "does not exist" if value is None else estimate_text(value, size, 3)
        return [
            name,
            "" if gum is None else estimate_text(gum, size, 3),
            own,
            "" if error is None else figure(error, 2),
        ]

    p, errors = percent(output.probability), found.errors
    kind = output.simulation.kind if output.simulation else "symmetric"
    even, shortest = (
        output.computed_interval if kind == own else [None, None]
        for own in ("symmetric", "shortest")
    )
    return [
        row("estimate (mean)", output.value, found.mean, errors.mean),
        row("standard uncertainty", output.u, found.u, errors.u),
        row(f"{p} interval, low", even[0], found.interval[0], errors.interval[0]),
        row(f"{p} interval, high", even[1], found.interval[1], errors.interval[1]),
        row("shortest interval, low", shortest[0], found.shortest[0], errors.shortest[0]),
        row("shortest interval, high", shortest[1], found.shortest[1], errors.shortest[1]),
    ]


def checked_name(output: results.Output) -> str:
    """What a validation is compared with."""
    return "Result" if output.simulation else "GUM"


def audit_rows(readings: results.Readings) -> list[list[str]]:
    """Under the header: law, coverage, its standard error, series simulated."""
    return [
        [
            audit.law,
            f"{100 * audit.coverage:.1f} %",
            f"{100 * audit.standard_error:.1f} %",
            f"{audit.series} × {audit.n}",
        ]
        for audit in readings.audit or ()
    ]


def agreement_text(agreement: results.Agreement) -> str:
    return (
        f"Against an instrument with a hundredth of the step, AC1 holds in "
        f"{100 * agreement.ac1:.1f} % of trials and AC2 in {100 * agreement.ac2:.1f} %."
    )


def series_of(evaluation: results.Evaluation) -> list[tuple[str, results.Input, results.Readings]]:
    """Every series of readings, those of upstream budgets too."""
    inputs = evaluation.inputs | evaluation.upstream
    return [(name, item, item.readings) for name, item in inputs.items() if item.readings]


def conversions_of(evaluation: results.Evaluation) -> list[tuple[str, str]]:
    """Each conversion that was applied, with the input or output that it was for."""
    inputs = ((name, item.conversions) for name, item in evaluation.inputs.items())
    helpers = ((name, item.conversions) for name, item in evaluation.helpers.items())
    outputs = ((name, item.conversions) for name, item in evaluation.outputs.items())
    return [(name, text) for name, texts in (*inputs, *helpers, *outputs) for text in texts]
