"""Every solver, and what it can handle. Each is the module of its name in its package."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.metadata import entry_points
from typing import Any, Literal, NamedTuple, get_args

from goldenhour.errors import InputError
from goldenhour.model.record import ObjectiveName
from goldenhour.model.scenario import Scenario


class Solver(NamedTuple):
    package: str
    role: Literal["heuristic", "search", "exact", "bound", "finish"]
    """A heuristic gives one answer and ends; a search improves for as long as it is let."""
    objectives: tuple[ObjectiveName, ...] = get_args(ObjectiveName)
    regional: bool = False
    """It schedules single trips to one hospital: one seat, and nobody treated on scene."""


SOLVERS = {
    "insertion": Solver("lns", "heuristic"),
    "ruin-recreate": Solver("lns", "search"),
    "cpsat": Solver("exact", "exact"),
    "dp": Solver("exact", "exact"),
    "relaxation": Solver("bounds", "bound"),
    "last-pass": Solver("lns", "finish"),
    "eddbf": Solver("baselines", "heuristic", ("saved",), regional=True),
    "eddwf": Solver("baselines", "heuristic", ("saved",), regional=True),
    "lpt": Solver("baselines", "heuristic", ("saved",), regional=True),
    "oracle": Solver("baselines", "heuristic", ("saved",), regional=True),
    "critical-first": Solver("baselines", "heuristic", ("saved",)),
    "allocate-schedule": Solver("baselines", "search", ("saved",)),
    "grasp": Solver("baselines", "search", ("makespan",)),
    "grasp-tabu": Solver("baselines", "search", ("makespan",)),
    "nearest-2opt": Solver("baselines", "heuristic", ("triage",)),
    "genetic": Solver("baselines", "search", ("triage",)),
    "tabu": Solver("baselines", "search", ("triage",)),
}
DEFAULT_SOLVERS = ("last-pass", "insertion", "relaxation", "ruin-recreate", "eddbf", "cpsat", "dp")
"""They compile side by side in this order, so those that share the fewest kernels come first."""


PLUGINS: dict[str, Callable[[], Any]] = {}
"""What loads each solver from another package."""


def register(name: str, load: Callable[[], Any]) -> str:
    name = name.lower().replace("_", "-")
    if name in SOLVERS and name not in PLUGINS:
        raise InputError(f"solvers: {name} is the name of a built-in solver; rename the plug-in")
    SOLVERS[name], PLUGINS[name] = Solver("plugins", "heuristic"), load
    return name


for _entry in entry_points(group="goldenhour.solvers"):
    with suppress(InputError):
        register(_entry.name, _entry.load)


def check_choice(names: Sequence[str], scenario: Scenario) -> None:
    """Raise an InputError that names each solver that is unknown or cannot handle the scenario."""
    problems = [problem for name in names if (problem := _objection(name, scenario))]
    if problems:
        able = ", ".join(name for name in _racers() if not _objection(name, scenario))
        raise InputError(*(f"solvers: {problem}. Choose from {able}." for problem in problems))


def _racers() -> list[str]:
    return [name for name, solver in SOLVERS.items() if solver.role not in ("bound", "finish")]


def _objection(name: str, scenario: Scenario) -> str | None:
    if name not in _racers():
        return f"there is no solver {name!r}"
    if scenario.objective not in SOLVERS[name].objectives:
        return f"{name} cannot handle the objective {scenario.objective}"
    if SOLVERS[name].package == "baselines":
        if any(unit.flight_kmh or unit.speed_factor != 1 for unit in scenario.ambulances):
            return f"{name} cannot handle helicopters, or ambulances with a speed_factor"
        if any(scenario.completed(person).seats > 1 for person in scenario.casualties):
            return f"{name} cannot handle casualties who take several seats"
        if any(unit.available_until is not None for unit in scenario.ambulances):
            return f"{name} cannot handle shifts that end"
        if any(person.at_hospital for person in scenario.casualties):
            return f"{name} cannot handle casualties who are in a hospital"
    if SOLVERS[name].regional:
        if any(unit.seats > 1 for unit in scenario.ambulances):
            return f"{name} cannot handle ambulances with several seats"
        if not all(person.needs_transport for person in scenario.casualties):
            return f"{name} cannot handle casualties who are treated on scene"
    return None
