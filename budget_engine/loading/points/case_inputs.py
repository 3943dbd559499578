"""Seals the inputs of one case.

An amount may be a formula that names other quantities, as in `standard: 0.001 * load`. So this
takes two passes. `add` finds each input's estimate. `finish` then seals again each input whose
amounts had to wait for those estimates.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations

from budget_engine.errors import BudgetError, at, listed, suggest
from budget_engine.expression import tree
from budget_engine.loading.certificate import equipment
from budget_engine.loading.inputs import (
    checked_inputs,
    correlations,
    counts_and_samples,
    estimates,
    lookups,
)
from budget_engine.loading.inputs.checked_inputs import CheckedInput
from budget_engine.loading.inputs.fit_data import fit_name
from budget_engine.loading.inputs.fits import SolvedFit
from budget_engine.loading.ordering import evaluation_order
from budget_engine.loading.outputs.definitions import Outputs
from budget_engine.loading.points.point_keys import PointKeys
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain
from budget_engine.model import sealed
from budget_engine.unit_check.formulas import Formulas, is_plain_value, parsed
from budget_engine.units.amounts import OWN_VALUE, Context, conversion
from budget_engine.units.units import Unit


class CaseInputs:
    """The inputs of one case. Their measures and values are stored in `outputs` too.

    `unchanged` is shared by all points. It has the inputs that are just as the budget gives them,
    so that each of those is sealed only once.
    """

    def __init__(
        self,
        point_keys: PointKeys,
        point: models.Point,
        outputs: Outputs,
        chain: Chain,
        pack: int,
        unchanged: dict[str, CheckedInput],
    ) -> None:
        self.spec = point_keys.spec
        self.point_keys = point_keys
        self.point = point
        self.outputs = outputs
        self.workspace = outputs.workspace
        self.problems = outputs.problems
        self.chain = chain
        self.pack = pack
        self.unchanged = unchanged

        self.items: dict[str, models.Input] = {}  # the keys of each input at this point
        self.checked: dict[str, CheckedInput] = {}
        self.used: set[str] = set()  # the names that the inputs' formulas mention
        self.with_formulas: set[str] = set()  # the inputs that have a formula in some key
        # For each input with `pooled: {fit: …}`, the name of that fit's first coefficient.
        self.responses: dict[str, str] = {}
        self._lookups: dict[str, lookups.Lookup] = {}  # for the inputs with a table or a history
        self._readings_units: dict[str, Unit] = {}
        self._waiting: dict[str, set[str]] = {}  # the names that each input's amounts wait for

        for name in self.spec.inputs:
            with self.problems.catch("inputs", name):
                self.items[name], self._readings_units[name] = point_keys.input(name, point)
                with at("equipment"):
                    self.workspace.equipment += equipment.seal(self.items[name].equipment)
        self.dependencies = {
            name: _dependencies_of_estimate(keys, outputs.declared)
            for name, keys in self.items.items()
        }

    def store(self, name: str, checked: CheckedInput) -> None:
        """Make a sealed input available to the formulas that follow."""
        self.checked[name] = checked
        self.outputs.measures[name] = checked.measure
        self.outputs.values[name] = checked.value

    def add(self, name: str) -> None:
        """Seal an input, after its dependencies. It is skipped if one of those has a mistake."""
        if name in self.unchanged and name not in self.point.inputs:
            self.store(name, self.unchanged[name])
            return
        if not all(other in self.outputs.measures for other in self.dependencies[name]):
            return
        with self.problems.catch("inputs", name):
            self.store(name, self._seal(name, estimate=None))
            self._warn_if_value_drops_uncertainty(name)
            if self.point.name and not estimates.unit_of(self.items[name]):
                unit = self.checked[name].measure.unit
                self.point_keys.check_derived_unit(name, self.point, unit)
            may_vary = (self.point.inputs, self.with_formulas, self.responses, self._lookups)
            if not any(name in names for names in may_vary):
                self.unchanged[name] = self.checked[name]

    def finish(self) -> None:
        """Seal again the inputs whose amounts name estimates, now that all estimates are known."""
        for name, awaited in self._waiting.items():
            if name in self.checked and self.outputs.has_all(awaited):
                with self.problems.catch("inputs", name):
                    self.checked[name] = self._seal(name, estimate=self.checked[name].value)

    def _seal(self, name: str, estimate: float | None) -> CheckedInput:
        """Seal one input. `estimate` is None in the first pass, and its result in the second."""
        outputs = self.outputs
        formulas = Formulas(outputs.measures, outputs.values, outputs.declared, self.spec.outputs)
        formulas.own_value = estimate
        formulas.ready = estimate is not None
        formulas.draft = self.workspace.draft

        keys = self.items[name]
        lookup = None
        if keys.model_fields_set & lookups.LOOKUP_KEYS:
            lookup = lookups.look_up(name, keys, formulas, self.chain, self.workspace)
            self._lookups[name] = lookup
            keys = lookup.keys
        if keys.pooled and keys.pooled.fit:
            keys = self._with_scatter_of_fit(name, keys, formulas)
        if keys.from_ is None:
            checked = self._seal_with_own_estimate(name, keys, formulas)
        else:
            checked = checked_inputs.from_upstream_budget(
                name, keys, self.chain, self.workspace, formulas
            )
        if lookup:
            checked = lookup.complete(checked)

        self.used |= formulas.used - {name}
        if formulas.used or formulas.waiting:
            self.with_formulas.add(name)
        if formulas.waiting:
            self._waiting[name] = formulas.used
        return checked

    def _seal_with_own_estimate(
        self, name: str, keys: models.Input, formulas: Formulas
    ) -> CheckedInput:
        """Seal an input that is not from another budget, and give it this file's rule pack."""
        checked = checked_inputs.of_estimate(
            name, keys, self.spec.policy, self.workspace, name, self._readings_units[name], formulas
        )
        if self.pack:
            checked = replace(checked, item=checked.item.model_copy(update={"pack": self.pack}))
        if self.pack < len(self.chain.packs):  # The pack is missing if it has a mistake.
            checked = checked_inputs.with_estimate_from_rules(checked, self.chain.packs[self.pack])
        return checked

    def _with_scatter_of_fit(
        self, name: str, keys: models.Input, formulas: Formulas
    ) -> models.Input:
        """Replace `pooled: {fit: …}` by the sd and the degrees of freedom of that fit's points."""
        with at("pooled", "fit"):
            fit = self._fit_under_pooled(keys)
        # The fit's scatter may depend on the size of the response, so find the estimate first.
        # Its warnings are dropped here, because they arise again when the input is sealed.
        without_pooled = models.Input.model_validate(
            {key: getattr(keys, key) for key in keys.model_fields_set - {"pooled"}}
        )
        silent = replace(self.workspace, notices=[])
        response = checked_inputs.of_estimate(
            name, without_pooled, None, silent, name, self._readings_units[name], formulas
        )
        with at("pooled", "fit"):
            is_difference = fit.y.kind == "difference" if fit.y.kind else None
            y_context = Context(fit.y.unit, difference=is_difference)
            factor, offset = conversion(response.measure.unit, response.value, y_context)
            sd, dof = fit.scatter_at(response.value * factor + offset)
        self.responses[name] = fit.curve.coefficients[0]
        pooled = models.Pooled.model_validate({"sd": sd / factor, "dof": dof or math.inf})
        return keys.model_copy(update={"pooled": pooled})

    def _fit_under_pooled(self, keys: models.Input) -> SolvedFit:
        """Return the fit that `pooled: {fit: …}` names, by its name or by that of its slope."""
        assert keys.pooled and keys.pooled.fit
        if keys.pooled.model_fields_set != {"fit"} or keys.readings is None:
            raise BudgetError("`fit` stands alone under `pooled`, for an input with `readings`")
        fits_by_name = {}
        for fit in self.outputs.fits:
            for name in (fit.keys.slope, fit.keys.name):
                if name:
                    fits_by_name[name] = fit
        if keys.pooled.fit not in fits_by_name:
            raise BudgetError(f"no fit has that name; {suggest(keys.pooled.fit, fits_by_name)}")
        fit = fits_by_name[keys.pooled.fit]
        if fit.plain_line:
            raise BudgetError("give that fit a `name` too, and name it here")
        return fit

    def _warn_if_value_drops_uncertainty(self, name: str) -> None:
        """Warn if `value` is a formula of uncertain quantities, since only estimates enter it."""
        formula = parsed(self.items[name].value, self.outputs.declared)
        if not formula:
            return
        uncertain = [
            other
            for other in self.dependencies[name]
            if other in tree.names(formula) and not self.outputs.measures[other].fixed
        ]
        if uncertain:
            self.workspace.warn(
                name,
                "not-propagated",
                f"its `value` takes {listed(uncertain)} at the estimate, without the uncertainty; "
                "to count that, put the formula under `let`",
            )

    def warn_of_common_sources(self, stated: list[sealed.Correlation]) -> None:
        """Warn of inputs that have one source but count as independent, and of a wrong sign.

        Two values from one certificate are correlated, by an amount that it does not state.
        """
        for first, second in combinations(self._lookups, 2):
            same_source = self._lookups[first].source == self._lookups[second].source
            if same_source and not correlations.is_stated(first, second, stated):
                remedy = f"state their correlation, as in {{between: [{first}, {second}], r: 1}}"
                self._warn_of_common_source(first, second, f"{remedy}, or fit a curve")

        upstream_files = {
            name: keys.from_ for name, keys in self.items.items() if name not in self._lookups
        }
        for fit in self.outputs.fits:
            upstream_files[fit_name(fit.keys)] = fit.keys.from_
        for name in self._lookups:
            for other, file in upstream_files.items():
                if file and file == self.items[name].from_:
                    remedy = "take both from a fit over that budget, or by `point` without `at`"
                    self._warn_of_common_source(name, other, remedy)

        counts_and_samples.warn_of_correlated_samples(self.items, stated, self.workspace)
        for name, lookup in self._lookups.items():
            if lookup.sign:
                indication = str(self.items[name].at)
                trees = self.outputs.trees
                lookups.warn_of_wrong_sign(name, lookup.sign, indication, trees, self.workspace)

    def _warn_of_common_source(self, name: str, other: str, remedy: str) -> None:
        message = f"it and {other} rest on one calibration, but count as independent; {remedy}"
        self.workspace.warn(name, "same-source", message)

    def warn_of_amounts_that_depend_on(self, gross: str) -> None:
        """Warn of each uncertainty that is a formula of the gross count of a detection limit.

        The limit is found by varying that count. But a formula in an amount has been sealed as a
        number, so it stays as it is.
        """
        dependencies = self.outputs.dependencies
        affected = {gross}
        for name in evaluation_order(dependencies).names:
            if affected.intersection(dependencies[name]):
                affected.add(name)
        for name, awaited in self._waiting.items():
            names_own_count = name == gross and awaited.intersection(OWN_VALUE)
            if awaited & affected or names_own_count:
                self.workspace.warn(
                    name,
                    "not-propagated",
                    f"its uncertainty is taken at this count of {gross}, also for the threshold "
                    f"and the detection limit; make it a component of {gross}, as in "
                    "'2 % of value'",
                )


def _dependencies_of_estimate(keys: models.Input, declared: Collection[str]) -> list[str]:
    """Name the quantities in the formulas that give an estimate: `value`, `limits` and `at`."""
    candidates = [keys.value]
    for source in (keys, *keys.components):
        candidates += source.limits or ()
    texts = [text for text in candidates if not is_plain_value(text, declared)]
    if keys.at is not None and not keys.history and not lookups.is_an_amount(keys.at):
        texts.append(keys.at)
    names = []
    for text in texts:
        if formula := parsed(text, declared):
            names += [name for name in tree.names(formula) if name in declared]
    return names
