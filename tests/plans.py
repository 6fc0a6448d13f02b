"""Quick plans and odd scenarios, for tests of what is done with a plan."""

import numpy as np

from goldenhour.core import Routes
from goldenhour.model.plan import Plan
from goldenhour.travel import NO_ROAD
from tests.support import plan_of, problem_of, random_scenario


def greedy_plan(data):
    """Return a valid plan in which each free ambulance fetches the nearest casualty."""
    problem = problem_of(data)
    people, fleet, sites = problem.casualties, problem.ambulances, problem.hospitals
    everyone = np.arange(problem.casualty_count)
    carry = problem.travel.table_from(people.place, sites.place)
    admits = problem.admits(everyone) & (carry < NO_ROAD)
    beds, colour_beds = sites.beds.copy(), sites.colour_beds.copy()
    waiting = admits.any(axis=1) | ~people.transport
    clock, place = fleet.available_at.astype(float), fleet.place.copy()
    routes = [[] for _ in place]
    while np.isfinite(clock).any():
        unit = clock.argmin()
        drive = problem.travel.seconds(place[unit, None], people.place)
        able = everyone[waiting & fleet.serves[unit, people.crew] & (drive < NO_ROAD)]
        if not len(able):
            clock[unit] = np.inf
            continue
        person = able[drive[able].argmin()]
        waiting[person] = False
        free = np.flatnonzero(
            admits[person] & (beds > 0) & (colour_beds.T[people.colour[person]] > 0)
        )
        if not people.transport[person]:
            routes[unit].append(person)
            clock[unit], place[unit] = clock[unit] + drive[person], people.place[person]
        elif len(free):
            site = free[carry[person, free].argmin()]
            beds[site] -= 1
            colour_beds[site, people.colour[person]] -= 1
            routes[unit] += [person, ~site]
            clock[unit] += drive[person] + people.on_scene[person] + carry[person, site]
            place[unit] = sites.place[site]
    return Plan.model_validate(plan_of(data, Routes.from_lists(routes)))


AWKWARD_NAMES = [
    "</script><script>window.ran = 1</script>",
    "<img src=x onerror='window.ran = 1'>",
    "<b>bold</b> &amp; {{ 1 + 1 }}",
    "<r><t>rich</t></r>",
    "=1+1",
    "@SUM(A1)",
    "بیمارستان امام",
    "007",
    "__proto__",
]


def awkward_scenario():
    """Return a scenario whose text means something to browsers and spreadsheets."""
    return {
        "name": AWKWARD_NAMES[0],
        "start": "2030-02-06T23:58:00",
        "hospitals": [{"id": AWKWARD_NAMES[2], "name": AWKWARD_NAMES[1], "x": 0, "y": 0}],
        "ambulances": [{"id": AWKWARD_NAMES[1], "base": AWKWARD_NAMES[2]}],
        "casualties": [
            {"id": name, "name": name, "x": 3, "y": number, "deadline": 60}
            for number, name in enumerate(AWKWARD_NAMES)
        ],
    }


def without_coordinates():
    data = random_scenario(2, casualties=12, hospitals=3, matrix=True)
    for record in (*data["hospitals"], *data["ambulances"], *data["casualties"]):
        record.pop("x", None)
        record.pop("y", None)
    return data
