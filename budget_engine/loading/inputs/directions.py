"""Handle readings of an angle that lie on both sides of the point where the circle wraps."""

from itertools import islice

from budget_engine.model import sealed
from budget_engine.units import amounts, angles


def unwrap(series: sealed.Readings, context: amounts.Context) -> sealed.Readings:
    """Shift readings of an angle by whole turns, so that they lie together.

    For example, 359 and 1 degrees are 2 degrees apart, and their mean must not be 180. Readings
    that are not angles are returned unchanged. Extremes are only checked.
    """
    unit = context.unit
    if not angles.turn(unit):
        return series
    if series.min is not None and series.max is not None:
        angles.check_difference("max less min", series.max - series.min, unit, context.ledger)
        return series

    # All groups are unwrapped together. A group that is a summary takes part with its mean.
    groups = series.groups or [series]
    all_angles: list[float] = []
    for group in groups:
        all_angles += group.values or [group.mean or 0.0]
    unwrapped = iter(angles.unwrapped(all_angles, unit, context.ledger))

    new_groups = []
    for group in groups:
        if group.values:
            values = list(islice(unwrapped, len(group.values)))
            new_groups.append(group.model_copy(update={"values": values}))
        else:
            new_groups.append(group.model_copy(update={"mean": next(unwrapped)}))
    if series.groups:
        return series.model_copy(update={"groups": new_groups})
    return new_groups[0]
