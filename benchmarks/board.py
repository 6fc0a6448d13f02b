"""How soon a new red's order reaches its crew, with many streams open on a large incident."""

import argparse
import asyncio
import json
import random
import time
from pathlib import Path

import httpx
import numpy as np

from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from goldenhour.farm.embedded import EmbeddedFarm
from tests.browser import chromium
from tests.service import TOKEN, Service, serving

SCENARIO, STREAMS, REDS, SECONDS_APART = "istanbul-8069", 200, 40, 2.5
QUICK_SCENARIO, QUICK_REDS = "istanbul-300", 3


async def order_lags(service: Service, job: str, scenario: dict, reds: int) -> list[float]:
    heard: dict[str, float] = {}
    sent: dict[str, float] = {}
    crews, rng = [unit["id"] for unit in scenario["ambulances"][:STREAMS]], random.Random(0)
    tokens = [service.link(job, "crew", name)["token"] for name in crews]

    async def listen(token: str) -> None:
        headers = {"Authorization": f"Bearer {token}"}
        async with http.stream("GET", f"{job}/stream", headers=headers) as reply:
            async for line in reply.aiter_lines():
                for stop in json.loads(line[6:])["stops"] if line.startswith("data: ") else ():
                    for name in stop["casualties"]:
                        heard.setdefault(name, time.monotonic())

    unlimited = httpx.Limits(max_connections=None)
    async with httpx.AsyncClient(base_url=service.url, limits=unlimited, timeout=60) as http:
        listeners = [asyncio.create_task(listen(token)) for token in tokens]
        await asyncio.sleep(2 * SECONDS_APART)
        for number, crew in enumerate(rng.sample(crews, reds)):
            near, name = rng.choice(scenario["casualties"]), f"red-{number}"
            red = {
                "type": "casualty",
                "id": name,
                "triage": "red",
                "lat": near["lat"],
                "lon": near["lon"],
            }
            # Pinned, so that every red goes to a crew whose stream is open.
            pin = {"type": "pin", "casualty": name, "ambulance": crew, "next": True}
            sent[name] = time.monotonic()
            await http.post(f"{job}/events", json=[red, pin], headers=service.http.headers)
            await asyncio.sleep(SECONDS_APART)
        for listener in listeners:
            listener.cancel()
    return [heard.get(name, np.inf) - moment for name, moment in sent.items()]


def opening_seconds(service: Service, job: str) -> float:
    times = []
    with chromium() as browser:
        for minute in range(1, 6):
            service.http.post(f"{job}/events", json={"type": "clock", "at": minute})
            service.plan(job)
            page, began = browser.new_page(), time.monotonic()
            page.goto(f"{service.url}#token={TOKEN}&job={job.split('/')[-1]}")
            page.wait_for_selector("body[data-drawn]")
            times.append(time.monotonic() - began)
            page.close()
    return float(np.median(times))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--quick", action="store_true", help="a small city, and write nothing")
    asked = parser.parse_args()
    name, reds = (QUICK_SCENARIO, QUICK_REDS) if asked.quick else (SCENARIO, REDS)
    scenario = load_scenarios(None if asked.quick else asked.folder, [name])[name].to_dict()
    with EmbeddedFarm() as farm, serving("--url", farm.url) as service:
        job = service.start_job(scenario, iterations=None, seconds=5)
        lags = asyncio.run(order_lags(service, job, scenario, reds))
        opening = opening_seconds(service, job)
    rows = [
        ["A new red's order reaches its crew, median", "", f"{np.median(lags):.2f} s"],
        ["The same, 95th percentile", "1 s", f"{np.percentile(lags, 95, method='lower'):.2f} s"],
        ["The commander's view of a new plan opens, median of 5", "2 s", f"{opening:.2f} s"],
    ]
    method = (
        f"`python -m benchmarks.board FOLDER`. On {name}, {STREAMS} crews have a stream open, "
        f"and {reds} reds are reported {SECONDS_APART} s apart, each pinned to one of them. The "
        f"farm, the service and the crews share {describe_machine()}."
    )
    print(text := f"{method}\n\n{markdown_table(['What', 'Aim', 'Measured'], rows)}")
    if not asked.quick:
        rewrite_section(DOCS / "reference/benchmarks.md", "board", text)


if __name__ == "__main__":
    main()
