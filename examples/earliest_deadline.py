"""A solver: add trips by deadline, then swap casualties for as long as there is time.

Run this file to race it on an invented town.
"""

import random
from functools import partial
from itertools import count

import goldenhour as gh


def earliest_deadline(task):
    routes = [[] for _ in task.ambulances]
    for casualty in sorted(task.casualties, key=lambda person: person.deadline):
        nearest = sorted(task.hospitals, key=partial(task.minutes, casualty))[:3]
        trips = [[casualty, site] for site in nearest] if casualty.needs_transport else [[casualty]]
        options = [
            [*routes[:n], routes[n] + trip, *routes[n + 1 :]]
            for n in range(len(routes))
            for trip in trips
        ]
        routes = best_of(task, [routes, *options])
        yield routes
    rng = random.Random(task.seed)
    for step in count():
        if task.time_is_up(step) or len(task.casualties) < 2:
            return
        one, other = rng.sample(task.casualties, 2)
        swapped = [[{one: other, other: one}.get(stop, stop) for stop in each] for each in routes]
        if best_of(task, [routes, swapped]) is swapped:
            yield (routes := swapped)


def best_of(task, options):
    return max(options, key=lambda routes: task.rank(routes) or ())  # None if a rule is broken


if __name__ == "__main__":
    town = gh.generate("crowded", casualties=30)
    plan = gh.solve(town, solvers=[earliest_deadline], executor="local", iterations=500)
    for step in plan.history:
        print(f"{step.solver}: {step.value:.1f} survivors")
