"""What transfers gain where walk-ins swamp some hospitals: `python -m benchmarks.transfers`."""

import argparse
import time
from statistics import mean

import numpy as np

from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes, build_problem, judge, score, service_of
from goldenhour.core.admissions import beds_taken
from goldenhour.core.columns import NO_LIMIT
from goldenhour.core.plan_writer import read_routes
from goldenhour.io.check import check
from goldenhour.model.record import NOWHERE
from goldenhour.model.scenario import Scenario
from goldenhour.planning import local
from goldenhour.planning.draft import Draft
from goldenhour.planning.options import Options
from goldenhour.studies.generate import generate

CASUALTIES = 400
SHARES_OF_WALK_INS = (0.5, 0.8)
WALK_MINUTES = (5, 45)


def swamped_city(seed: int, share: float, transfer: str | None) -> Scenario:
    """Return a crowded city in which this share of the casualties goes to the nearest hospital."""
    city, rng = generate("crowded", casualties=CASUALTIES, seed=seed), np.random.default_rng(seed)
    nearest = build_problem(city).legs.carry.argmin(axis=1)
    walks, minutes = rng.random(CASUALTIES) < share, rng.integers(*WALK_MINUTES, CASUALTIES)
    people = list(city.casualties)
    for n in np.flatnonzero(walks):
        came = {"at_hospital": city.hospitals[nearest[n]].id, "reported_at": int(minutes[n])}
        people[n] = people[n].model_copy(update=came | NOWHERE | {"transfer": transfer})
    return city.model_copy(update={"casualties": tuple(people)})


def searched(scenario: Scenario, seed: int, iterations: int) -> Routes:
    options = Options(iterations=iterations, seed=seed)
    draft = Draft.first(scenario, options, time.monotonic())
    local.improve(draft, options)
    plan = draft.plan(final=True)
    if violations := check(scenario, plan).violations:
        raise RuntimeError(f"the plan breaks a rule: {violations[0]}")
    return read_routes(scenario, plan)


def by_plain_rule(problem: Problem, routes: Routes) -> Routes:
    """Each crew whose trips are done moves the longest waiting to the emptiest hospital.

    That is the one with a bed whose queue ends first. A crew stops once no move gains anything.
    """
    lists, working = routes.to_lists(), list(range(problem.ambulance_count))
    value = score(problem, routes).value
    while working:
        routes = Routes.from_lists(lists)
        service = service_of(problem, routes)
        visited = len(routes.served())
        free_at = np.zeros(problem.ambulance_count)
        np.maximum.at(free_at, routes.drivers()[routes.stops >= 0], service.done[:visited])
        crew = min(working, key=free_at.__getitem__)
        since, care = service.done[visited:], service.care[visited:]
        waiting = service.casualty[visited:][np.argsort(since)][
            care[np.argsort(since)] > free_at[crew]
        ]
        for patient in waiting.tolist():
            tried = [*lists[crew], patient, ~_emptiest(problem, routes, patient)]
            found = judge(problem, Routes.from_lists([*lists[:crew], tried, *lists[crew + 1 :]]))
            if found and found.value > value:
                lists[crew], value = tried, found.value
                break
        else:
            working.remove(crew)
    return Routes.from_lists(lists)


def _emptiest(problem: Problem, routes: Routes, patient: int) -> int:
    service = service_of(problem, routes)
    ends: Ints = np.zeros(problem.hospital_count, np.int64)
    np.maximum.at(ends, service.hospital, service.care.astype(np.int64))
    has_bed = beds_taken(problem, routes).sum(axis=1) < problem.hospitals.beds
    return int(np.where(has_bed & problem.admits(np.array([patient]))[0], ends, NO_LIMIT).argmin())


def _figures(seed: int, share: float, iterations: int) -> list[float]:
    fixed, free = (swamped_city(seed, share, transfer) for transfer in (None, "allowed"))
    problem, without = build_problem(free), searched(fixed, seed, iterations)
    plans = without, by_plain_rule(problem, without), searched(free, seed, iterations)
    moved = [int(problem.may_stay[routes.served()].sum()) for routes in plans[1:]]
    return [score(problem, routes).value for routes in plans] + moved


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--iterations", type=int, default=60_000)
    arguments = parser.parse_args()
    local.prepare()
    rows = []
    for share in SHARES_OF_WALK_INS:
        runs = [_figures(seed, share, arguments.iterations) for seed in range(arguments.seeds)]
        rows.append([f"{share:.0%}", *(float(mean(each)) for each in zip(*runs, strict=True))])
    header = ["Walk-ins", "No transfers", "Plain rule", "Search", "Moved by the rule"]
    method = (
        f"Expected survivors of {CASUALTIES}, as means of {arguments.seeds} generated cities, "
        f"with {arguments.iterations:,} iterations for each plan, on {describe_machine()}."
    )
    print(text := f"{markdown_table([*header, 'Moved by the search'], rows)}\n\n{method}")
    rewrite_section(DOCS / "reference/benchmarks.md", "transfers", text)


if __name__ == "__main__":
    main()
