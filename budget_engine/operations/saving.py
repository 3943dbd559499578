"""Writes a file so that nothing is lost if the writing fails."""

import errno
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from budget_engine import files
from budget_engine.errors import BudgetError, quoted


def check(path: Path) -> None:
    """Refuse to write over a file that this command has read.

    `save` checks this too. Call it earlier to refuse before a long computation.
    """
    if files.was_read(path) and path.is_file():
        raise BudgetError(
            f"{quoted(path, 200)} is an input of this command, and was left as it is; choose "
            "another name"
        )


def save(path: Path, content: bytes) -> None:
    """Write a whole file or none, and never over one that the command has read."""
    try:
        check(path)
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a device or a pipe must not be replaced
        else:
            _replace(Path(os.path.realpath(path)), content)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        disk_is_full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        remedy = "free some space" if disk_is_full else "check its folder and its permissions"
        raise BudgetError(f"cannot write {quoted(path, 200)} ({reason}); {remedy}") from None


def _replace(target: Path, content: bytes) -> None:
    """Write the content to a hidden draft beside the target, and then rename the draft."""
    old = target.stat() if os.path.lexists(target) else None
    if old and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is write-protected")
    draft = target.with_name(f".budget-{secrets.token_hex(6)}")
    try:
        with draft.open("xb") as file:
            if old:
                _take_permissions(draft, target, old)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if old and old.st_nlink > 1:
            # A rename would break the hard links. The draft has shown that there is enough space.
            draft.unlink()
            target.write_bytes(content)
        else:
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _take_permissions(draft: Path, target: Path, old: os.stat_result) -> None:
    """Give the draft the owner, group and mode of the old file, as far as that is allowed."""
    if hasattr(os, "chown"):
        for owner in (-1, old.st_uid):  # First set only the group, which needs fewer rights.
            with suppress(OSError):
                os.chown(draft, owner, old.st_gid)
    with suppress(OSError):
        shutil.copystat(target, draft)
