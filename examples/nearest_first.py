"""A dispatch policy: each ambulance takes the nearest casualty to the nearest bed, and so on.

Run this file to compare it with two usual rules on an invented region.
"""

from functools import partial

import goldenhour as gh


def nearest_first(task):
    routes = [[] for _ in task.ambulances]
    waiting = [person for person in task.casualties if person.needs_transport]
    while waiting and routes:
        unit = min(task.ambulances, key=lambda each: (len(routes[each.number]), each.available_at))
        route = routes[unit.number]
        casualty = min(waiting, key=partial(task.minutes, route[-1] if route else unit))
        waiting.remove(casualty)
        for hospital in sorted(task.hospitals, key=partial(task.minutes, casualty)):
            route += [casualty, hospital]
            if task.rank(routes):  # None if the hospital has no bed for them
                break
            del route[-2:]
    return routes


if __name__ == "__main__":
    region = gh.generate("region", casualties=40)
    for row in gh.drill(region, [], [nearest_first, "critical-first", "savable-first"]):
        print(row)
