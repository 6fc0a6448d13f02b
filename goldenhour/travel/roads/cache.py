"""Keeps the networks and atlases built from extracts in the user's cache folder."""

import hashlib
import os
import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Literal, TypeAlias

from goldenhour.atomic import write_whole
from goldenhour.errors import InputError
from goldenhour.travel.roads.atlas import Atlas
from goldenhour.travel.roads.network import FORMAT

_Part: TypeAlias = Literal["network", "atlas"]
_MOST_KEPT = 16
# Raise it when a tag's meaning or the atlas's arrays change, so that both are built again.
_READING = 3


def network_bytes(extract: str) -> bytes:
    """Return the stored form of an extract's network, reading the extract only the first time."""
    return _cached(Path(extract), "network")


def atlas_of(extract: str) -> Atlas:
    """Return what an extract gives to a map, reading the extract only the first time."""
    return Atlas.from_bytes(_cached(Path(extract), "atlas"))


def _cached(path: Path, part: _Part) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such extract; check travel.osm or --osm")
        details = path.stat()
        return _load(path.absolute(), part, details.st_size, details.st_mtime_ns)
    except OSError as error:
        raise InputError(f"{path}: cannot read the extract: {error.strerror}") from None


@lru_cache(maxsize=4)
def _load(path: Path, part: _Part, *_version: int) -> bytes:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    kept = home / "goldenhour" / "roads" / f"{digest}-{FORMAT}.{_READING}.{part}"
    with suppress(OSError, zlib.error):
        data = kept.read_bytes()
        zlib.decompress(data)  # Its checksum finds a damaged file, which is then built again.
        return data
    data = _build(path, part)
    # A cache that cannot be written costs only time.
    with suppress(OSError, InputError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        write_whole(kept, data)
        by_age = sorted(kept.parent.glob(f"*.{part}"), key=lambda file: file.stat().st_mtime)
        for stale in by_age[:-_MOST_KEPT]:
            stale.unlink()
    return data


def _build(path: Path, part: _Part) -> bytes:
    try:
        from goldenhour.travel.roads.atlas_reading import read_atlas
        from goldenhour.travel.roads.extract import read_network
    except ModuleNotFoundError:
        raise InputError(
            "the metric roads needs osmium: install goldenhour with the extra `roads`"
        ) from None
    return (read_network if part == "network" else read_atlas)(path).to_bytes()
