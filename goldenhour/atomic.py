"""Writes a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from goldenhour.errors import InputError


def ensure_writable(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless `write_whole` could write there. Leave nothing behind."""
    with _explained(path):
        target = _target(path)
        if target is not None:
            with _draft_beside(target) as draft:
                draft.touch(exist_ok=False)


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one as it was."""
    with _explained(path):
        target = _target(path)
        if target is None:
            Path(path).write_bytes(data)
            return
        with _draft_beside(target) as draft:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)


def _target(path: str | os.PathLike[str]) -> Path | None:
    """Return the file to replace, behind any link, or None for a pipe or a device."""
    given = Path(path)
    if given.is_dir() or os.fspath(path).endswith(os.sep):
        raise InputError(f"cannot write {path}: it is a folder; name a file in it")
    if given.exists() and not os.access(given, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only; choose another name")
    if given.exists() and not given.is_file():
        return None
    target = Path(os.path.realpath(given))
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}; make it first")
    return target


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".goldenhour-{secrets.token_hex(6)}.part")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from error
