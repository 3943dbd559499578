"""Amounts that come to nothing, because they are shares of an estimate that is zero."""

from collections.abc import Iterator

from budget_engine.loading.upstream.chains import Part
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.unit_check.measures import named_as_difference


def warn(parts: list[Part], space: Workspace) -> None:
    """A share may vanish at a calibration's zero point, but not at every point."""
    everywhere = [dict.fromkeys(_vanished(part, len(parts) > 1)) for part in parts]
    for subject, message in everywhere[0] if parts else ():
        if all((subject, message) in found for found in everywhere):
            space.subject = subject
            space.warn("zero-amount", message)


def _vanished(part: Part, has_points: bool) -> Iterator[tuple[str, str]]:
    for name, item in part.case.inputs.items():
        if part.values[name]:
            continue
        is_correction = has_points or named_as_difference(name)
        for component in item.components:
            if component.amount.relative and (is_correction or not component.amount.absolute):
                yield name, _message(f"'{component.name}'" if component.name else "uncertainty")
    for name, output in part.case.outputs.items():
        cmc = output.cmc or sealed.Amount()
        zero = [other for other in cmc.of if not part.values.get(other)]
        if zero and (not cmc.absolute or has_points or any(map(named_as_difference, zero))):
            yield name, _message("cmc")


def _message(what: str) -> str:
    return (
        f"its {what} is a share of an estimate of zero, so that share counts for nothing; say what "
        "it is a share of, as in '20 ppm of 10 V'"
    )
