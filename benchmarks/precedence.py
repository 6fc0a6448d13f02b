"""Revises a live incident on a farm that is busy with batch jobs.

python -m benchmarks.precedence [--quick]
"""

import argparse
import statistics
import time

import goldenhour as gh
from benchmarks.chaos.rig import wait_until
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from goldenhour.farm.embedded import EmbeddedFarm
from goldenhour.studies.generate import generate

BATCH_JOBS = 40
REVISIONS = 5
SECONDS = 2
PAUSE_SECONDS = 1
"""Between revisions, so that the other jobs have the workers again when each begins."""
NEW_CASUALTIES = 20
_WHOLE = generate("city-quake", casualties=400).model_copy(update={"objective": "survivors"})
LATER = _WHOLE.casualties[: REVISIONS * NEW_CASUALTIES]
CITY = _WHOLE.model_copy(update={"casualties": _WHOLE.casualties[len(LATER) :]})


def revise(client: gh.Client, *, background: bool) -> tuple[str, float, float]:
    """Return how many revisions the search improved, by how much, and the wait for a repair."""
    start = gh.solve(CITY, iterations=2000, executor="local")
    job = client.submit(
        CITY, seconds=SECONDS, warm_start=start, confirm=True, background=background
    )
    job.result()
    gains, waits = [], []
    for revision in range(REVISIONS):
        time.sleep(PAUSE_SECONDS)
        news = [{"type": "casualty", **each.to_dict()} for each in LATER[revision::REVISIONS]]
        began = time.monotonic()
        number = job.send_all(news)[-1].number
        repaired = next(status for status in job.progress() if status.events == number)
        waits.append(time.monotonic() - began)
        gains.append(job.result().value - repaired.value)
    job.delete()
    improved = f"{sum(gain > 0 for gain in gains)} of {len(gains)}"
    return improved, sum(gains), round(1000 * statistics.median(waits))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave the docs unchanged")
    quick = parser.parse_args().quick
    with EmbeddedFarm(workers=2) as farm, gh.Client(farm.url) as client:
        rows = [("Alone", *revise(client, background=False))]
        cities = (generate("city-quake", seed, casualties=300) for seed in range(BATCH_JOBS))
        batch = [client.submit(city, seconds=3600) for city in cities]
        wait_until(lambda: all(job.status().plans for job in batch))
        rows.append((f"Beside {BATCH_JOBS} jobs", *revise(client, background=False)))
        rows.append(("The same, as a `background` job", *revise(client, background=True)))
    header = (
        "The incident",
        "Revisions improved",
        "Survivors gained",
        "Median ms to a repaired plan",
    )
    text = f"{markdown_table(header, rows)}\n\nMeasured on {describe_machine()}."
    print(text)
    if not quick:
        rewrite_section(DOCS / "how-to/cluster.md", "precedence", text)


if __name__ == "__main__":
    main()
