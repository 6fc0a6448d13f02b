"""Who takes part, and on what."""

from typing import NamedTuple

from goldenhour.errors import InputError
from goldenhour.model.record import ObjectiveName
from goldenhour.model.scenario import Scenario
from goldenhour.solvers.registry import check_choice

GOLDENHOUR = "goldenhour"
BIG_CITY = 5000


class Peer(NamedTuple):
    title: str
    package: str
    seeded: bool
    objectives: tuple[ObjectiveName, ...]


PEERS = {
    "pyvrp": Peer("PyVRP", "pyvrp", True, ("saved", "makespan")),
    "vroom": Peer("VROOM", "pyvroom", False, ("saved", "makespan")),
    "ortools": Peer("OR-Tools", "ortools", False, ("saved", "makespan", "triage")),
}
VORONOI_METHODS = ("eddbf", "eddwf", "lpt", "oracle")
MULTI_SEAT_METHODS = ("critical-first", "allocate-schedule")
# Those that their papers found the best. benchmarks.papers runs the others.
SEARCHES = ("grasp-tabu", "tabu")
PAPERS = (*VORONOI_METHODS, *MULTI_SEAT_METHODS, *SEARCHES)
EVERYONE = (GOLDENHOUR, *PEERS, *PAPERS)


def seconds_for(scenario: Scenario) -> float:
    return 30 if len(scenario.casualties) > BIG_CITY else 10


def is_orienteering(scenario: Scenario) -> bool:
    """Whether there is one hospital, one deadline, and a seat for everyone in each ambulance."""
    people = scenario.casualties
    roomy = all(unit.seats >= len(people) for unit in scenario.ambulances)
    return roomy and len(scenario.hospitals) == len({person.deadline for person in people}) == 1


def is_seeded(name: str) -> bool:
    return PEERS[name].seeded if name in PEERS else name in (GOLDENHOUR, *SEARCHES)


def takes_on(name: str, scenario: Scenario) -> bool:
    if name == GOLDENHOUR:
        return True
    if is_orienteering(scenario):
        return name == "pyvrp"
    if name in PEERS:
        return scenario.objective in PEERS[name].objectives
    if name in MULTI_SEAT_METHODS and takes_on(VORONOI_METHODS[0], scenario):
        return False
    try:
        check_choice([name], scenario)
    except InputError:
        return False
    return True
