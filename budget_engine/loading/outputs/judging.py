"""What an output is held against: its CMC, its tolerance, another result, and a plan's target."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from budget_engine.errors import BudgetError, Problem, at, quoted, suggest
from budget_engine.loading.inputs import type_b
from budget_engine.loading.inputs.known import Known
from budget_engine.loading.outputs import tolerances
from budget_engine.loading.outputs.definitions import Outputs
from budget_engine.loading.outputs.tolerances import Judged
from budget_engine.loading.schema import models
from budget_engine.model import sealed
from budget_engine.propagation.linear.sources import relative_to
from budget_engine.unit_check.formulas import Formulas
from budget_engine.units import amounts, decibels
from budget_engine.units.ledger import Ledger


@dataclass
class Judging:
    outputs: Outputs
    inputs: Mapping[str, Known]
    used: set[str] = field(default_factory=set)

    def _context(self, name: str, ledger: Ledger, own: bool = True) -> amounts.Context:
        outputs = self.outputs
        value, draft = outputs.values[name] if own else None, outputs.space.draft
        formulas = Formulas(
            outputs.known, outputs.values, outputs.declared, own=value, draft=draft, used=self.used
        )
        others = {other: outputs.known[other].unit for other in self.inputs}
        unit = outputs.known[name].unit
        return amounts.Context(unit, ledger, others=others, name=name, formulas=formulas)

    def seal(self, name: str, item: models.Output) -> sealed.Output:
        outputs, found = self.outputs, self.outputs.found[name]
        if not item.model_fields_set & {"cmc", "tolerance", "compare", "relative", "detection"}:
            return found
        ledger, outputs.space.subject = Ledger(conversions=list(found.conversions)), name
        context, measure = self._context(name, ledger), outputs.known[name]
        with at("cmc"):
            cmc = None if item.cmc is None else self._size(item.cmc, context.under("cmc"))
        judged = Judged(measure, outputs.values[name], name in outputs.errors, outputs.values)
        with at("tolerance"):
            limits = self._context(name, ledger, own=False)
            tolerance = item.tolerance and tolerances.seal(item.tolerance, judged, limits)
        with at("compare"):
            compare = item.compare and _comparison(item.compare, judged, context)
        on_a_scale = (measure.celsius and measure.kind == "point") or decibels.is_absolute(
            measure.unit
        )
        if item.relative and (on_a_scale or not judged.value):
            ledger.warn(
                "zero-amount"
                if not judged.value
                else "level"
                if measure.unit.level
                else "temperature",
                "U relative to a value of zero, or to one on a scale such as °C or dBm, means "
                "little; remove `relative`",
            )
        for amount in (cmc, *((tolerance.low, tolerance.high) if tolerance else ())):
            self.used.update(amount.of if amount else ())
        outputs.space.pass_on(ledger)
        fields = {"tolerance": tolerance, "cmc": cmc, "compare": compare, "relative": item.relative}
        with at("detection", "gross"):
            detection = item.detection and self._detection(item.detection)
        rest = {"conversions": ledger.conversions, "detection": detection}
        return found.model_copy(update=fields | rest)

    def _detection(self, item: models.Detection) -> sealed.Detection:
        parts = {name: one.item.components for name, one in self.inputs.items()}
        counts = [name for name, own in parts.items() if own and own[0].distribution == "counts"]
        faulty = item.gross in self.outputs.declared and item.gross not in self.outputs.known
        if item.gross not in counts and not faulty:
            remedy = suggest(item.gross, counts) if counts else "write it as `counts: N`"
            raise BudgetError(f"{quoted(item.gross)} is no input with `counts`; {remedy}")
        return sealed.Detection(**item.model_dump())

    def _size(self, written: str | float, context: amounts.Context) -> sealed.Amount:
        """A CMC or a target. A scope's 'of reading' is no share of the error."""
        size, name = amounts.amount(written, context), context.name
        own = size.relative or (self.used - set(self.outputs.declared)) & set(amounts.OWN_VALUE)
        self.used -= set(amounts.OWN_VALUE) - set(self.outputs.declared)
        if own and name in self.outputs.errors and not amounts.names(written, name):
            context.ledger.warn(
                "share-of-error",
                f"its {context.key} {quoted(written)} was taken as a share of {name} itself, "
                "which looks like an error and not the quantity measured; name the input that it "
                f"is a share of, or write 'of {name}' if that is meant",
            )
        return size

    def plan(self, item: models.Plan, case: sealed.Case) -> sealed.Plan:
        series = [name for name, one in case.inputs.items() if not one.formula]
        if item.input not in series:
            remedy = suggest(item.input, series)
            raise BudgetError(
                Problem(f"{quoted(item.input)} is not an input to plan; {remedy}", ("input",))
            )
        own = case.reported
        output = item.output or (own[0] if len(own) == 1 else "")
        if output not in own:
            message = f"say which `output` the target is for; {suggest(output, own)}"
            raise BudgetError(Problem(message, ("output",)))
        ledger, self.outputs.space.subject = Ledger(), "plan"
        with at("target"):
            target = self._size(item.target, self._context(output, ledger).under("target"))
        with at("sd"):
            context = replace(self._context(item.input, ledger), key="sd", others={}, name="")
            sd = None if item.sd is None else amounts.amount(item.sd, context)
        self.outputs.space.pass_on(ledger)
        return sealed.Plan(
            input=item.input, output=output, target=target, sd=sd, method=item.method
        )


def _comparison(
    item: models.Compare, output: Judged, context: amounts.Context
) -> sealed.Comparison:
    with at("value"):
        value = tolerances.position(item.value, output.measure, context.under("compared value"))
    assert isinstance(context.formulas, Formulas)
    own = replace(context, others={}, name="", formulas=replace(context.formulas, own=value))
    if not (parts := type_b.seal(item, "compared value", tolerances.in_unit_of(item.value, own))):
        raise BudgetError(
            "give its uncertainty too, as in `expanded: 0.05, k: 2`, or `standard: 0`"
        )
    sources = relative_to("", sealed.Input(components=parts), value)
    expanded = parts[0].amount.at(value) if item.expanded is not None and not parts[1:] else None
    return sealed.Comparison(value=value, u=math.hypot(*(s.u for s in sources)), U=expanded)
