"""Readings of an angle that lie on both sides of the point where the circle wraps."""

from itertools import islice

from budget_engine.model import sealed
from budget_engine.units import amounts, angles


def together(series: sealed.Readings, context: amounts.Context) -> sealed.Readings:
    unit, ledger = context.unit, context.ledger
    if not angles.turn(unit):
        return series
    if series.min is not None and series.max is not None:
        angles.check_difference("max less min", series.max - series.min, unit, ledger)
        return series
    groups = series.groups or [series]
    written = [x for group in groups for x in group.values or [group.mean or 0.0]]
    moved = iter(angles.unwrapped(written, unit, ledger))
    groups = [
        group.model_copy(
            update={"values": list(islice(moved, len(group.values)))}
            if group.values
            else {"mean": next(moved)}
        )
        for group in groups
    ]
    return series.model_copy(update={"groups": groups}) if series.groups else groups[0]
