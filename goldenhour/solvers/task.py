"""What a plug-in is given: a planning problem in plain Python objects."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from goldenhour.core import Problem, Routes, judge
from goldenhour.core.columns import COLOURS, NO_LIMIT
from goldenhour.solvers.control import Control
from goldenhour.travel import NO_ROAD


@dataclass(frozen=True)
class TaskCasualty:
    number: int
    triage: str | None
    deadline: float
    """In minutes, and infinite if there is none."""
    reported_at: float
    needs_transport: bool
    seats: int
    stays_at: int | None = None
    """The number of the hospital at which they get care unless they are fetched."""


@dataclass(frozen=True)
class TaskHospital:
    number: int
    beds: float


@dataclass(frozen=True)
class TaskAmbulance:
    number: int
    seats: int
    available_at: float
    available_until: float = math.inf
    """The minute by which its last trip must end."""


TaskStop: TypeAlias = TaskCasualty | TaskHospital
TaskRoutes: TypeAlias = Sequence[Sequence[TaskStop]]
SolverPlugin: TypeAlias = Callable[["Task"], Iterable[TaskRoutes]]
PolicyPlugin: TypeAlias = Callable[["Task"], TaskRoutes]


class Task:
    """A region, or what is left of an incident. Routes are a list of stops for each ambulance.

    A stop is one of `casualties`, or one of `hospitals`, where everyone aboard is handed over.
    """

    def __init__(self, problem: Problem, start: Routes, control: Control) -> None:
        self._problem, self._control = problem, control
        people, fleet = problem.casualties, problem.ambulances
        self.seed = control.seed
        stays_at = dict(zip(*(column.tolist() for column in problem.stays[:2]), strict=True))
        self.casualties = [
            TaskCasualty(
                n,
                COLOURS[people.colour[n]],
                _or_infinite(people.deadline[n]) / 60,
                float(people.reported_at[n]) / 60,
                bool(people.transport[n]),
                int(people.seats[n]),
                stays_at.get(n),
            )
            for n in range(problem.casualty_count)
        ]
        self.hospitals = [
            TaskHospital(n, _or_infinite(beds)) for n, beds in enumerate(problem.hospitals.beds)
        ]
        self.ambulances = [
            TaskAmbulance(
                n,
                int(fleet.seats[n]),
                float(fleet.available_at[n]) / 60,
                _or_infinite(fleet.available_until[n]) / 60,
            )
            for n in range(problem.ambulance_count)
        ]
        self.start: list[list[TaskStop]] = [
            [self.casualties[stop] if stop >= 0 else self.hospitals[~stop] for stop in stops]
            for stops in start.to_lists()
        ]
        """The best routes so far. They keep the rules, and may be empty."""

    def minutes(self, origin: TaskStop | TaskAmbulance, destination: TaskStop) -> float:
        """Return the driving time at the usual speed, which is infinite if there is no way."""
        seconds = int(
            self._problem.travel.seconds(self._place(origin), self._place(destination))[0]
        )
        return math.inf if seconds >= NO_ROAD else seconds / 60

    def may_serve(self, ambulance: TaskAmbulance, casualty: TaskCasualty) -> bool:
        """Return whether the crew may fetch or treat the casualty."""
        crew = self._problem.casualties.crew[casualty.number]
        return bool(self._problem.ambulances.serves[ambulance.number, crew])

    def may_take(self, hospital: TaskHospital, casualty: TaskCasualty) -> bool:
        """Return whether the hospital suits their age and needs, and starts with a bed for them."""
        return bool(self._problem.admits(np.array([casualty.number]))[0, hospital.number])

    def rank(self, routes: TaskRoutes) -> tuple[float, ...] | None:
        """Return what is greater for better routes, or None if they break a rule."""
        score = judge(self._problem, in_arrays(routes))
        return None if score is None else tuple(score.rank)

    def time_is_up(self, iterations_done: int = 0) -> bool:
        """Return whether the solver must stop, now that it has made so many steps."""
        return self._control.should_stop(iterations_done)

    def _place(self, record: TaskStop | TaskAmbulance) -> np.ndarray:
        problem = self._problem
        if isinstance(record, TaskAmbulance):
            return problem.ambulances.place[[record.number]]
        group = problem.casualties if isinstance(record, TaskCasualty) else problem.hospitals
        return group.place[[record.number]]


def in_arrays(routes: TaskRoutes) -> Routes:
    return Routes.from_lists(
        [
            [s.number if isinstance(s, TaskCasualty) else ~s.number for s in stops]
            for stops in routes
        ]
    )


def _or_infinite(number: int) -> float:
    return math.inf if number >= NO_LIMIT else float(number)
