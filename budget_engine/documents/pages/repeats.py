"""Keeping a report on many points from repeating the same text at each point."""

from collections.abc import Iterable
from dataclasses import dataclass, field

# A report on more points than this would be too long with every plot and every budget in full.
MAX_POINTS_IN_FULL = 12


@dataclass
class RepeatFilter:
    """Remembers the text of earlier points, so that later points can leave it out."""

    # If this is false, only the readings and trials that were warned of are plotted.
    plot_everything: bool
    lines_so_far: set[str] = field(default_factory=set)
    lines_of_earlier_points: set[str] = field(default_factory=set)

    def next_point(self) -> None:
        """End the current point, so that its lines count as repeats from here on."""
        self.lines_of_earlier_points |= self.lines_so_far

    def new_lines(self, lines: Iterable[str]) -> list[str]:
        """Return the lines that no earlier point had, and remember them."""
        new = [line for line in lines if line not in self.lines_of_earlier_points]
        self.lines_so_far.update(new)
        return new
