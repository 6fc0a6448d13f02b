"""Repairs Redis's append-only file, the journal of a farm's data, after a power cut."""

import re
import shutil
from pathlib import Path
from tempfile import mkdtemp

from goldenhour.errors import FarmError

_COMMAND = re.compile(rb"\*([1-9]\d{0,9})\r\n")
_ARGUMENT = re.compile(rb"\$(\d{1,12})\r\n")
_NEXT_COMMAND = re.compile(rb"\r\n\*\d+\r\n\$\d+\r\n[A-Za-z]+\r\n")
_NEWEST_FILE = re.compile(r"^file (\S+) seq \d+ type i\b", re.M)
_JOB = re.compile(rb"goldenhour:job:([0-9a-f]{12})")
_UNWRITTEN = bytes(16)
"""A block that was never written reads as zeros."""


def repair_append_only_file(folder: Path) -> str | None:
    """Drop a last write that was not finished, keep a copy, and return what to tell the user."""
    file = _newest_file(folder / "appendonlydir")
    if file is None:
        return None
    data = file.read_bytes()
    whole, fault = _scan(data)
    if whole == len(data):
        return None
    if _UNWRITTEN not in data[fault:] and _NEXT_COMMAND.search(data, fault):
        raise FarmError(
            f"the farm's journal {file} is damaged at byte {whole:,}, before its end. Restore the "
            f"folder from a backup. Or copy the file, cut it with `truncate -s {whole}`, and "
            "lose all that came later"
        )
    copy = Path(mkdtemp(prefix="before-repair-", dir=folder)) / file.name
    shutil.copyfile(file, copy)
    with file.open("r+b") as journal:
        journal.truncate(whole)
    jobs = sorted({job.decode() for job in _JOB.findall(data, whole)})
    return (
        "the farm's journal ended in an unfinished write, as a power cut leaves it. Its last "
        f"{len(data) - whole:,} bytes were dropped, and everything before them is kept. "
        + (f"They were about job {', '.join(jobs)}. " if jobs else "")
        + f"Check that the last events you sent are in `goldenhour log`. The original is {copy}"
    )


def _newest_file(folder: Path) -> Path | None:
    manifest = folder / "appendonly.aof.manifest"
    names = _NEWEST_FILE.findall(manifest.read_text(errors="replace")) if manifest.exists() else []
    return folder / names[-1] if names and (folder / names[-1]).exists() else None


def _scan(data: bytes) -> tuple[int, int]:
    """Return where the last whole command or transaction ends, and where reading stopped."""
    whole = position = 0
    in_transaction = False
    while command := _COMMAND.match(data, position):
        position, name = command.end(), b""
        for _ in range(int(command[1])):
            argument = _ARGUMENT.match(data, position)
            end = argument.end() + int(argument[1]) if argument else position
            if not argument or data[end : end + 2] != b"\r\n":
                return whole, position
            name, position = name or data[argument.end() : end].upper(), end + 2
        in_transaction = name == b"MULTI" or (in_transaction and name != b"EXEC")
        if not in_transaction:
            whole = position
    return whole, position
