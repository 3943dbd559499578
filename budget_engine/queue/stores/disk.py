"""The disk under the local queue: its room, a reserve for when it is full, and its kind."""

import errno
import os
import tempfile
from contextlib import suppress
from pathlib import Path

RESERVE = 4_000_000  # bytes
_NEEDED = 500_000
_NETWORK = ("nfs", "cifs", "smb", "afp", "afs", "ceph", "9p", "lustre", "gpfs", "webdav", "davfs")
_NETWORK_FUSE = ("fuse.sshfs", "fuse.glusterfs", "fuse.rclone", "fuse.s3fs", "fuse.ceph")


def is_full(folder: Path, needed: int = _NEEDED) -> bool:
    """By trying, as the free space that a disk reports leaves out a user's quota."""
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(needed))  # which no file system can compress
    except OSError as error:
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return False


def keep_reserve(folder: Path) -> None:
    """SQLite needs room even to delete, so some is set aside while there is enough."""
    path = folder / "reserve"
    with suppress(OSError):
        if not ((path.exists() and path.stat().st_size == RESERVE) or is_full(folder, 2 * RESERVE)):
            path.write_bytes(os.urandom(RESERVE))


def release(folder: Path, size: int) -> bool:
    """Whether any of the reserve was left to give up."""
    try:
        held = (folder / "reserve").stat().st_size
        os.truncate(folder / "reserve", max(held - size, 0))
    except OSError:
        return False
    return held > 0


def network_kind(folder: Path) -> str | None:
    import psutil

    real = Path(os.path.realpath(folder))
    if real.drive.startswith("\\\\"):
        return "a Windows share"
    mounts = [m for m in psutil.disk_partitions(all=True) if real.is_relative_to(m.mountpoint)]
    own = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    if own and (own.fstype.startswith(_NETWORK + _NETWORK_FUSE) or "remote" in own.opts.split(",")):
        return str(own.fstype)
    return None
