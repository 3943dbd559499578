"""The disk that holds the local queue: is it full, is it on the network, and a reserve of space.

SQLite needs free space even to delete. So a file named `reserve` takes some space while there is
enough. When the disk is full, that file is cut shorter, and jobs can still be removed.
"""

import errno
import os
import tempfile
from contextlib import suppress
from pathlib import Path

RESERVE_BYTES = 4_000_000
_RESERVE_NAME = "reserve"
_MIN_FREE_BYTES = 500_000  # A disk that cannot take this much counts as full.
# The type of a network file system begins with one of these.
_NETWORK_FILE_SYSTEMS = (
    "nfs",
    "cifs",
    "smb",
    "afp",
    "afs",
    "ceph",
    "9p",
    "lustre",
    "gpfs",
    "webdav",
    "davfs",
    "fuse.sshfs",
    "fuse.glusterfs",
    "fuse.rclone",
    "fuse.s3fs",
    "fuse.ceph",
)


def is_full(folder: Path, needed_bytes: int = _MIN_FREE_BYTES) -> bool:
    """Return whether the folder has no space for a file of this size.

    It tries to write such a file, because the free space that a disk reports ignores user quotas.
    """
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(needed_bytes))  # No file system can compress random bytes.
    except OSError as error:
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return False


def refill_reserve(folder: Path) -> None:
    """Bring the reserve to its full size, if the disk has space for twice that size."""
    path = folder / _RESERVE_NAME
    with suppress(OSError):
        is_complete = path.exists() and path.stat().st_size == RESERVE_BYTES
        if not is_complete and not is_full(folder, 2 * RESERVE_BYTES):
            path.write_bytes(os.urandom(RESERVE_BYTES))


def release_reserve(folder: Path, size: int) -> bool:
    """Free up to `size` bytes of the reserve. Returns False if there was nothing left to free."""
    path = folder / _RESERVE_NAME
    try:
        reserved = path.stat().st_size
        os.truncate(path, max(reserved - size, 0))
    except OSError:
        return False
    return reserved > 0


def network_file_system(folder: Path) -> str | None:
    """Return the type of the network file system that holds the folder, or None if it is local."""
    import psutil

    real_path = Path(os.path.realpath(folder))
    if real_path.drive.startswith("\\\\"):
        return "a Windows share"
    all_mounts = psutil.disk_partitions(all=True)
    mounts = [mount for mount in all_mounts if real_path.is_relative_to(mount.mountpoint)]
    if not mounts:
        return None
    # The deepest mount holds the folder. Of two at the same place, the later hides the earlier.
    deepest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint))
    if deepest.fstype.startswith(_NETWORK_FILE_SYSTEMS) or "remote" in deepest.opts.split(","):
        return str(deepest.fstype)
    return None
