"""Writes the tables of docs/explanation/scaling.md.

python -m benchmarks.scaling [--quick]
"""

import argparse

import goldenhour as gh
from benchmarks.chaos.rig import Rig, wait_until
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.scaling import model, responses
from benchmarks.scaling.costs import RoundCost, poll_cost, round_costs
from goldenhour.farm.presence import worker_slots
from goldenhour.studies.generate import generate


def response_table(rig: Rig, city: gh.Scenario) -> str:
    size, deadline = f"{len(city.casualties):,}", responses.DEADLINE_SECONDS
    with gh.Client(rig.url) as client:
        rows = [
            (
                f"{responses.JOBS_AT_ONCE} jobs of 1,000 casualties at once: the last first plan",
                responses.first_plans(client),
                2,
            ),
            (
                f"A job of 100 behind one of {size}: its first answer from a worker",
                responses.urgent_job(rig, client, city),
                None,
            ),
            (
                f"An orchestrator is killed in a job of {size}: a replica's first plan",
                responses.takeover(rig, client, city, replica=True),
                10,
            ),
            (
                "The same with no replica, and a new one started at once",
                responses.takeover(rig, client, city, replica=False),
                10,
            ),
            (
                f"The only worker is killed in a job of {deadline} s: the final plan",
                responses.final_plan_despite_dead_worker(rig, client),
                1.05 * deadline + 0.3,
            ),
        ]
    wait_until(lambda: not worker_slots(rig.redis))
    rows += [
        ("No worker: `solve` says so", responses.complaint(rig, rig.url, "no worker"), 5),
        ("Redis does not answer: `solve` says so", responses.silent_redis(rig), 5),
    ]
    cells = [(what, f"{seconds:.2f}", target and f"{target:g}") for what, seconds, target in rows]
    return markdown_table(("Case", "Seconds", "Target"), cells)


def cost_table(costs: list[RoundCost], poll: float) -> str:
    header = ("Casualties", "Tasks", "Orchestrator, ms", "each task", "Redis, ms", "each task")
    rows = [
        (
            cost.casualties,
            cost.tasks,
            *(
                f"{1000 * seconds / share:,.2f}"
                for seconds in (cost.orchestrator, cost.redis)
                for share in (1, cost.tasks)
            ),
            round(cost.traffic / 1000),
        )
        for cost in costs
    ]
    table = markdown_table((*header, "Traffic, kB"), rows)
    return f"{table}\n\nA solver's poll costs Redis {poll * 1e6:.0f} µs."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a small city; docs unchanged")
    quick = parser.parse_args().quick
    casualties, copies, rounds = (2000, 2, 1) if quick else (11_500, 10, 3)
    city = generate("city-quake", casualties=casualties)
    cities = generate("city-quake", casualties=casualties, copies=copies)

    with Rig() as rig:
        rig.start()
        [small] = round_costs(rig, generate("city-quake"), [2], 10 * rounds)
        measured = [
            list(round_costs(rig, city, [2, 8] if quick else [2, 8, 32], rounds)),
            list(round_costs(rig, cities, [4, 16] if quick else [64, 256, 512], 1)),
        ]
        poll = poll_cost(rig)
        sections = {
            "machine": f"Measured on {describe_machine()}.",
            "responses": response_table(rig, city),
            "costs": cost_table([small, *measured[0], *measured[1]], poll),
            "model": model.tables(small, measured, poll),
        }
    for name, text in sections.items():
        print(text, end="\n\n")
        if not quick:
            rewrite_section(DOCS / "explanation/scaling.md", name, text)


if __name__ == "__main__":
    main()
