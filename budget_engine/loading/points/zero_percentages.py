"""Warns of an amount that comes to nothing, because it is a percentage of an estimate of zero."""

from collections.abc import Iterator

from budget_engine.loading.upstream.chains import LocalCase
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.unit_check.measures import named_as_difference


def warn(local_cases: list[LocalCase], workspace: Workspace) -> None:
    """Warn of each percentage that is zero at every point.

    At a zero point alone, that is normal.
    """
    if not local_cases:
        return
    has_points = len(local_cases) > 1
    by_point = [dict.fromkeys(_vanished(local_case, has_points)) for local_case in local_cases]
    for name, amount in by_point[0]:
        if all((name, amount) in vanished for vanished in by_point):
            workspace.warn(
                name,
                "zero-amount",
                f"its {amount} is a share of an estimate of zero, so that share counts for "
                "nothing; say what it is a share of, as in '20 ppm of 10 V'",
            )


def _vanished(local_case: LocalCase, has_points: bool) -> Iterator[tuple[str, str]]:
    """Yield the quantity's name and the amount's, for each suspicious percentage of zero.

    In a single budget, '0.1 % + 2 mV' of a reading of zero is fine, since the 2 mV remain. It is
    suspicious only if the quantity is a correction, whose estimate is always zero.
    """
    values = local_case.values
    for name, item in local_case.case.inputs.items():
        if values[name]:
            continue
        is_correction = has_points or named_as_difference(name)
        for component in item.components:
            if component.amount.relative and (is_correction or not component.amount.absolute):
                yield name, f"'{component.name}'" if component.name else "uncertainty"
    for name, output in local_case.case.outputs.items():
        cmc = output.cmc or sealed.Amount()
        zero_inputs = [other for other in cmc.of if not values.get(other)]
        is_correction = has_points or any(map(named_as_difference, zero_inputs))
        if zero_inputs and (is_correction or not cmc.absolute):
            yield name, "cmc"
