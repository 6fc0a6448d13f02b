"""A hospital for each casualty, or NOBODY: the routers cannot choose one under bed limits."""

from itertools import pairwise

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes
from goldenhour.core.columns import COLOURS, NOBODY
from goldenhour.travel import NO_ROAD


def shortest_trips_first(problem: Problem) -> Ints:
    """Where many must be left, the beds go to those who are cheapest to save."""
    wanted = problem.casualties.transport & problem.at_stake
    allowed = problem.admits(np.arange(problem.casualty_count)) & wanted[:, None]
    carry = problem.travel.table_from(problem.casualties.place, problem.hospitals.place)
    seconds = np.where(allowed, carry + problem.hospitals.handover, NO_ROAD)
    beds, wards = problem.hospitals.beds.copy(), problem.hospitals.colour_beds.copy()
    chosen = np.full(len(seconds), NOBODY)
    for casualty in np.argsort(seconds.min(axis=1, initial=NO_ROAD), kind="stable"):
        colour = problem.casualties.colour[casualty]
        drives = np.where((beds > 0) & (wards[:, colour] > 0), seconds[casualty], NO_ROAD)
        if drives.min(initial=NO_ROAD) < NO_ROAD:
            hospital = chosen[casualty] = drives.argmin()
            beds[hospital] -= 1
            wards[hospital, colour] -= 1
    return chosen


def least_driving(problem: Problem, routes: Routes) -> Ints:
    """Admit the most, at the least time from each, by their hospital, to the next on a route."""
    people, hospitals = problem.casualties, problem.hospitals
    carry = problem.travel.table_from(people.place, hospitals.place)
    fetch = problem.travel.table_to(people.place, hospitals.place)
    cost = carry + hospitals.handover
    for stops in routes.to_lists():
        for person, following in pairwise(stop for stop in stops if stop >= 0):
            cost[person] += fetch[following]
    everyone = np.arange(problem.casualty_count)
    person, site = np.nonzero(
        problem.admits(everyone) & people.transport[:, None] & (carry < NO_ROAD)
    )

    # Each casualty flows to a hospital's ward for their colour, to the hospital, and to the sink.
    wards = len(everyone) + np.arange(hospitals.colour_beds.size).reshape(-1, len(COLOURS))
    doors = len(everyone) + wards.size + np.arange(problem.hospital_count)
    sink = len(everyone) + wards.size + len(doors)
    flow = SimpleMinCostFlow()
    add_arcs = flow.add_arcs_with_capacity_and_unit_cost
    choices = add_arcs(person, wards[site, people.colour[person]], 1, cost[person, site])
    add_arcs(wards, doors[:, None], hospitals.colour_beds, 0)
    add_arcs(doors, sink, hospitals.beds, 0)
    flow.set_nodes_supplies(everyone, 1)
    flow.set_node_supply(sink, -len(everyone))
    flow.solve_max_flow_with_min_cost()

    taken = flow.flows(choices) > 0
    chosen = np.full(problem.casualty_count, NOBODY)
    chosen[person[taken]] = site[taken]
    return chosen
