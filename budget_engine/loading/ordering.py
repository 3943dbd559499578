"""The order in which quantities that rest on one another can be worked out."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter


def in_order(needs: Mapping[str, Sequence[str]]) -> tuple[list[str], list[str]]:
    """Each name after those that it needs; and a cycle, if there is one."""
    graph = {name: [need for need in names if need in needs] for name, names in needs.items()}
    try:
        return list(TopologicalSorter(graph).static_order()), []
    except CycleError as error:
        return list(needs), error.args[1]
