"""Writing a file for a user, with nothing lost if that fails."""

import os
from collections.abc import Iterable
from pathlib import Path

from budget_engine.errors import BudgetError, quoted


def save(path: Path, content: bytes, keep: Iterable[Path | None] = ()) -> None:
    """Write a whole file or none, and never over one of the command's own inputs."""
    draft = path.with_name(f".{path.name}.{os.getpid()}") if path.name else path
    try:
        if any(other and path.resolve() == other.resolve() for other in keep):
            raise BudgetError(
                f"{quoted(path, 200)} is an input of this command; choose another name"
            )
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a device or a pipe must not be replaced
            return
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = error.strerror or error
        raise BudgetError(
            f"cannot write {quoted(path, 200)} ({reason}); check its folder"
        ) from None
