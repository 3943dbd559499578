"""Holds the state of one pass over a model: its values, its conversions and its assumptions."""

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
    """Two ways to understand a part of a model. The user is warned only if their results differ."""

    assumed: str  # such as "t was taken as a temperature"
    alternative: str  # such as "as a difference"
    remedy: str


@dataclass
class PassState:
    """The first pass gathers `questions`. For each, another pass then tries the alternative."""

    values: Mapping[str, float]
    ledger: Ledger = field(default_factory=Ledger)
    trying_alternative_of: Question | None = None
    questions: list[Question] = field(default_factory=list)

    def value(self, node: Node) -> float:
        """Return the value of a checked formula."""
        return float(evaluate(node, self.values.__getitem__))

    def choose(self, question: Question, assumed: T, alternative: T) -> T:
        """Record a question, and return the answer that this pass is to use."""
        if question not in self.questions:
            self.questions.append(question)
        return alternative if question == self.trying_alternative_of else assumed

    def convert(self, part: Measure, unit: units.Unit, offset: float = 0) -> Measure:
        """Convert to another unit, add `offset`, and list the conversion in the ledger."""
        if part.unit == unit and not offset:
            return part
        factor = 1 if part.is_zero else units.ratio(part.unit, unit)
        return self.convert_by(part, unit, factor, offset)

    def convert_unlisted(self, part: Measure, unit: units.Unit, offset: float = 0) -> Measure:
        """Convert without listing it. A temperature is listed later, once its kind is known."""
        return PassState(self.values).convert(part, unit, offset)

    def convert_by(self, part: Measure, unit: units.Unit, factor: float, offset: float) -> Measure:
        """Convert with this factor and offset, and list the conversion in the ledger."""
        if not part.is_zero and (factor != 1 or offset or part.unit.zero != unit.zero):
            self.ledger.note_conversion(part.text, part.unit, unit, factor, offset)
        return replace(part, node=shifted(scaled(part.node, factor), offset), unit=unit)
