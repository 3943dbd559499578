"""The inputs of one case. Their estimates come first, and then the amounts that name estimates."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from budget_engine.errors import Problems, listed
from budget_engine.expression import tree
from budget_engine.quantities import formulas
from budget_engine.quantities.formulas import Formulas
from budget_engine.quantities.units import PURE, Unit
from budget_engine.spec.chains import Chain
from budget_engine.spec.inputs import known
from budget_engine.spec.inputs.known import Known
from budget_engine.spec.outputs import Outputs
from budget_engine.spec.points.point_keys import PointKeys
from budget_engine.spec.syntax import models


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

    def __post_init__(self) -> None:
        self.items: dict[str, tuple[models.Input, Unit]] = {}
        self.waiting: dict[str, set[str]] = {}
        for name, item in self.keys.spec.inputs.items():
            self.outputs.space.subject = name
            with self.problems.catch("inputs", name):
                changed = name in self.point.inputs
                self.items[name] = self.keys.input(name, self.point) if changed else (item, PURE)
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
                if name not in self.point.inputs and name not in self.by_formula:
                    self.unchanged[name] = self.found[name]

    def finish(self) -> None:
        outputs = self.outputs
        for name, needs in self.waiting.items():
            sound = all(n in outputs.known for n in needs if n in outputs.declared)
            if name in self.found and sound:
                with self.problems.catch("inputs", name):
                    self.found[name] = self._sealed(name, self.found[name].value)

    def _sealed(self, name: str, value: float | None) -> Known:
        (item, bare), outputs, space = self.items[name], self.outputs, self.outputs.space
        given = Formulas(outputs.known, outputs.values, outputs.declared, self.keys.spec.outputs)
        given.own, given.ready, given.draft = value, value is not None, space.draft
        space.subject = name
        if item.from_ is not None:
            one = known.of_link(name, item, self.chain, space, given)
        else:
            one = known.of_estimate(name, item, self.keys.spec.policy, space, bare, given)
            if self.pack:
                one = replace(one, item=one.item.model_copy(update={"pack": self.pack}))
            if self.chain.packs[self.pack :]:
                one = known.by_rules(one, self.chain.packs[self.pack])
        self.used |= given.used - {name}
        if given.used or given.waiting:
            self.by_formula.add(name)
        if given.waiting:
            self.waiting[name] = given.used
        return one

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
    nodes = filter(None, (formulas.parsed(text, declared) for text in written))
    return [name for node in nodes for name in tree.names(node) if name in declared]
