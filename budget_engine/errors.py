"""Mistakes in a user's input, each with its place and its remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches

# The path to a value in a budget: the keys of mappings, and the indices of lists.
Keys = tuple[str | int, ...]

# These keep a message short enough to read.
_MAX_PRINTED_PROBLEMS = 50
_MAX_LISTED_CHOICES = 24

# Only the start of a word is compared with the choices, so that a huge word takes no time.
_MAX_COMPARED_CHARACTERS = 100
# On difflib's scale from 0 to 1. It is above difflib's default of 0.6, to suggest fewer words.
_MIN_SIMILARITY = 0.7


@dataclass(frozen=True)
class Problem:
    """One mistake. `keys` leads to it within a budget, until `file` and `line` are known."""

    message: str
    keys: Keys = ()
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = self.file
        if self.file and self.line:
            place = f"{self.file}:{self.line}"
        # Users count the items of a list from 1.
        path = ".".join(str(key + 1 if isinstance(key, int) else key) for key in self.keys)
        return ": ".join(part for part in (place, path, self.message) if part)


class BudgetError(Exception):
    """Bad input. `problems` holds every mistake that was found, without duplicates."""

    def __init__(self, *problems: Problem | str) -> None:
        converted = (Problem(item) if isinstance(item, str) else item for item in problems)
        self.problems = tuple(dict.fromkeys(converted))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        """Return a line for each problem. Of very many, the last ones are only counted."""
        lines = [str(problem) for problem in self.problems[:_MAX_PRINTED_PROBLEMS]]
        if len(self.problems) > _MAX_PRINTED_PROBLEMS:
            lines.append(f"and {len(self.problems) - _MAX_PRINTED_PROBLEMS} more")
        return lines


@contextmanager
def at(*keys: str | int) -> Iterator[None]:
    """Place the mistakes raised inside under `keys`, unless they already name a file."""
    try:
        yield
    except BudgetError as error:
        problems = []
        for problem in error.problems:
            if problem.file:
                problems.append(problem)
            else:
                problems.append(replace(problem, keys=keys + problem.keys))
        raise BudgetError(*problems) from None


class QueueError(Exception):
    """The queue cannot be reached, or a job has no result."""


class Problems:
    """Gathers mistakes, so that a user sees all of them at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    @contextmanager
    def catch(self, *keys: str | int) -> Iterator[None]:
        """Gather the mistakes raised inside the `with` block, under `keys`, and carry on."""
        try:
            with at(*keys):
                yield
        except BudgetError as error:
            self.found.extend(error.problems)

    def add(self, message: str, *keys: str | int) -> None:
        """Gather one mistake, at the place that `keys` leads to."""
        self.found.append(Problem(message, keys))

    def raise_any(self) -> None:
        """Raise one `BudgetError` with all the gathered mistakes, if there are any."""
        if self.found:
            raise BudgetError(*self.found)


def quoted(text: object, most: int = 60) -> str:
    """Put a user's text in quotes for a message, cut to at most `most` characters."""
    content = str(text)
    if len(content) > most:
        content = content[: most - 1] + "…"
    return f"'{content}'"


def listed(names: Iterable[object], most: int = 12) -> str:
    """Join the first `most` names with commas, and count the rest: 'a, b and 3 more'."""
    texts = [str(name) for name in names]
    listing = ", ".join(texts[:most])
    if len(texts) > most:
        listing += f" and {len(texts) - most} more"
    return listing


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return the remedy for an unknown word: the nearest known word, or else a list of them."""
    by_lower_case = {choice.casefold(): choice for choice in choices}
    wanted = str(word)[:_MAX_COMPARED_CHARACTERS].casefold()
    if matches := get_close_matches(wanted, by_lower_case, n=1, cutoff=_MIN_SIMILARITY):
        return f"did you mean '{by_lower_case[matches[0]]}'?"
    if not by_lower_case:
        return "none is defined"
    return f"choose from {listed(by_lower_case.values(), _MAX_LISTED_CHOICES)}"
