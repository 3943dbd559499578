"""The keys of an input, an output or the plan at one point."""

from collections.abc import Collection, Mapping
from typing import Any

from budget_engine.errors import Problems
from budget_engine.quantities import measures, units
from budget_engine.quantities.units import PURE, Unit
from budget_engine.spec.inputs import estimates
from budget_engine.spec.inputs.known import Known
from budget_engine.spec.outputs import Outputs
from budget_engine.spec.points import bare_numbers
from budget_engine.spec.points.overlay import overlay
from budget_engine.spec.syntax import models
from budget_engine.spec.syntax.key_errors import validated
from budget_engine.spec.workspace import Workspace


class PointKeys:
    def __init__(self, data: Mapping[str, Any], spec: models.Budget, space: Workspace) -> None:
        self.data, self.spec, self.space = data, spec, space
        self.bare = bare_numbers.BareNumbers(space)
        self._yielded: dict[object, dict[str, Unit]] = {}

    def input(self, name: str, point: models.Point) -> tuple[models.Input, Unit]:
        """Its keys, and the unit of its bare readings where that is not its own."""
        base, own = self.data["inputs"][name], point.inputs[name]
        keys = overlay(base, own)
        if (written := estimates.unit_of(self.spec.inputs[name])) and "unit" not in keys:
            keys["unit"] = written.text
        item = validated(models.Input, keys)
        if (here := estimates.unit_of(item)) == written:
            return item, PURE
        keys = self.bare.laid_over(base, own, written, here)
        return validated(models.Input, keys), bare_numbers.of_readings(own, written, here)

    def outputs(
        self,
        point: models.Point,
        inputs: Mapping[str, Known],
        declared: Collection[str],
        problems: Problems,
    ) -> tuple[dict[str, models.Output], models.Plan | None]:
        items = {}
        for name, item in self.spec.outputs.items():
            with problems.catch("outputs", name):
                if name in point.outputs:
                    keys = overlay(self.data["outputs"][name], point.outputs[name])
                    item = validated(models.Output, keys)
                items[name] = item
        plan = self.spec.plan
        limited = [n for n, item in items.items() if item.tolerance or item.cmc is not None]
        if not point.name or not (limited or plan):
            return items, plan
        own = {name: one.measure.unit for name, one in inputs.items()}
        here = self._units(items, own, inputs, declared)
        written = self._units(self.spec.outputs, own | self._as_written(point), inputs, declared)
        for name in (name for name in limited if name in here):
            self.space.subject, changes = name, point.outputs.get(name, {})
            if (unit := written.get(name, PURE)) != here[name]:
                keys = self.bare.laid_over(self.data["outputs"][name], changes, unit, here[name])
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
        self,
        items: Mapping[str, models.Output],
        given: Mapping[str, Unit],
        inputs: Mapping[str, Known],
        declared: Collection[str],
    ) -> dict[str, Unit]:
        """The unit of each quantity, with the inputs in the `given` ones."""
        key = (*given.items(), *((name, item.model, item.unit) for name, item in items.items()))
        if key not in self._yielded:
            known = {
                name: one.measure
                if one.measure.unit == given[name]
                else measures.named(name, given[name], one.value, one.measure.fixed)
                for name, one in inputs.items()
            }
            values = {name: one.value for name, one in inputs.items()}
            outputs = Outputs(known, values, Workspace(self.space.folder))
            plain = {"tolerance": None, "cmc": None}
            outputs.seal(
                {n: one.model_copy(update=plain) for n, one in items.items()}, declared, Problems()
            )
            stated = {n: u for n, one in items.items() if (u := units.try_unit(one.unit or ""))}
            self._yielded[key] = {name: one.unit for name, one in known.items()} | stated
        return self._yielded[key]
