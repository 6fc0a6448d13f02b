"""The pictures under the board's map, from a file or a tile server that the operator names.

The service fetches them, so that phones need reach nothing else and never see a server's key.
"""

import html
import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import lru_cache
from http.client import HTTPException
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from goldenhour.errors import InputError

DEEPEST_ZOOM = 24
_SERVER_ZOOM = 19
_PATIENCE_SECONDS = 4
_MOST_BYTES = 2_000_000
_KEPT_TILES = 1024
_SIGNATURES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg", b"RIFF": "image/webp"}
_FIELDS = ({"{z}", "{x}", "{y}"}, {"{z}", "{x}", "{-y}"})
_EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"


class TileError(Exception):
    """The source gave no answer, or one that is no picture."""


class Tiles(NamedTuple):
    read: Callable[[int, int, int], bytes | None]
    """From a zoom, a column and a row counted from the north. None where there is no tile."""
    min_zoom: int
    max_zoom: int
    credit: str


def open_tiles(source: str, credit: str | None = None) -> Tiles:
    tiles = _from_server(source) if "://" in source else _from_file(Path(source))
    return tiles._replace(credit=credit or tiles.credit)


def media_type(tile: bytes) -> str | None:
    return next((kind for start, kind in _SIGNATURES.items() if tile.startswith(start)), None)


def _from_server(address: str) -> Tiles:
    address = address.replace("{s}", "a").replace("{r}", "")
    fields = set(re.findall(r"\{-?[zxy]\}|[{}\s]", address))
    parts = re.match(r"https?://([\w.@-]+|\[[\da-f:]+\])(:\d+)?/", address) and urlsplit(address)
    if not parts or parts.username or fields not in _FIELDS:
        raise InputError(
            f"--tiles: an address needs {{z}}, {{x}} and {{y}} and no user name, like {_EXAMPLE}"
        )
    headers = {"User-Agent": f"goldenhour/{version('goldenhour')}"}

    @lru_cache(maxsize=_KEPT_TILES)
    def read(zoom: int, column: int, row: int) -> bytes | None:
        url = address.format_map({"z": zoom, "x": column, "y": row, "-y": 2**zoom - 1 - row})
        try:
            with urlopen(Request(url, headers=headers), timeout=_PATIENCE_SECONDS) as reply:
                tile: bytes = reply.read(_MOST_BYTES + 1)
        except HTTPError as error:
            if error.code == 404:
                return None
            raise TileError(f"The tile server answered {error.code}.") from None
        except (OSError, HTTPException, UnicodeError):
            raise TileError("The tile server does not answer.") from None
        if tile and (len(tile) > _MOST_BYTES or not media_type(tile)):
            raise TileError("The tile server sent something that is no PNG, JPEG or WebP tile.")
        return tile or None

    return Tiles(read, 0, _SERVER_ZOOM, parts.hostname or "")


def _from_file(path: Path) -> Tiles:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file; --tiles takes MBTiles, or {_EXAMPLE}")
    uri = f"{path.absolute().as_uri()}?mode=ro&immutable=1"

    def first(query: str, *values: int) -> object:
        # A connection for each request, since requests come on many threads.
        with closing(sqlite3.connect(uri, uri=True)) as database:
            return (database.execute(query, values).fetchone() or [None])[0]

    def read(zoom: int, column: int, row: int) -> bytes | None:
        query = "SELECT tile_data FROM tiles WHERE zoom_level=? AND tile_column=? AND tile_row=?"
        try:
            tile = first(query, zoom, column, 2**zoom - 1 - row)  # Its rows count from the south.
        except sqlite3.Error as error:
            raise TileError(f"The tile file cannot be read: {error}.") from None
        return tile if isinstance(tile, bytes) else None

    try:
        sample = first("SELECT tile_data FROM tiles LIMIT 1")
        least, most = (first(f"SELECT {end}(zoom_level) FROM tiles") for end in ("min", "max"))
        credit = first("SELECT value FROM metadata WHERE name='attribution'")
    except sqlite3.Error as error:
        raise InputError(
            f"{path}: this is not an MBTiles file ({error}); export it again"
        ) from None
    if not (isinstance(sample, bytes) and isinstance(least, int) and isinstance(most, int)):
        raise InputError(f"{path}: the file has no tiles; export it again")
    if not media_type(sample):
        raise InputError(
            f"{path}: these are vector tiles, or no pictures; export PNG, JPEG or WebP tiles, "
            "or leave --tiles out, since --osm draws the streets by itself"
        )
    return Tiles(read, least, most, html.unescape(re.sub(r"<[^>]*>", "", str(credit or ""))))
