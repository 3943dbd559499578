"""What was done to one quantity as it was read: the conversions applied, and the doubts left."""

from dataclasses import dataclass, field

from budget_engine.units.symbols import symbol
from budget_engine.units.units import Unit

_MOST_OF_A_CODE, _MOST_CONVERSIONS = 3, 100


@dataclass
class Ledger:
    warnings: list[tuple[str, str]] = field(default_factory=list)  # code and message
    conversions: list[str] = field(default_factory=list)
    responses: list[tuple[str, str]] = field(default_factory=list)  # as in `sealed.Output`

    def warn(self, code: str, message: str) -> None:
        alike = [text for known, text in self.warnings if known == code]
        if message not in alike and len(alike) < _MOST_OF_A_CODE:
            self.warnings.append((code, message))

    def note(self, conversion: str) -> None:
        if conversion not in self.conversions and len(self.conversions) < _MOST_CONVERSIONS:
            self.conversions.append(conversion)

    def read(self, unit: Unit) -> Unit:
        """The unit, after a warning for each symbol in it that was guessed."""
        for name, _ in unit.symbols:
            if doubt := symbol(name).doubt:
                self.warn("unit-guessed", doubt)
        return unit

    def converted(
        self, what: str, source: Unit, target: Unit, factor: float, offset: float = 0
    ) -> None:
        steps = [f"times {factor:.10g}"] * (factor != 1)
        steps += [f"{'plus' if offset > 0 else 'minus'} {abs(offset):.10g}"] * bool(offset)
        role = ""
        if source.is_temperature and source.zero != target.zero:
            role = " as a temperature" if offset else " as a difference"
        if steps or role:
            start, end = (unit.text or "a pure number" for unit in (source, target))
            self.note(
                f"{what}: from {start} to {end}{role}, {', then '.join(steps) or 'unchanged'}"
            )
