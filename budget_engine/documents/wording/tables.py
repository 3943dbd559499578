"""The table rows and English sentences that every view of a result shares, as rounded text."""

import math
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from budget_engine import rounding
from budget_engine.documents.wording.figures import (
    FLOAT_DIGITS,
    budget_estimate_text,
    compact_text,
    dof_text,
    uncertainty_text,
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

# A complex quantity z appears among the inputs or helpers as z_modulus, z_phase and so on.
_COMPLEX_PARTS = ("modulus", "phase", "real", "imag")

# Beyond these, two decimal places of a percentage could read as a certainty.
_MIN_PRINTED_PROBABILITY = 0.0001
_MAX_PRINTED_PROBABILITY = 0.9999
# A smaller risk is written as "< 0.0001" per cent.
_MIN_PRINTED_RISK = 1e-6

_COVERAGE_METHOD_WORDS = {
    "leup": " by LEUP",
    "convolution": " by convolution",
    "fixed": ", as fixed",
    "dominant": " by the dominant term",
}
_GUARD_RULE_WORDS = {"rss": "by RSS", "dobbert": "by Dobbert's method"}


@dataclass(frozen=True)
class Line:
    """A line of a budget table. An input with several sources has a line above their lines."""

    name: str
    estimate: str = ""
    u: str = ""
    unit: str = ""
    distribution: str = ""
    dof: str = ""
    sensitivity: str = ""
    contribution: str = ""
    share: float | None = None  # the fraction of the output's variance
    indented: bool = False

    def percentage_text(self) -> str:
        """Write the line's percentage of the variance, without a per cent sign."""
        if self.share is None:
            return ""
        return f"{100 * self.share:.1f}".replace("-0.0", "0.0")

    def cells(self) -> list[str]:
        """Return the cells in the order of `BUDGET_HEADER`, with their units."""
        return [
            self.name,
            _with_unit_unless_empty(self.estimate, self.unit),
            _with_unit_unless_empty(self.u, self.unit),
            self.distribution,
            self.dof,
            self.sensitivity,
            self.contribution,
            _with_unit_unless_empty(self.percentage_text(), "%"),
        ]


def _with_unit_unless_empty(text: str, unit: str) -> str:
    return with_unit(text, unit) if text else ""


def _amount(value: float, unit: str) -> str:
    """Write a working figure with its unit."""
    return with_unit(figure(value), unit)


def budget_lines(evaluation: results.Evaluation, output: results.Output) -> list[Line]:
    """Return the lines of an output's budget table, without the line for the output itself."""
    lines = []
    for name, rows in groupby(output.budget, key=lambda row: row.input):
        lines += _input_lines(name, evaluation.inputs[name], list(rows))
    if output.second_order:
        lines.append(_second_order_line(output.second_order, output.u))
    return lines


def _input_lines(name: str, quantity: results.Input, rows: list[results.Row]) -> list[Line]:
    """Return an input's line. If it has several sources, a line for each of them follows."""
    first_row = rows[0]
    estimate = budget_estimate_text(quantity.value, quantity.u)
    if first_row.distribution == "counts":
        estimate = f"{quantity.value:.0f}"
    source_lines = [_source_line(row, quantity) for row in rows]
    # One source of an upstream budget is not the whole input, and may be in another unit.
    if len(rows) == 1 and first_row.unit == quantity.unit and math.isclose(first_row.u, quantity.u):
        return [replace(source_lines[0], name=name, estimate=estimate, indented=False)]
    return [Line(name, estimate, uncertainty_text(quantity.u), quantity.unit), *source_lines]


def _source_line(row: results.Row, quantity: results.Input) -> Line:
    """Return the indented line for one source of an input's uncertainty."""
    name = row.component or "own amount"
    if row.type == "A" and row.component == "readings" and quantity.readings:
        name = f"{quantity.readings.method} of {quantity.readings.n}"
    return Line(
        name,
        u=uncertainty_text(row.u),
        unit=row.unit,
        distribution=row.distribution,
        dof=dof_text(row.dof),
        sensitivity=compact_text(row.sensitivity, 4),
        contribution=uncertainty_text(row.contribution),
        share=row.share,
        indented=True,
    )


def _second_order_line(terms: results.SecondOrder, combined_u: float) -> Line:
    """Return the line for the second-order terms. Their contribution has their variance's sign."""
    sign = 1 if terms.variance > 0 else -1
    contribution = abs(terms.variance) ** 0.5 * sign
    return Line(
        "second-order terms",
        dof=dof_text(terms.dof),
        contribution=uncertainty_text(contribution),
        share=terms.variance / combined_u**2,
    )


def _names_used(evaluation: results.Evaluation, output: results.Output) -> list[str]:
    """Return the names in an output's model and in every helper that it depends on."""
    names = tree.names(parse_written(output.model))
    for name in names:  # the list grows, and the loop goes on through the added names
        for dependency in _direct_dependencies(name, evaluation):
            if dependency not in names:
                names.append(dependency)
    return names


def _direct_dependencies(name: str, evaluation: results.Evaluation) -> list[str]:
    """Return the names in a helper's model, or the parts of a complex quantity."""
    if name in evaluation.helpers:
        return tree.names(parse_written(evaluation.helpers[name].model))
    if name in evaluation.inputs:
        return []
    parts = [f"{name}_{part}" for part in _COMPLEX_PARTS]
    return [part for part in parts if part in evaluation.inputs or part in evaluation.helpers]


def definition(name: str, model: str) -> str:
    """Write 'y = a + b', or 'y from y^2 = a' if the model is an equation to be solved."""
    return f"{name} from {model}" if "=" in model else f"{name} = {model}"


def helpers(evaluation: results.Evaluation, output: results.Output) -> list[str]:
    """Write the definition and the value of each helper that an output uses."""
    texts = []
    for name in _names_used(evaluation, output):
        if helper := evaluation.helpers.get(name):
            value = with_unit(helper_value_text(helper), helper.unit)
            texts.append(f"{definition(name, helper.model)}, which is {value}")
    return texts


def helper_value_text(helper: results.Helper) -> str:
    """Write a helper's value, rounded by its uncertainty or, if it has none, to ten digits."""
    if helper.u:
        return budget_estimate_text(helper.value, helper.u)
    return compact_text(helper.value, 10)


def category_rows(output: results.Output) -> list[list[str]]:
    """Return a row for each category: its name, its u, and its percentage of the variance."""
    rows = []
    for name, category in output.categories.items():
        percentage = 100 * category.share + 0  # adding zero turns -0.0 into 0.0
        rows.append([name, uncertainty_text(category.u), f"{percentage:.1f} %"])
    return rows


def comparison_text(output: results.Output) -> str:
    """Say whether an output agrees with the result that it is compared with: |En| ≤ 1."""
    comparison = output.comparison
    assert comparison
    value = compact_text(comparison.value, 12)
    other_result = with_unit(f"{value} ± {figure(comparison.U, 2)}", output.unit)
    if comparison.En is None or comparison.zeta is None:
        return f"Compared with {other_result}: neither result has an uncertainty."
    verdict = "agree" if abs(comparison.En) <= 1 else "disagree"
    scores = f"En = {comparison.En:.2f}, ζ = {comparison.zeta:.2f}"
    return f"Compared with {other_result}: {scores}; the results {verdict}."


class ExactInput(NamedTuple):
    """An input without uncertainty, with its value as text."""

    name: str
    value: str
    unit: str


def exact_inputs(evaluation: results.Evaluation, output: results.Output) -> list[ExactInput]:
    """Return the constants that an output uses. They have no line in its budget table."""
    names_in_budget = {row.input for row in output.budget}
    exact = []
    for name in _names_used(evaluation, output):
        quantity = evaluation.inputs.get(name)
        if quantity and not quantity.u and name not in names_in_budget:
            value = compact_text(quantity.value, FLOAT_DIGITS)
            exact.append(ExactInput(name, value, quantity.unit))
    return exact


def constants(evaluation: results.Evaluation, output: results.Output) -> list[str]:
    """Write each constant that an output uses, such as 'g = 9.81 m/s^2'."""
    exact = exact_inputs(evaluation, output)
    return [f"{name} = {with_unit(value, unit)}" for name, value, unit in exact]


def combination(output: results.Output) -> str:
    """Write the line under a budget table that leads from u to U, before any CMC."""
    u = _amount(output.u, output.unit)
    expanded = _amount(output.U_computed, output.unit)
    rule = f" (rule {output.coverage_rule})" if output.coverage_rule else ""
    if run := output.simulation:
        linear_u = _amount(run.linear_u, output.unit)
        return (
            f"u = {u}, U = {expanded}, from the {run.kind} interval of {run.trials:,} Monte Carlo "
            f"trials{rule}. The table's linear terms give u = {linear_u}."
        )
    dof = dof_text(output.dof)
    method = _COVERAGE_METHOD_WORDS.get(output.coverage_method, "")
    return f"u = {u}, ν_eff = {dof}, k = {output.k:.3f}{method}{rule}, U = {expanded}"


def stated(output: results.Output, style: rounding.Style) -> tuple[str, str]:
    """Write the value and U as they are reported. An uneven interval is written as '-0.2/+0.5'."""
    if output.uneven:
        value, low, high = rounding.rounded_interval(output.value, output.interval, style)
        return style.mark(f"{value:f}"), style.mark(f"{low - value:+f}/{high - value:+f}")
    value, expanded = rounding.rounded_pair(output.value, output.U, style, output.cmc)
    return style.mark(f"{value:f}"), style.mark(f"{expanded:f}")


def _tolerance_text(conformity: results.Conformity, unit: str) -> str:
    """Write the tolerance limits, such as '1 to 2 mm' or '≤ 2 mm'."""
    low = None if conformity.low is None else compact_text(conformity.low, 10)
    high = None if conformity.high is None else compact_text(conformity.high, 10)
    if low is None:
        return with_unit(f"≤ {high}", unit)
    if high is None:
        return with_unit(f"≥ {low}", unit)
    return with_unit(f"{low} to {high}", unit)


def chance_text(probability: float) -> str:
    """Write a probability as a percentage that is never rounded to 0 % or 100 %."""
    if _MIN_PRINTED_PROBABILITY <= probability <= _MAX_PRINTED_PROBABILITY:
        return f"{100 * probability:.2f} %"
    return "> 99.99 %" if probability > _MAX_PRINTED_PROBABILITY else "< 0.01 %"


def rule_text(conformity: results.Conformity) -> str:
    """Name the decision rule and its guard band."""
    if conformity.rule == "simple":
        return "simple acceptance, with no guard band"
    rule = "guarded acceptance" if conformity.rule == "guarded" else "non-binary"
    return f"{rule}, with a guard band {_guard_band_text(conformity)}"


def _guard_band_text(conformity: results.Conformity) -> str:
    """Say how the guard band is chosen, in words that follow 'a guard band'."""
    if conformity.false_accept_target:
        return f"for at most {percent(conformity.false_accept_target)} false accepts"
    if conformity.guard_rule:
        return _GUARD_RULE_WORDS[conformity.guard_rule]
    return "of U" if conformity.guard == 1 else f"of {conformity.guard:g} U"


def conformity_text(output: results.Output) -> str:
    """Give the conformity decision, with its tolerance, its rule and its probability."""
    conformity = output.conformity
    assert conformity
    tolerance = _tolerance_text(conformity, output.unit)
    basis = " by Monte Carlo" if conformity.basis == "monte-carlo" else ""
    ratio = "" if conformity.tur is None else f"; test uncertainty ratio {conformity.tur:.3g}"
    return (
        f"Conformity: {conformity.decision}. Tolerance {tolerance}; {rule_text(conformity)}; "
        f"probability of conformity{basis} {chance_text(conformity.probability)}{ratio}."
    )


def risk_text(output: results.Output) -> str:
    """Give the guard band that a rule worked out, and the global risks. Without them, return ''."""
    conformity = output.conformity
    if not conformity:
        return ""
    sentences = []
    if conformity.guard_rule:
        sentences.append(f"The guard band is {_amount(conformity.guard_band, output.unit)}.")
    if conformity.false_accept is not None and conformity.false_reject is not None:
        sentences.append(
            f"Of the population, {risk(conformity.in_tolerance)} % is in tolerance; "
            f"false accept {risk(conformity.false_accept)} % and "
            f"false reject {risk(conformity.false_reject)} %."
        )
    return " ".join(sentences)


def risk(probability: float | None) -> str:
    """Write a risk in per cent, without the per cent sign. None gives ''."""
    if probability is None:
        return ""
    if probability < _MIN_PRINTED_RISK:
        return "< 0.0001"
    return figure(100 * probability)


def detection_text(output: results.Output) -> str:
    """Give the decision threshold and the detection limit (ISO 11929). Without them, return ''."""
    detection = output.detection
    if not detection:
        return ""
    finding = "Detected" if detection.detected else "Not detected"
    threshold = _amount(detection.threshold, output.unit)
    limit = "none" if detection.limit is None else _amount(detection.limit, output.unit)
    return (
        f"{finding}: decision threshold {threshold}, detection limit {limit} "
        f"(ISO 11929; α = {percent(detection.alpha)}, β = {percent(detection.beta)})."
    )


def monte_carlo_rows(output: results.Output) -> list[list[str]]:
    """Return the rows that compare an output with its Monte Carlo validation.

    A row holds the name of a figure, the output's value, Monte Carlo's, and its standard error.
    """
    run = output.monte_carlo
    assert run
    # u sets the decimal place. Where it does not exist, a quarter of the interval stands in.
    u = run.u or (run.interval[1] - run.interval[0]) / 4

    def row(
        name: str, computed: float | None, simulated: float | None, error: float | None
    ) -> list[str]:
        """Write one row. None stands for a figure that is missing."""
        return [
            name,
            "" if computed is None else estimate_text(computed, u, 3),
            "does not exist" if simulated is None else estimate_text(simulated, u, 3),
            "" if error is None else figure(error, 2),
        ]

    # The output has only one kind of interval, so its cells for the other kind stay empty.
    kind = output.simulation.kind if output.simulation else "symmetric"
    symmetric = output.computed_interval if kind == "symmetric" else [None, None]
    shortest = output.computed_interval if kind == "shortest" else [None, None]
    p = percent(output.probability)
    errors = run.errors
    return [
        row("estimate (mean)", output.value, run.mean, errors.mean),
        row("standard uncertainty", output.u, run.u, errors.u),
        row(f"{p} interval, low", symmetric[0], run.interval[0], errors.interval[0]),
        row(f"{p} interval, high", symmetric[1], run.interval[1], errors.interval[1]),
        row("shortest interval, low", shortest[0], run.shortest[0], errors.shortest[0]),
        row("shortest interval, high", shortest[1], run.shortest[1], errors.shortest[1]),
    ]


def checked_name(output: results.Output) -> str:
    """Name what a validation checks: the GUM's result, or a result that is from Monte Carlo."""
    return "Result" if output.simulation else "GUM"


def audit_rows(readings: results.Readings) -> list[list[str]]:
    """Return the rows of a coverage audit.

    A row holds a distribution, the coverage, its standard error, and the series × readings that
    were simulated.
    """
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
    """Say how often Hawam's two criteria for identical readings held in the trials."""
    return (
        f"Against an instrument with a hundredth of the step, AC1 holds in "
        f"{100 * agreement.ac1:.1f} % of trials and AC2 in {100 * agreement.ac2:.1f} %."
    )


class InputWithReadings(NamedTuple):
    """An input that has a series of readings, with their Type A evaluation."""

    name: str
    input: results.Input
    readings: results.Readings


def series_of(evaluation: results.Evaluation) -> list[InputWithReadings]:
    """Return every input that has readings, including those of upstream budgets."""
    inputs = evaluation.inputs | evaluation.upstream
    return [
        InputWithReadings(name, quantity, quantity.readings)
        for name, quantity in inputs.items()
        if quantity.readings
    ]


class Conversion(NamedTuple):
    """The description of a conversion, with the input, helper or output that it was applied to."""

    name: str
    text: str


def conversions_of(evaluation: results.Evaluation) -> list[Conversion]:
    """Return every conversion that was applied: to inputs, then to helpers, then to outputs."""
    conversions = []
    for quantities in (evaluation.inputs, evaluation.helpers, evaluation.outputs):
        for name, quantity in quantities.items():
            conversions += [Conversion(name, text) for text in quantity.conversions]
    return conversions
