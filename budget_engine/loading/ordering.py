"""The order in which quantities that depend on one another can be evaluated."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple


class Order(NamedTuple):
    """Names in the order of evaluation. `cycle` is empty unless they depend on each other."""

    names: list[str]
    cycle: list[str]


def evaluation_order(dependencies: Mapping[str, Sequence[str]]) -> Order:
    """Sort the names so that each comes after those that it depends on.

    A dependency that is not itself a key of the mapping is ignored. If there is a cycle, the names
    keep their given order.
    """
    graph = {}
    for name, required in dependencies.items():
        graph[name] = [other for other in required if other in dependencies]
    try:
        return Order(names=list(TopologicalSorter(graph).static_order()), cycle=[])
    except CycleError as error:
        return Order(names=list(dependencies), cycle=error.args[1])
