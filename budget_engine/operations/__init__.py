"""Everything that a user can ask the engine to do.

The command, the Python API and the service only pass their arguments on to these functions. An
operation prints nothing. It returns its warnings, and raises BudgetError or QueueError.
"""

from collections.abc import Callable
from os import PathLike

Location = str | PathLike[str]
Progress = Callable[[float], None]  # is called with the fraction that is done


def unwatched(_: object) -> None:
    """Do nothing. This is the default callback for progress."""
