"""Travel times on a large generated network."""

import os
import resource
import tempfile
import time
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import psutil

import goldenhour as gh
from goldenhour.core import build_problem
from goldenhour.travel.roads.cache import network_bytes

_STEP_DEGREES = 0.0006
_SAMPLE_SECONDS = 0.25
_ARTERIAL_EVERY = 10
_ONEWAY = ("no", "yes", "no", "-1")


class Effort(NamedTuple):
    nodes: int
    junctions: int
    reading: float
    searching: float
    gigabytes: float


def measure(nodes: int, bends: int, hospitals: int, casualties: int) -> Effort:
    """Time a grid of about so many nodes, with `bends` of them in each side of a block."""
    side = round((nodes / (1 + 2 * bends)) ** 0.5 + 0.5)
    with tempfile.TemporaryDirectory() as folder, get_context("spawn").Pool(1) as pool:
        extract = Path(folder, "grid.osm.pbf")
        written = _write_grid(extract, side, bends)
        degrees = (side - 1) * (bends + 1) * _STEP_DEGREES
        timing = pool.apply_async(_time, [extract, degrees, hospitals, casualties])
        sampled = 0.0
        while not timing.ready():
            sampled = max(sampled, _gigabytes_of_descendants())
            timing.wait(_SAMPLE_SECONDS)
        reading, searching, own_peak = timing.get()
        return Effort(written, side**2, reading, searching, max(own_peak, sampled))


def _gigabytes_of_descendants() -> float:
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e9


def _write_grid(path: Path, side: int, bends: int) -> int:
    """Write uneven streets, of which every other is one-way and every tenth is a main road."""
    span = (side - 1) * (bends + 1) + 1
    ids = 1 + np.arange(span * span).reshape(span, span)
    streets = np.concatenate([ids[:: bends + 1], ids.T[:: bends + 1]])
    used = np.unique(streets)
    points = np.column_stack(np.divmod(used - 1, span)).astype(float)
    points = (points + np.random.default_rng(0).uniform(-0.2, 0.2, points.shape)) * _STEP_DEGREES
    text = path.with_name("grid.opl")
    with text.open("w") as file:
        for node, (lon, lat) in zip(used.tolist(), points.tolist(), strict=True):
            file.write(f"n{node} x{lon:.7f} y{lat:.7f}\n")
        for number, street in enumerate(streets.tolist()):
            kind = "residential" if number % _ARTERIAL_EVERY else "primary"
            tags = f"highway={kind},oneway={_ONEWAY[number % len(_ONEWAY)]}"
            file.write(f"w{number + 1} T{tags} N{','.join(f'n{node}' for node in street)}\n")
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(text, writer)
    return len(used)


def _time(extract: Path, degrees: float, hospitals: int, casualties: int) -> tuple[float, ...]:
    os.environ["XDG_CACHE_HOME"] = str(extract.parent)
    points = np.random.default_rng(1).uniform(0, degrees, (hospitals + casualties, 2)).tolist()
    places = [{"id": f"P{n}", "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(points)]
    scenario = gh.Scenario.model_validate(
        {
            "travel": {"metric": "roads", "osm": str(extract)},
            "hospitals": places[:hospitals],
            "ambulances": [{"id": site["id"], "base": site["id"]} for site in places[:hospitals]],
            "casualties": [place | {"deadline": 60} for place in places[hospitals:]],
        }
    )
    began = time.monotonic()
    network_bytes(str(extract))
    read = time.monotonic()
    build_problem(scenario)
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return read - began, time.monotonic() - read, kilobytes / 1e6
