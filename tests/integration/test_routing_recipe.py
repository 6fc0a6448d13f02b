"""The manual's recipe for OSRM and Valhalla, against stand-ins with their limits and errors."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

import goldenhour as gh

PAGE = (Path(__file__).parents[2] / "docs/how-to/roads.md").read_text(encoding="utf-8")
[RECIPE] = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
MOST_PLACES = 100
MOST_PAIRS = 2500
AT_SEA, ON_ISLAND = 41.5, 41.3


class Osrm(BaseHTTPRequestHandler):
    """A thousandth of a degree of longitude takes a minute."""

    def do_GET(self):
        url = urlsplit(self.path)
        points = json.loads(f"[[{url.path.rpartition('/')[2].replace(';', '],[')}]]")
        sources, ends = (
            [points[int(number)] for number in parse_qs(url.query)[side][0].split(";")]
            for side in ("sources", "destinations")
        )
        answer = {
            "durations": [
                [60_000 * abs(a[0] - b[0]) if a[1] == b[1] else None for b in ends] for a in sources
            ],
            "sources": [{"distance": 900 if lat == AT_SEA else 5} for _, lat in sources],
        }
        self.send_response(200 if len(points) <= MOST_PLACES else 400)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())


class Valhalla(BaseHTTPRequestHandler):
    """The same town. One place with no road near, or on the island, fails the whole request."""

    def do_POST(self):
        query = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        sources, ends = query["sources"], query["targets"]
        lats = {place["lat"] for place in sources + ends}
        code = 171 if AT_SEA in lats else 170 if len(lats) > 1 else None
        code = 150 if len(sources) * len(ends) > MOST_PAIRS else code
        times = [[{"time": 60_000 * abs(a["lon"] - b["lon"])} for b in ends] for a in sources]
        self.send_response(400 if code else 200)
        self.end_headers()
        answer = {"error_code": code} if code else {"sources_to_targets": times}
        self.wfile.write(json.dumps(answer).encode())


@pytest.fixture(params=[Osrm, Valhalla])
def follow(request, tmp_path, monkeypatch):
    def follow(last_lat, count=3):
        calls = [{"id": f"C{n}", "lat": 41, "lon": 29 + n / 1000} for n in range(1, count)]
        site = {"id": "S", "lat": last_lat, "lon": 29 + count / 1000, "counts": {"red": 2}}
        city = {
            "hospitals": [{"id": "H", "lat": 41, "lon": 29}],
            "ambulances": [{"id": "A", "base": "H"}],
            "casualties": [call | {"triage": "red"} for call in calls],
            "sites": [site],
        }
        (tmp_path / "city.json").write_text(json.dumps(city))
        call = f'{request.param.__name__.lower()}("http://127.0.0.1:{server.server_port}"'
        names = {}
        exec(RECIPE.replace('osrm("http://localhost:5000"', call), names)
        return names["plan"].to_dict()["travel"]["minutes"]

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gh, "solve", gh.read_scenario)
    with HTTPServer(("127.0.0.1", 0), request.param) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield follow
        server.shutdown()


def test_more_places_than_the_server_takes_are_asked_for_in_blocks(follow):
    assert list(follow(41, 120)[30]) == pytest.approx([abs(n - 30) for n in range(121)])


def test_a_site_on_an_island_has_no_way_and_spoils_no_other_time(follow):
    minutes = follow(ON_ISLAND)
    assert minutes[0] == [0, pytest.approx(1), pytest.approx(2), None]
    assert minutes[3] == [None, None, None, 0]


def test_a_place_far_from_every_road_is_refused(follow):
    with pytest.raises(ValueError, match=r"S is (900|over 200) m from a road"):
        follow(AT_SEA)
