"""A small disk that only one process and its children see, and that is gone when they are."""

import errno
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

MEGABYTES = 64


def on_small_disk(folder: Path) -> list[str]:
    """Return the start of a command under which an empty folder is a filesystem of its own."""
    mount = f'mount -t tmpfs -o size={MEGABYTES}m goldenhour "$0" && exec "$@"'
    return ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(folder)]


def has_small_disks() -> bool:
    if not shutil.which("unshare"):
        return False
    with TemporaryDirectory() as folder:
        command = [*on_small_disk(Path(folder)), "true"]
        return subprocess.run(command, capture_output=True).returncode == 0


@contextmanager
def filled(pid: int, folder: Path) -> Iterator[None]:
    """Take every free byte of the small disk that a process sees, and then give it back."""
    seen = Path(f"/proc/{pid}/root", *folder.parts[1:])
    if shutil.disk_usage(seen).total > MEGABYTES * 2**20:
        raise RuntimeError(f"{folder} is not on a small disk, so it is not filled")
    filler = seen / "filler"
    try:
        with filler.open("wb", buffering=0) as file:
            while True:
                file.write(bytes(2**20))
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
    try:
        yield
    finally:
        filler.unlink(missing_ok=True)
