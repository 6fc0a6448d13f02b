"""A solver: try the casualties by deadline, and keep each trip that makes the plan better.

Run this file to race it on an invented region.
"""

from functools import partial

import goldenhour as gh


def earliest_deadline(task):
    routes = [[] for _ in task.ambulances]
    best = task.rank(routes)
    for casualty in sorted(task.casualties, key=lambda person: person.deadline):
        if task.time_is_up():
            return
        nearest = sorted(task.hospitals, key=partial(task.minutes, casualty))[:3]
        trips = [[casualty, site] for site in nearest] if casualty.needs_transport else [[casualty]]
        options = [
            [*routes[:n], routes[n] + trip, *routes[n + 1 :]]
            for n in range(len(routes))
            for trip in trips
        ]
        for option in options:
            rank = task.rank(option)  # None if a rule is broken
            if rank and rank > best:
                routes, best = option, rank
        yield routes


if __name__ == "__main__":
    region = gh.generate("region", casualties=40)
    plan = gh.solve(region, solvers=[earliest_deadline], executor="local", regions_only=True)
    print(plan, plan.regions, plan.notes)
