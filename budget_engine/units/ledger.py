"""Collects the warnings and the conversions that arise while one quantity is read."""

from dataclasses import dataclass, field

from budget_engine.units.symbols import symbol
from budget_engine.units.units import Unit

# These keep a long list of readings or a long model from flooding the report.
_MAX_WARNINGS_PER_CODE = 3
_MAX_CONVERSIONS = 100


@dataclass
class Ledger:
    """The warnings and conversions of one quantity, in the order in which they arose."""

    warnings: list[tuple[str, str]] = field(default_factory=list)  # code and message
    conversions: list[str] = field(default_factory=list)
    # For each inverse(fit, y): the fit's first coefficient, and the formula of y or of y − a. The
    # evaluation later warns if that y scatters less than the points of the fit.
    inverse_fit_arguments: list[tuple[str, str]] = field(default_factory=list)

    def warn(self, code: str, message: str) -> None:
        """Add a warning, unless it is a repeat or its code has reached the limit."""
        earlier = [text for earlier_code, text in self.warnings if earlier_code == code]
        if message not in earlier and len(earlier) < _MAX_WARNINGS_PER_CODE:
            self.warnings.append((code, message))

    def add_conversion(self, conversion: str) -> None:
        """Add the description of a conversion, unless it is a repeat or the list is full."""
        if conversion not in self.conversions and len(self.conversions) < _MAX_CONVERSIONS:
            self.conversions.append(conversion)

    def warn_of_guesses(self, unit: Unit) -> Unit:
        """Warn of each symbol in the unit whose meaning was guessed, and return the unit."""
        for name, _ in unit.symbols:
            if warning := symbol(name).doubt:
                self.warn("unit-guessed", warning)
        return unit

    def note_conversion(
        self, subject: str, source: Unit, target: Unit, factor: float, offset: float = 0
    ) -> None:
        """Describe a conversion in words, and add it to the list.

        An example is "t: from °C to °F as a temperature, times 1.8, then plus 32". A conversion
        that leaves the number unchanged is listed only if it changes the temperature scale.
        """
        steps = []
        if factor != 1:
            steps.append(f"times {factor:.10g}")
        if offset:
            operation = "plus" if offset > 0 else "minus"
            steps.append(f"{operation} {abs(offset):.10g}")
        role = ""
        if source.is_temperature and source.zero != target.zero:
            role = " as a temperature" if offset else " as a difference"
        if not steps and not role:
            return
        source_text = source.text or "a pure number"
        target_text = target.text or "a pure number"
        arithmetic = ", then ".join(steps) or "unchanged"
        self.add_conversion(f"{subject}: from {source_text} to {target_text}{role}, {arithmetic}")
