"""The manual's recipe for OSRM, against a stand-in with that server's default limits."""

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
AT_SEA = 41.5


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
            "durations": [[60_000 * abs(a[0] - b[0]) for b in ends] for a in sources],
            "sources": [{"distance": 900 if lat == AT_SEA else 5} for _, lat in sources],
        }
        self.send_response(200 if len(points) <= MOST_PLACES else 400)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())


@pytest.fixture
def follow(tmp_path, monkeypatch):
    def follow(lat):
        calls = [{"id": f"C{n}", "lat": lat, "lon": 29 + n / 1000} for n in range(1, 121)]
        city = {
            "hospitals": [{"id": "H", "lat": 41, "lon": 29}],
            "ambulances": [{"id": "A", "base": "H"}],
            "casualties": [call | {"triage": "red"} for call in calls],
        }
        (tmp_path / "city.json").write_text(json.dumps(city))
        names = {}
        exec(RECIPE.replace("localhost:5000", f"127.0.0.1:{server.server_port}"), names)
        return names["plan"]

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gh, "solve", gh.read_scenario)
    with HTTPServer(("127.0.0.1", 0), Osrm) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield follow
        server.shutdown()


def test_more_places_than_the_server_takes_are_asked_for_in_blocks(follow):
    minutes = follow(41).to_dict()["travel"]["minutes"]
    assert list(minutes[30]) == pytest.approx([abs(n - 30) for n in range(121)])


def test_a_place_far_from_every_road_is_refused(follow):
    with pytest.raises(ValueError, match="C1 is 900 m from a road"):
        follow(AT_SEA)
