"""How soon a new red's order reaches its crew, while a large incident's crews send positions."""

import argparse
import asyncio
import json
import math
import random
import ssl
import time
from pathlib import Path

import httpx
import numpy as np

from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from goldenhour.farm.embedded import EmbeddedFarm
from tests.browser import chromium
from tests.service import TOKEN, Service, serving

SCENARIO, CREWS, REDS, SECONDS_APART = "istanbul-8069", 200, 40, 2.5
QUICK_SCENARIO, QUICK_REDS = "istanbul-300", 3
FIX_SECONDS, VIEW_SECONDS, OPENINGS = 10, 1, 5
DEGREES_A_FIX = 0.001
"""About 40 km/h."""
_TLS = ssl.create_default_context()
"""Unused on loopback, but every client would otherwise load its own."""


def client_for(service: Service, token: str) -> httpx.AsyncClient:
    """Each has its own, since one pool of hundreds of connections costs more than the service."""
    return httpx.AsyncClient(
        base_url=service.url,
        headers={"Authorization": f"Bearer {token}"},
        # A connection that is used again just as the service closes it would fail.
        limits=httpx.Limits(max_keepalive_connections=0),
        timeout=60,
        trust_env=False,
        verify=_TLS,
    )


class Crew:
    """A phone that hears its orders, and drives towards its next stop."""

    def __init__(self, service: Service, job: str, name: str, start: dict) -> None:
        self.name, self.job = name, job
        self.http = client_for(service, service.link(job, "crew", name)["token"])
        self.place = self.goal = (start["lat"], start["lon"])
        self.heard: dict[str, float] = {}

    async def listen(self) -> None:
        async with self.http.stream("GET", f"{self.job}/stream") as reply:
            async for line in reply.aiter_lines():
                stops = json.loads(line[6:])["stops"] if line.startswith("data: ") else ()
                self.goal = (stops[0]["lat"], stops[0]["lon"]) if stops else self.goal
                for name in (name for stop in stops for name in stop["casualties"]):
                    self.heard.setdefault(name, time.monotonic())

    async def drive(self, delay: float) -> None:
        await asyncio.sleep(delay)
        while True:
            due = time.monotonic() + FIX_SECONDS
            share = DEGREES_A_FIX / max(math.dist(self.place, self.goal), DEGREES_A_FIX)
            lat, lon = (a + share * (b - a) for a, b in zip(self.place, self.goal, strict=True))
            self.place = lat, lon
            fix = {"type": "position", "ambulance": self.name, "lat": lat, "lon": lon}
            reply = await self.http.post(f"{self.job}/events", json=fix)
            reply.raise_for_status()
            await asyncio.sleep(due - time.monotonic())


async def command(http: httpx.AsyncClient, job: str, sizes: list[int]) -> None:
    """Ask for the view as an open board does, and note the size of each reply."""
    version = ""
    while True:
        reply = await http.get(f"{job}/view", params={"since": version})
        sizes.append(reply.num_bytes_downloaded)
        version = reply.json()["version"]
        await asyncio.sleep(VIEW_SECONDS)


async def order_lags(
    http: httpx.AsyncClient, job: str, crews: list[Crew], scenario: dict, reds: int
) -> list[float]:
    rng, sent = random.Random(0), []
    for number, crew in enumerate(rng.sample(crews, reds)):
        near, name = rng.choice(scenario["casualties"]), f"red-{number}"
        red = {"type": "casualty", "id": name, "triage": "red"}
        red |= {"lat": near["lat"], "lon": near["lon"]}
        # Pinned, so that every red goes to a crew whose stream is open.
        pin = {"type": "pin", "casualty": name, "ambulance": crew.name, "next": True}
        sent.append((crew, name, time.monotonic()))
        await http.post(f"{job}/events", json=[red, pin])
        await asyncio.sleep(SECONDS_APART)
    return [crew.heard.get(name, np.inf) - moment for crew, name, moment in sent]


def opening_seconds(service: Service, job: str) -> float:
    times = []
    with chromium() as browser:
        for _ in range(OPENINGS):
            page, began = browser.new_page(), time.monotonic()
            page.goto(f"{service.url}#token={TOKEN}&job={job.split('/')[-1]}")
            page.wait_for_selector("body[data-drawn]", state="attached")
            page.wait_for_selector(".map-marker", state="attached")
            times.append(time.monotonic() - began)
            page.close()
    return float(np.median(times))


async def measure(service: Service, scenario: dict, reds: int) -> list[list[str]]:
    job = service.start_job(scenario, iterations=None, seconds=5, confirm=True, wall_clock=True)
    bases = {site["id"]: site for site in scenario["hospitals"]}
    fleet, sizes = scenario["ambulances"][:CREWS], list[int]()
    crews = [Crew(service, job, u["id"], u if "lat" in u else bases[u["base"]]) for u in fleet]
    async with client_for(service, TOKEN) as http, asyncio.TaskGroup() as group:
        background = [group.create_task(command(http, job, sizes))]
        for number, crew in enumerate(crews):
            delay = FIX_SECONDS * number / len(crews)
            background += map(group.create_task, (crew.listen(), crew.drive(delay)))
        await asyncio.sleep(FIX_SECONDS)
        lags = await order_lags(http, job, crews, scenario, reds)
        opening = await asyncio.to_thread(opening_seconds, service, job)
        for task in background:
            task.cancel()
    return [
        ["A new red's order reaches its crew, median", "", f"{np.median(lags):.2f} s"],
        ["The same, 95th percentile", "1 s", f"{np.percentile(lags, 95, method='lower'):.2f} s"],
        [f"The commander's view opens, median of {OPENINGS}", "2 s", f"{opening:.2f} s"],
        ["Its first reply, compressed", "", f"{sizes[0] / 1000:.0f} kB"],
        ["Each later reply, median", "", f"{np.median(sizes[1:]) / 1000:.0f} kB"],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--quick", action="store_true", help="a small city, and write nothing")
    asked = parser.parse_args()
    name, reds = (QUICK_SCENARIO, QUICK_REDS) if asked.quick else (SCENARIO, REDS)
    scenario = load_scenarios(None if asked.quick else asked.folder, [name])[name].to_dict()
    with EmbeddedFarm() as farm, serving("--url", farm.url) as service:
        rows = asyncio.run(measure(service, scenario, reds))
    method = (
        f"`python -m benchmarks.board FOLDER`. On {name}, by the wall clock, {CREWS} crews have a "
        f"stream open and send a position every {FIX_SECONDS} s, and a commander's view is open. "
        f"{reds} reds are reported {SECONDS_APART} s apart, each pinned to one of the crews. The "
        "view is then opened in a browser with an empty cache, until its map is drawn. The farm, "
        f"the service, the crews and the browser share {describe_machine()}."
    )
    print(text := f"{method}\n\n{markdown_table(['What', 'Aim', 'Measured'], rows)}")
    if not asked.quick:
        rewrite_section(DOCS / "reference/benchmarks.md", "board", text)


if __name__ == "__main__":
    main()
