"""Seals what an output is compared with: its CMC, its tolerance, another result, or a target."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from budget_engine.errors import BudgetError, Problem, at, quoted, suggest
from budget_engine.loading.inputs import type_b
from budget_engine.loading.inputs.checked_inputs import CheckedInput
from budget_engine.loading.outputs import tolerances
from budget_engine.loading.outputs.definitions import Outputs
from budget_engine.loading.outputs.tolerances import JudgedOutput
from budget_engine.loading.schema import models
from budget_engine.model import sealed
from budget_engine.propagation.linear.sources import relative_to
from budget_engine.unit_check.formulas import Formulas
from budget_engine.units import amounts, decibels
from budget_engine.units.ledger import Ledger

_CRITERIA_KEYS = {"cmc", "tolerance", "compare", "relative", "detection"}


@dataclass
class Criteria:
    """Seals the criteria of one case, once all its inputs and formulas have been sealed."""

    outputs: Outputs
    inputs: Mapping[str, CheckedInput]
    used: set[str] = field(default_factory=set)  # the names that the criteria mention

    def _context(self, name: str, ledger: Ledger, own_value: bool = True) -> amounts.Context:
        """Return the context for amounts in the unit of `name`.

        `own_value` says whether a formula may use the word `value` for the quantity itself.
        """
        outputs = self.outputs
        formulas = Formulas(
            outputs.measures,
            outputs.values,
            outputs.declared,
            own_value=outputs.values[name] if own_value else None,
            draft=outputs.workspace.draft,
            used=self.used,
        )
        input_units = {other: outputs.measures[other].unit for other in self.inputs}
        unit = outputs.measures[name].unit
        return amounts.Context(unit, ledger, others=input_units, name=name, formulas=formulas)

    def seal_output(self, name: str, keys: models.Output) -> sealed.Output:
        """Return the output's sealed formula, with its criteria added."""
        outputs = self.outputs
        formula = outputs.sealed_formulas[name]
        if not keys.model_fields_set & _CRITERIA_KEYS:
            return formula
        ledger = Ledger(conversions=list(formula.conversions))
        context = self._context(name, ledger)
        output = JudgedOutput(
            measure=outputs.measures[name],
            value=outputs.values[name],
            is_error=name in outputs.errors_of_indication,
            values=outputs.values,
        )

        cmc = tolerance = comparison = detection = None
        if keys.cmc is not None:
            with at("cmc"):
                cmc = self._uncertainty_amount(keys.cmc, context.under("cmc"))
        if keys.tolerance:
            with at("tolerance"):
                limits_context = self._context(name, ledger, own_value=False)
                tolerance = tolerances.seal(keys.tolerance, output, limits_context)
        if keys.compare:
            with at("compare"):
                comparison = _seal_comparison(keys.compare, output, context)
        if keys.relative:
            _warn_if_relative_means_little(output, ledger)
        self._record_names_used(cmc, tolerance)
        outputs.workspace.warn_from_ledger(name, ledger)
        if keys.detection:
            with at("detection", "gross"):
                detection = self._seal_detection(keys.detection)
        return formula.model_copy(
            update={
                "tolerance": tolerance,
                "cmc": cmc,
                "compare": comparison,
                "relative": keys.relative,
                "conversions": ledger.conversions,
                "detection": detection,
            }
        )

    def _record_names_used(
        self, cmc: sealed.Amount | None, tolerance: sealed.Tolerance | None
    ) -> None:
        """Count an input as used if a CMC or a limit is a percentage of it."""
        limits = [tolerance.low, tolerance.high] if tolerance else []
        for amount in [cmc, *limits]:
            if amount:
                self.used.update(amount.of)

    def _seal_detection(self, keys: models.Detection) -> sealed.Detection:
        """Seal `detection`, whose `gross` must name an input with `counts`."""
        counted = []
        for name, checked in self.inputs.items():
            components = checked.item.components
            if components and components[0].distribution == "counts":
                counted.append(name)
        has_other_mistake = not self.outputs.has_all([keys.gross])
        if keys.gross not in counted and not has_other_mistake:
            remedy = suggest(keys.gross, counted) if counted else "write it as `counts: N`"
            raise BudgetError(f"{quoted(keys.gross)} is no input with `counts`; {remedy}")
        return sealed.Detection(**keys.model_dump())

    def _uncertainty_amount(self, written: str | float, context: amounts.Context) -> sealed.Amount:
        """Read a CMC or a target, and warn if it is a percentage of an error of indication.

        In a scope of accreditation, '0.1 % of reading' means the quantity that is measured. But in
        a budget whose output is the error, that would be 0.1 % of the error.
        """
        amount = amounts.amount(written, context)
        name = context.name
        words_for_itself = set(amounts.OWN_VALUE) - set(self.outputs.declared)
        is_of_itself = amount.relative or self.used & words_for_itself
        self.used -= words_for_itself
        is_error = name in self.outputs.errors_of_indication
        if is_of_itself and is_error and not amounts.names(written, name):
            context.ledger.warn(
                "share-of-error",
                f"its {context.key} {quoted(written)} was taken as a share of {name} itself, "
                "which looks like an error and not the quantity measured; name the input that it "
                f"is a share of, or write 'of {name}' if that is meant",
            )
        return amount

    def seal_plan(self, keys: models.Plan, case: sealed.Case) -> sealed.Plan:
        """Seal the `plan` block for one case."""
        plannable = [name for name, item in case.inputs.items() if not item.formula]
        if keys.input not in plannable:
            remedy = suggest(keys.input, plannable)
            message = f"{quoted(keys.input)} is not an input to plan; {remedy}"
            raise BudgetError(Problem(message, ("input",)))
        reported = case.reported
        output = keys.output or (reported[0] if len(reported) == 1 else "")
        if output not in reported:
            message = f"say which `output` the target is for; {suggest(output, reported)}"
            raise BudgetError(Problem(message, ("output",)))

        ledger = Ledger()
        with at("target"):
            context = self._context(output, ledger).under("target")
            target = self._uncertainty_amount(keys.target, context)
        with at("sd"):
            context = replace(self._context(keys.input, ledger), key="sd", others={}, name="")
            sd = None if keys.sd is None else amounts.amount(keys.sd, context)
        self.outputs.workspace.warn_from_ledger("plan", ledger)
        return sealed.Plan(
            input=keys.input, output=output, target=target, sd=sd, method=keys.method
        )


def _warn_if_relative_means_little(output: JudgedOutput, ledger: Ledger) -> None:
    """Warn of a relative U of a value of zero, or of one on a scale with an arbitrary zero."""
    measure = output.measure
    if not output.value:
        code = "zero-amount"
    elif (measure.celsius and measure.kind == "point") or decibels.is_absolute(measure.unit):
        code = "level" if measure.unit.level else "temperature"
    else:
        return
    ledger.warn(
        code,
        "U relative to a value of zero, or to one on a scale such as °C or dBm, means little; "
        "remove `relative`",
    )


def _seal_comparison(
    keys: models.Compare, output: JudgedOutput, context: amounts.Context
) -> sealed.Comparison:
    """Seal `compare`: another laboratory's value, with its uncertainty."""
    with at("value"):
        value = tolerances.value_on_scale(
            keys.value, output.measure, context.under("compared value")
        )
    # A percentage in its uncertainty is of the compared value, and not of our result.
    assert isinstance(context.formulas, Formulas)
    context = replace(
        context, others={}, name="", formulas=replace(context.formulas, own_value=value)
    )
    components = type_b.seal(keys, "compared value", tolerances.in_unit_of(keys.value, context))
    if not components:
        raise BudgetError(
            "give its uncertainty too, as in `expanded: 0.05, k: 2`, or `standard: 0`"
        )
    sources = relative_to("", sealed.Input(components=components), value)
    expanded = None
    if keys.expanded is not None and len(components) == 1:
        expanded = components[0].amount.at(value)
    return sealed.Comparison(
        value=value, u=math.hypot(*(source.u for source in sources)), U=expanded
    )
