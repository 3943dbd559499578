"""One pass over a model: its values, the conversions that it made, and what it had to assume."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.tree import Node
from budget_engine.unit_check.measures import Measure, scaled, shifted
from budget_engine.units import units
from budget_engine.units.ledger import Ledger

T = TypeVar("T")


@dataclass(frozen=True)
class Question:
    """Two readings of a part of the model. It is put to the user only if the result differs."""

    taken: str
    other: str
    remedy: str


@dataclass
class Inquiry:
    """A second pass, with `reversed` set, finds what the other answer to that question gives."""

    values: Mapping[str, float]
    ledger: Ledger = field(default_factory=Ledger)
    reversed: Question | None = None
    questions: dict[Question, None] = field(default_factory=dict)

    def value(self, node: Node) -> float:
        return float(evaluate(node, self.values.__getitem__))

    def choose(self, question: Question, taken: T, other: T) -> T:
        self.questions[question] = None
        return other if question == self.reversed else taken

    def converted(self, part: Measure, unit: units.Unit, offset: float = 0) -> Measure:
        """In another unit, with `offset` added afterwards."""
        if part.unit == unit and not offset:
            return part
        factor = 1 if part.is_zero else units.ratio(part.unit, unit)
        return self.restated(part, unit, factor, offset)

    def rescaled(self, part: Measure, unit: units.Unit, offset: float = 0) -> Measure:
        """The same, unlisted: a temperature is listed once its kind is known."""
        return Inquiry(self.values).converted(part, unit, offset)

    def restated(self, part: Measure, unit: units.Unit, factor: float, offset: float) -> Measure:
        if not part.is_zero and (factor != 1 or offset or part.unit.zero != unit.zero):
            self.ledger.note_conversion(part.text, part.unit, unit, factor, offset)
        return replace(part, node=shifted(scaled(part.node, factor), offset), unit=unit)
