"""The keys of an input, an output or the plan at one point."""

from collections.abc import Mapping
from typing import Any

from budget_engine.errors import Problems, at
from budget_engine.loading.inputs import estimates
from budget_engine.loading.inputs.known import Known
from budget_engine.loading.merge import bare_numbers, inherited_tables
from budget_engine.loading.merge.overlay import dropped_law, kept_twice, overlay
from budget_engine.loading.ordering import in_order
from budget_engine.loading.outputs.definitions import Outputs
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.loading.workspace import Workspace
from budget_engine.unit_check import measures
from budget_engine.units import units
from budget_engine.units.units import PURE, Unit

_LIMITS = {"tolerance", "cmc", "compare"}


class PointKeys:
    def __init__(self, data: Mapping[str, Any], spec: models.Budget, space: Workspace) -> None:
        self.data, self.spec, self.space = data, spec, space
        self.bare = bare_numbers.BareNumbers(space)
        self._yielded: dict[object, dict[str, Unit]] = {}

    def input(self, name: str, point: models.Point) -> tuple[models.Input, Unit]:
        """Its keys, and the unit of its bare readings where that is not its own."""
        base, own = self.data["inputs"][name], point.inputs.get(name, {})
        if (item := self.spec.inputs[name]).table or item.history:
            with at("table"):
                pins = inherited_tables.pinned(name, self.data, {"inputs": point.inputs})
            base = {**base, **pins}
        elif name not in point.inputs:
            return item, PURE
        if doubt := dropped_law(base, own):
            self.space.warn("distribution-dropped", doubt)
        if doubt := kept_twice(base, own):
            self.space.warn("component-repeated", doubt)
        keys = overlay(base, own)
        if (written := estimates.unit_of(self.spec.inputs[name])) and "unit" not in keys:
            keys["unit"] = written.text
        item = validated(models.Input, keys)
        if (here := estimates.unit_of(item)) == written:
            return item, PURE
        keys = self.bare.laid_over(base, own, written, here)
        return validated(models.Input, keys), bare_numbers.of_readings(own, written, here)

    def formulas(self, point: models.Point, problems: Problems) -> dict[str, models.Helper]:
        """The helpers, and then the outputs."""
        items: dict[str, models.Helper] = {
            name: models.Helper(model=item) if isinstance(item, str) else item
            for name, item in self.spec.let.items()
        }
        for name, item in self.spec.outputs.items():
            with problems.catch("outputs", name):
                if name in point.outputs:
                    keys = overlay(self._output(name, point), point.outputs[name])
                    item = validated(models.Output, keys)
                items[name] = item
        return items

    def _output(self, name: str, point: models.Point) -> Mapping[str, Any]:
        return bare_numbers.with_compared(self.data["outputs"][name], point.outputs.get(name, {}))

    def check_derived(self, name: str, point: models.Point, here: Unit) -> None:
        """For an input whose unit comes from an upstream budget or a formula."""
        self.bare.laid_over(self.data["inputs"][name], point.inputs.get(name, {}), PURE, here)

    def limits(
        self, point: models.Point, inputs: Mapping[str, Known], outputs: Outputs
    ) -> tuple[dict[str, models.Output], models.Plan | None]:
        """The outputs and the plan, with each bare number in the unit that it was written under."""
        items = {n: item for n, item in outputs.items.items() if isinstance(item, models.Output)}
        plan = self.spec.plan
        limited = [n for n, item in items.items() if item.model_fields_set & _LIMITS]
        if not point.name or not (limited or plan):
            return items, plan
        own = {name: one.measure.unit for name, one in inputs.items()}
        here = {name: measure.unit for name, measure in outputs.known.items()}
        written = self._units(own | self._as_written(point), inputs, outputs)
        for name in (name for name in limited if name in here):
            self.space.subject, changes = name, point.outputs.get(name, {})
            unit = written.get(name, PURE)
            if unit and self.bare.first.setdefault(name, unit) != unit:  # it follows a chain
                unit = PURE
            if unit != here[name]:
                keys = self.bare.laid_over(self._output(name, point), changes, unit, here[name])
                items[name] = validated(models.Output, keys)
        return items, plan and self._plan(plan, written, here)

    def _plan(
        self, plan: models.Plan, written: Mapping[str, Unit], here: Mapping[str, Unit]
    ) -> models.Plan:
        output = plan.output or next(iter(self.spec.outputs))
        for key, name in (("target", output), ("sd", plan.input)):
            if name in here and getattr(plan, key) is not None:
                self.space.subject = f"plan ({name})"
                keys = {key: getattr(plan, key)}
                keys = self.bare.laid_over(keys, {}, written.get(name, PURE), here[name])
                plan = plan.model_copy(update=keys)
        return plan

    def _as_written(self, point: models.Point) -> dict[str, Unit]:
        """The budget's own units for the inputs that the point changes."""
        found = {}
        for name, item in self.spec.inputs.items():
            if name in point.inputs and item.from_ is None:
                with Problems().catch():  # a mistake here is reported with its input
                    found[name] = estimates.unit_of(item)
        return found

    def _units(
        self, given: Mapping[str, Unit], inputs: Mapping[str, Known], like: Outputs
    ) -> dict[str, Unit]:
        """Each quantity's unit by the budget's own keys, with the inputs in the `given` ones."""
        key = tuple(given.items())
        if key not in self._yielded:
            items = self.formulas(models.Point(), Problems())
            outputs = Outputs(
                items, like.declared, Workspace(self.space.folder, draft=True), Problems()
            )
            for name, one in inputs.items():
                restated = measures.named(name, given[name], one.value, one.measure.fixed)
                outputs.known[name] = one.measure if one.measure.unit == given[name] else restated
                outputs.values[name] = one.value
            outputs.known |= {name: one for name, one in like.known.items() if one.curve}
            for name in in_order(outputs.needs)[0]:
                outputs.add(name)
            stated = {n: u for n, one in items.items() if (u := units.try_unit(one.unit or ""))}
            self._yielded[key] = {name: one.unit for name, one in outputs.known.items()} | stated
        return self._yielded[key]
