"""Keeping a report on many points from saying the same at each."""

from collections.abc import Iterable
from dataclasses import dataclass, field

MOST_PLOTTED = 12  # points


@dataclass
class Told:
    """Without `plots`, only readings and trials that were warned of are drawn."""

    plots: bool
    said: set[str] = field(default_factory=set)
    earlier: set[str] = field(default_factory=set)

    def next_point(self) -> None:
        self.earlier |= self.said

    def new(self, lines: Iterable[str]) -> list[str]:
        """Those that no earlier point had."""
        self.said.update(found := [line for line in lines if line not in self.earlier])
        return found
