"""An exercise on the board: an invented town, with reports that keep coming in."""

import random
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from goldenhour.api.server import listening, run
from goldenhour.cli.stopping import until_stopped
from goldenhour.client import Client
from goldenhour.farm.connection import connect
from goldenhour.farm.settings import LOOPBACK
from goldenhour.io.read import read_event, read_scenario
from goldenhour.studies.exercise.scripts import Script
from goldenhour.studies.exercise.simulator import start_exercise

PACE = 15
MINUTES_OF_NEWS = 60
_HOSPITALS = (
    ("Harbour General", -3.5, -2.5, 90, 14),
    ("University Hospital", 2.5, 2.0, 140, 22),
    ("Hill Clinic", -2.0, 3.5, 25, 4),
    ("Eastern Infirmary", 5.5, -2.5, 60, 8),
)
_SITES = ("Market", "School", "Station", "Stadium", "Mill", "Library", "Docks", "Theatre", "Park")
_DISTRICTS = {
    "Harbour": [(-7, -5), (0, -5), (1, 0), (-7, 1)],
    "The Hill": [(-7, 1), (1, 0), (0, 5), (-7, 5)],
    "Old Town": [(1, 0), (8, -1), (8, 5), (0, 5)],
    "Eastside": [(0, -5), (8, -5), (8, -1), (1, 0)],
}


def show_board(url: str | None, workers: int | None, port: int, seed: int) -> None:
    rng = random.Random(seed)
    town, news = read_scenario(_town(rng)), islice(_news(rng), MINUTES_OF_NEWS)
    events = tuple(read_event(event | {"at": minute}) for minute, event in enumerate(news, 1))
    with (
        until_stopped(),
        listening(LOOPBACK, port) as listener,
        Client(url, workers=workers) as farm,
        connect(farm.url) as redis,
    ):
        job = start_exercise(farm, redis, Script(town, events), pace=PACE, seed=seed)
        try:
            run(farm.url, listener, LOOPBACK, job.id)
        finally:
            farm.job(job.id).delete()


def _somewhere(rng: random.Random) -> dict[str, float]:
    return {"x": round(rng.triangular(-7, 8), 2), "y": round(rng.triangular(-5, 5), 2)}


def _site(name: str, rng: random.Random) -> dict[str, Any]:
    counts = {"red": rng.randint(2, 8), "yellow": rng.randint(5, 14), "green": rng.randint(0, 6)}
    return {"id": name.lower(), "name": name, "counts": counts, **_somewhere(rng)}


def _town(rng: random.Random) -> dict[str, Any]:
    columns = ("name", "x", "y", "beds", "bays")
    colours = rng.choices(("red", "yellow", "green", "black"), (6, 10, 3, 1), k=90)
    return {
        "name": "Earthquake in an invented town",
        "objective": "survivors",
        "start": "09:00",
        "travel": {"metric": "euclidean", "speed_kmh": 35},
        "triage": {"red": {"on_scene": 3, "treatment": 30}, "yellow": {"treatment": 15}},
        "hospitals": [
            {"id": f"H{n}", **dict(zip(columns, row, strict=True))}
            for n, row in enumerate(_HOSPITALS, 1)
        ],
        "ambulances": [{"id": f"A{n + 1}", "base": f"H{n % 4 + 1}", "seats": 2} for n in range(16)],
        "sites": [_site(name, rng) for name in _SITES[:5]],
        "casualties": [
            {"id": f"C{n}", "triage": colour, **_somewhere(rng)}
            for n, colour in enumerate(colours, 1)
        ],
        "districts": [{"name": name, "rings": [ring]} for name, ring in _DISTRICTS.items()],
    }


def _news(rng: random.Random) -> Iterator[dict[str, Any]]:
    sites = iter(_SITES[5:])
    for minute in count(1):
        if minute == 12:
            yield {"type": "hospital", "id": "H3", "status": "full"}
        elif minute == 20:
            yield {"type": "ambulance", "id": "A7", "in_service": False}
        elif minute % 8 == 0 and (name := next(sites, None)):
            yield {"type": "site", **_site(name, rng)}
        else:
            colour = rng.choice(("red", "yellow", "yellow"))
            yield {"type": "casualty", "id": f"N{minute}", "triage": colour, **_somewhere(rng)}
