"""The inputs of one case. Their estimates come first, and then the amounts that name estimates."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import combinations

from budget_engine.errors import BudgetError, Problems, at, listed, suggest
from budget_engine.expression import tree
from budget_engine.loading.certificate import equipment
from budget_engine.loading.inputs import estimates, known, lookups, own_laws
from budget_engine.loading.inputs.known import Known
from budget_engine.loading.ordering import in_order
from budget_engine.loading.outputs.definitions import Outputs
from budget_engine.loading.points.point_keys import PointKeys
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain
from budget_engine.model import sealed
from budget_engine.unit_check import formulas
from budget_engine.unit_check.formulas import Formulas
from budget_engine.units.amounts import OWN_VALUE, Context, conversion
from budget_engine.units.units import Unit


@dataclass
class CaseInputs:
    """`unchanged` keeps, from point to point, the inputs that are as the budget gives them."""

    keys: PointKeys
    point: models.Point
    outputs: Outputs
    chain: Chain
    pack: int
    unchanged: dict[str, Known]
    found: dict[str, Known] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    by_formula: set[str] = field(default_factory=set)  # those whose estimate or amounts are one

    responses: dict[str, str] = field(default_factory=dict)  # for each, its fit's first coefficient
    sources: dict[str, object] = field(default_factory=dict)  # of those that are looked up
    signs: dict[str, int] = field(default_factory=dict)  # with which those correct their `at`

    def __post_init__(self) -> None:
        self.items: dict[str, tuple[models.Input, Unit]] = {}
        self.waiting: dict[str, set[str]] = {}
        for name in self.keys.spec.inputs:
            self.outputs.space.subject = name
            with self.problems.catch("inputs", name):
                self.items[name] = self.keys.input(name, self.point)
                with at("equipment"):
                    self.outputs.space.equipment += equipment.seal(self.items[name][0].equipment)
        self.needs = {n: _needs(item, self.outputs.declared) for n, (item, _) in self.items.items()}

    @property
    def problems(self) -> Problems:
        return self.outputs.problems

    def put(self, name: str, one: Known) -> None:
        self.found[name] = one
        self.outputs.known[name], self.outputs.values[name] = one.measure, one.value

    def add(self, name: str) -> None:
        """After all that its estimate needs. It is passed over if one of those holds a mistake."""
        if name in self.unchanged and name not in self.point.inputs:
            self.put(name, self.unchanged[name])
        elif all(need in self.outputs.known for need in self.needs[name]):
            with self.problems.catch("inputs", name):
                self.put(name, self._sealed(name, None))
                self._check_estimate(name)
                if self.point.name and not estimates.unit_of(self.items[name][0]):
                    self.keys.check_derived(name, self.point, self.found[name].measure.unit)
                if name not in {
                    *self.point.inputs,
                    *self.by_formula,
                    *self.responses,
                    *self.sources,
                }:
                    self.unchanged[name] = self.found[name]

    def finish(self) -> None:
        outputs = self.outputs
        for name, needs in self.waiting.items():
            sound = all(n in outputs.known for n in needs if n in outputs.declared)
            if name in self.found and sound:
                with self.problems.catch("inputs", name):
                    self.found[name] = self._sealed(name, self.found[name].value)

    def check_sources(self, stated: list[sealed.Correlation]) -> None:
        """Two values from one certificate are correlated, by an amount that it does not give."""
        items = {name: item for name, (item, _) in self.items.items()}
        linked = {name: item.from_ for name, item in items.items() if name not in self.sources}
        linked |= {fit.item.name or fit.item.slope: fit.item.from_ for fit in self.outputs.fits}
        for one, other in combinations(self.sources, 2):
            if self.sources[one] == self.sources[other] and not any(
                {one, other} <= {*entry.between} for entry in stated
            ):
                remedy = f"state their correlation, as in {{between: [{one}, {other}], r: 1}}"
                self._warn_of_source(one, other, f"{remedy}, or fit a curve")
        for one in self.sources:
            for other in (n for n, file in linked.items() if file and file == items[one].from_):
                remedy = "take both from a fit over that budget, or by `point` without `at`"
                self._warn_of_source(one, other, remedy)
        own_laws.check_pairs(items, stated, self.outputs.space)
        for name, sign in self.signs.items():
            lookups.check_sign(
                name, sign, str(items[name].at), self.outputs.trees, self.outputs.space
            )

    def check_frozen(self, gross: str) -> None:
        """A formula's amount is a number, which cannot follow the count to a detection limit."""
        reached = {gross}
        for name in in_order(self.outputs.needs)[0]:
            reached |= {name} if reached & set(self.outputs.needs.get(name, ())) else set()
        for name, used in self.waiting.items():
            if used & reached or (name == gross and used & set(OWN_VALUE)):
                self.outputs.space.subject = name
                self.outputs.space.warn(
                    "not-propagated",
                    f"its uncertainty is taken at this count of {gross}, also for the threshold "
                    "and "
                    f"the detection limit; make it a component of {gross}, as in '2 % of value'",
                )

    def _warn_of_source(self, one: str, other: str, remedy: str) -> None:
        self.outputs.space.subject = one
        message = f"it and {other} rest on one calibration, but count as independent; {remedy}"
        self.outputs.space.warn("same-source", message)

    def _sealed(self, name: str, value: float | None) -> Known:
        (item, bare), outputs, space = self.items[name], self.outputs, self.outputs.space
        given = Formulas(outputs.known, outputs.values, outputs.declared, self.keys.spec.outputs)
        given.own, given.ready, given.draft = value, value is not None, space.draft
        space.subject = name
        looked_up = None
        if item.model_fields_set & lookups.KEYS:
            looked_up = lookups.look_up(name, item, given, self.chain, space)
            item, self.sources[name] = looked_up.item, looked_up.source
            self.signs |= {name: looked_up.sign} if looked_up.sign else {}
        if item.pooled and item.pooled.fit:
            item = self._like_a_fit(name, item, bare, given)
        if item.from_ is not None:
            one = known.of_link(name, item, self.chain, space, given)
        else:
            one = known.of_estimate(name, item, self.keys.spec.policy, space, bare, given)
            if self.pack:
                one = replace(one, item=one.item.model_copy(update={"pack": self.pack}))
            if self.chain.packs[self.pack :]:
                one = known.by_rules(one, self.chain.packs[self.pack])
        one = looked_up.added_to(one) if looked_up else one
        self.used |= given.used - {name}
        if given.used or given.waiting:
            self.by_formula.add(name)
        if given.waiting:
            self.waiting[name] = given.used
        return one

    def _like_a_fit(
        self, name: str, item: models.Input, bare: Unit, given: Formulas
    ) -> models.Input:
        """With the fit's scatter as its pooled sd."""
        assert item.pooled
        fits = {n: fit for fit in self.outputs.fits for n in (fit.item.slope, fit.item.name) if n}
        with at("pooled", "fit"):
            if item.pooled.model_fields_set != {"fit"} or item.readings is None:
                raise BudgetError("`fit` stands alone under `pooled`, for an input with `readings`")
            if not (fit := fits.get(item.pooled.fit or "")):
                raise BudgetError(f"no fit has that name; {suggest(item.pooled.fit, fits)}")
            if fit.line:
                raise BudgetError("give that fit a `name` too, and name it here")
        plain = models.Input.model_validate(
            {k: getattr(item, k) for k in item.model_fields_set - {"pooled"}}
        )
        one = known.of_estimate(
            name, plain, None, replace(self.outputs.space, notices=[]), bare, given
        )
        with at("pooled", "fit"):
            unit = fit.y.unit
            factor, offset = conversion(
                one.measure.unit,
                one.value,
                Context(unit, difference=fit.y.kind == "difference" if fit.y.kind else None),
            )
            sd, dof = fit.scatter(one.value * factor + offset)
        self.responses[name] = fit.curve.coefficients[0]
        pooled = models.Pooled.model_validate({"sd": sd / factor, "dof": dof or math.inf})
        return item.model_copy(update={"pooled": pooled})

    def _check_estimate(self, name: str) -> None:
        value = formulas.parsed(self.items[name][0].value, self.outputs.declared)
        needs = [need for need in self.needs[name] if value and need in tree.names(value)]
        if uncertain := [need for need in needs if not self.outputs.known[need].fixed]:
            self.outputs.space.warn(
                "not-propagated",
                f"its `value` takes {listed(uncertain)} at the estimate, without the uncertainty; "
                "to count that, put the formula under `let`",
            )


def _needs(item: models.Input, declared: Collection[str]) -> list[str]:
    """The names that an estimate rests on."""
    limits = (end for part in (item, *item.components) for end in part.limits or ())
    written = [
        text for text in (item.value, *limits) if not formulas.is_plain_value(text, declared)
    ]
    if item.at is not None and not item.history and not lookups.is_an_amount(item.at):
        written.append(item.at)
    nodes = filter(None, (formulas.parsed(text, declared) for text in written))
    return [name for node in nodes for name in tree.names(node) if name in declared]
