"""Temporary folders that only this user can enter."""

import os
import stat
import tempfile
from pathlib import Path
from urllib.parse import quote

_LONGEST_SOCKET_PATH = 100
"""The limit is 104 bytes on macOS and 108 on Linux."""


def suits_socket(path: Path) -> bool:
    """Whether the path is short enough, and plain enough to stand in a URL as it is."""
    return len(str(path)) <= _LONGEST_SOCKET_PATH and quote(os.fsencode(path)) == str(path)


def new_socket_folder() -> Path:
    usual = Path(tempfile.gettempdir())
    fits = suits_socket(usual / "goldenhour-12345678" / "redis.sock")
    return Path(tempfile.mkdtemp(prefix="goldenhour-", dir=usual if fits else "/tmp"))


def private_folder(parent: Path, name: str) -> Path:
    """Return the same folder every time, unless another user could have filled it."""
    folder = parent / f"goldenhour-{name}-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o022:
        return folder
    return Path(tempfile.mkdtemp(prefix=f"goldenhour-{name}-", dir=parent))
