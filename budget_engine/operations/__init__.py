"""What the engine does, for any caller. The command and the Python API only pass arguments on.

An operation prints nothing: it returns its warnings, and raises BudgetError or QueueError.
"""

from collections.abc import Callable
from os import PathLike

Location = str | PathLike[str]
Progress = Callable[[float], None]  # takes the share that is done


def unwatched(_: object) -> None:
    """In place of a callback, for a caller that does not follow the work."""
