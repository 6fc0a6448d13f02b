import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from goldenhour.api.tiles import TileError, open_tiles
from goldenhour.errors import InputError
from tests.tile_files import png, write_mbtiles

BLUE = png(0, 0, 255)


@pytest.fixture
def tile_server():
    """Yield its address and the paths that it was asked for."""
    asked = []
    answers = {
        "/3/1/2?key=k": (200, BLUE),
        "/0/0/0?key=k": (200, b"<html>"),
        "/1/0/0?key=k": (500, b""),
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            status, body = answers.get(self.path, (404, b""))
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_a_file_counts_rows_from_the_south_and_gives_its_credit_as_text(tmp_path):
    credit = '<a href="x">&copy; Makers</a>'
    tiles = open_tiles(write_mbtiles(tmp_path / "a #1?.mbtiles", {(3, 1, 5): BLUE}, credit))
    assert (tiles.read(3, 1, 2), tiles.read(3, 1, 5)) == (BLUE, None)
    assert (tiles.min_zoom, tiles.max_zoom, tiles.credit) == (3, 3, "© Makers")


def test_a_server_is_asked_once_for_each_tile(tile_server):
    address, asked = tile_server
    tiles = open_tiles(address + "/{z}/{x}/{y}?key=k", "Makers")
    assert [tiles.read(3, 1, 2), tiles.read(3, 1, 2), tiles.read(3, 1, 3)] == [BLUE, BLUE, None]
    assert (len(asked), tiles.credit) == (2, "Makers")
    assert open_tiles(address + "/{z}/{x}/{-y}?key=k").read(3, 1, 5) == BLUE


@pytest.mark.parametrize(("zoom", "complaint"), [(0, "no PNG"), (1, "answered 500")])
def test_a_servers_failure_is_told_without_its_key(tile_server, zoom, complaint):
    with pytest.raises(TileError, match=complaint) as caught:
        open_tiles(tile_server[0] + "/{z}/{x}/{y}?key=k").read(zoom, 0, 0)
    assert "key" not in str(caught.value)


def test_a_source_that_cannot_serve_is_refused_with_the_cure(tmp_path):
    (tmp_path / "notes.mbtiles").write_text("not a database, whatever its name says")
    vectors = write_mbtiles(tmp_path / "vector.mbtiles", {(0, 0, 0): gzip.compress(b"\x1a")})
    complaints = {
        str(tmp_path / "absent.mbtiles"): "no such file",
        str(tmp_path / "notes.mbtiles"): "not an MBTiles file",
        write_mbtiles(tmp_path / "empty.mbtiles", {}): "no tiles",
        vectors: "vector tiles",
        "https://tiles.example.org/map.png": "needs {z}",
        "https://tiles.example.org/{z}/{x}/{y}{": "needs {z}",
        f"file://{tmp_path}/{{z}}/{{x}}/{{y}}.png": "needs {z}",
    }
    for source, complaint in complaints.items():
        with pytest.raises(InputError, match=complaint):
            open_tiles(source)
