"""Merges a point's keys into the budget's, for an input, an output or the plan."""

from collections.abc import Mapping
from typing import Any

from budget_engine.errors import Problems, at
from budget_engine.loading.inputs import estimates
from budget_engine.loading.inputs.checked_inputs import CheckedInput
from budget_engine.loading.merge import bare_numbers, inherited_tables
from budget_engine.loading.merge.overlay import dropped_law, kept_twice, overlay
from budget_engine.loading.ordering import evaluation_order
from budget_engine.loading.outputs.definitions import Outputs
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.loading.workspace import Workspace
from budget_engine.unit_check import measures
from budget_engine.units.units import PURE, Unit, try_unit

_OUTPUT_KEYS_WITH_AMOUNTS = {"tolerance", "cmc", "compare"}


class PointKeys:
    """Gives the keys that hold at each point.

    A point may be in another unit than the budget. A number that the budget wrote without a unit
    then stays in the budget's unit.
    """

    def __init__(self, data: Mapping[str, Any], spec: models.Budget, workspace: Workspace) -> None:
        self.data = data
        self.spec = spec
        self.workspace = workspace
        self._numbers = bare_numbers.BareNumbers(workspace)
        self._units_cache: dict[object, dict[str, Unit]] = {}

    def input(self, name: str, point: models.Point) -> tuple[models.Input, Unit]:
        """Return an input's keys at a point, and the unit of readings that are written without one.

        That unit is `PURE` if such readings are simply in the input's unit.
        """
        general = self.spec.inputs[name]
        base = self.data["inputs"][name]
        overrides = point.inputs.get(name, {})
        if general.table or general.history:
            with at("table"):
                table_units = inherited_tables.pinned(name, self.data, {"inputs": point.inputs})
            base = {**base, **table_units}
        elif name not in point.inputs:
            return general, PURE

        if message := dropped_law(base, overrides):
            self.workspace.warn(name, "distribution-dropped", message)
        if message := kept_twice(base, overrides):
            self.workspace.warn(name, "component-repeated", message)

        merged = overlay(base, overrides)
        budget_unit = estimates.unit_of(general)
        if budget_unit and "unit" not in merged:
            merged["unit"] = budget_unit.text
        keys = validated(models.Input, merged)
        point_unit = estimates.unit_of(keys)
        if point_unit == budget_unit:
            return keys, PURE
        merged = self._numbers.merge(name, base, overrides, budget_unit, point_unit)
        keys = validated(models.Input, merged)
        return keys, bare_numbers.of_readings(overrides, budget_unit, point_unit)

    def helpers_and_outputs(
        self, point: models.Point, problems: Problems
    ) -> dict[str, models.Helper]:
        """Return the keys of the helpers, and then those of the outputs, at a point."""
        items: dict[str, models.Helper] = {}
        for name, helper in self.spec.let.items():
            items[name] = models.Helper(model=helper) if isinstance(helper, str) else helper
        for name, keys in self.spec.outputs.items():
            with problems.catch("outputs", name):
                if name in point.outputs:
                    merged = overlay(self._base_of_output(name, point), point.outputs[name])
                    keys = validated(models.Output, merged)
                items[name] = keys
        return items

    def _base_of_output(self, name: str, point: models.Point) -> Mapping[str, Any]:
        return bare_numbers.with_compared(self.data["outputs"][name], point.outputs.get(name, {}))

    def check_derived_unit(self, name: str, point: models.Point, unit: Unit) -> None:
        """Warn if an input has numbers without a unit, and its unit changes between points.

        This is for an input that takes its unit from an upstream budget or from a formula.
        """
        self._numbers.merge(name, self.data["inputs"][name], point.inputs.get(name, {}), PURE, unit)

    def outputs_and_plan(
        self, point: models.Point, inputs: Mapping[str, CheckedInput], outputs: Outputs
    ) -> tuple[dict[str, models.Output], models.Plan | None]:
        """Return the keys of the outputs and of the plan, once the outputs' units are known.

        If an output has another unit at this point, the numbers in its limits get the unit that
        they were written in.
        """
        items = {
            name: keys for name, keys in outputs.items.items() if isinstance(keys, models.Output)
        }
        plan = self.spec.plan
        with_amounts = [
            name
            for name, keys in items.items()
            if keys.model_fields_set & _OUTPUT_KEYS_WITH_AMOUNTS
        ]
        if not point.name or not (with_amounts or plan):
            return items, plan

        point_units = {name: measure.unit for name, measure in outputs.measures.items()}
        budget_units = self._budget_units(point, inputs, outputs)
        for name in with_amounts:
            if name not in point_units:
                continue
            budget_unit = budget_units.get(name, PURE)
            if budget_unit and self._numbers.first.setdefault(name, budget_unit) != budget_unit:
                budget_unit = PURE  # It changes with an upstream budget, so this one fixes none.
            if budget_unit != point_units[name]:
                base = self._base_of_output(name, point)
                overrides = point.outputs.get(name, {})
                merged = self._numbers.merge(name, base, overrides, budget_unit, point_units[name])
                items[name] = validated(models.Output, merged)
        if plan:
            plan = self._plan_with_units(plan, budget_units, point_units)
        return items, plan

    def _plan_with_units(
        self, plan: models.Plan, budget_units: Mapping[str, Unit], point_units: Mapping[str, Unit]
    ) -> models.Plan:
        """Give `target` and `sd` the unit that they were written in, if the point has another."""
        output = plan.output or next(iter(self.spec.outputs))
        for key, name in (("target", output), ("sd", plan.input)):
            if name in point_units and getattr(plan, key) is not None:
                merged = self._numbers.merge(
                    f"plan ({name})",
                    {key: getattr(plan, key)},
                    {},
                    budget_units.get(name, PURE),
                    point_units[name],
                )
                plan = plan.model_copy(update=merged)
        return plan

    def _budget_units(
        self, point: models.Point, inputs: Mapping[str, CheckedInput], outputs: Outputs
    ) -> dict[str, Unit]:
        """Return the unit that each quantity would have if the point changed no unit."""
        input_units = {name: checked.measure.unit for name, checked in inputs.items()}
        for name, keys in self.spec.inputs.items():
            if name in point.inputs and keys.from_ is None:
                with Problems().catch():  # A mistake here is reported when the input is sealed.
                    input_units[name] = estimates.unit_of(keys)
        cache_key = tuple(input_units.items())
        if cache_key not in self._units_cache:
            self._units_cache[cache_key] = self._derive_units(input_units, inputs, outputs)
        return self._units_cache[cache_key]

    def _derive_units(
        self, input_units: Mapping[str, Unit], inputs: Mapping[str, CheckedInput], outputs: Outputs
    ) -> dict[str, Unit]:
        """Check the budget's own formulas with inputs in `input_units`, and return all units.

        The warnings and mistakes of this extra check are dropped.
        """
        items = self.helpers_and_outputs(models.Point(), Problems())
        silent = Workspace(self.workspace.folder, draft=True)
        trial = Outputs(items, outputs.declared, silent, Problems())
        for name, checked in inputs.items():
            measure = checked.measure
            if measure.unit != input_units[name]:
                measure = measures.named(name, input_units[name], checked.value, measure.fixed)
            trial.measures[name] = measure
            trial.values[name] = checked.value
        for name, measure in outputs.measures.items():
            if measure.curve:
                trial.measures[name] = measure
        for name in evaluation_order(trial.dependencies).names:
            trial.add(name)

        units = {name: measure.unit for name, measure in trial.measures.items()}
        for name, keys in items.items():
            if stated := try_unit(keys.unit or ""):
                units[name] = stated
        return units
