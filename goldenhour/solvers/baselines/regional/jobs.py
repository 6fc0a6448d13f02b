"""A region in plain lists, which Python reads several times faster than arrays."""

from collections.abc import Iterable

from goldenhour.solvers.baselines.regional.region import ParallelMachines, worth_of
from goldenhour.travel import NO_ROAD

LATE = NO_ROAD
"""In place of a finishing time: somebody would miss their deadline."""


class Jobs:
    """Times the queues of casualties that ambulances fetch, and counts their beds."""

    def __init__(self, region: ParallelMachines) -> None:
        problem, people = region.problem, region.problem.casualties
        self._by_deadline: list[int] = region.jobs.tolist()
        self.fleet = range(problem.ambulance_count)
        self.trip: list[int] = region.trip.tolist()
        self.deadline: list[int] = people.deadline.tolist()
        self.worth: list[float] = worth_of(problem).tolist()
        self.colour: list[int] = people.colour.tolist()
        self.beds = int(problem.hospitals.beds[0])
        self.colour_beds: list[int] = problem.hospitals.colour_beds[0].tolist()
        self.available_at: list[int] = problem.ambulances.available_at.tolist()
        self._reported_at: list[int] = people.reported_at.tolist()
        self._first_done = region.first_done
        self._crew: list[int] = people.crew.tolist()
        self._crews = [
            [ambulance for ambulance, serves in enumerate(column) if serves]
            for column in problem.ambulances.serves.T.tolist()
        ]

    def by_deadline(self) -> list[int]:
        return self._by_deadline

    def longest_first(self) -> list[int]:
        return sorted(self._by_deadline, key=self.trip.__getitem__, reverse=True)

    def ambulances_for(self, casualty: int) -> list[int]:
        return self._crews[self._crew[casualty]]

    def dispensability(self, casualty: int) -> tuple[float, int]:
        """Greatest for whom to give up first: with equal weights, the longest trip."""
        return self.trip[casualty] / self.worth[casualty], casualty

    def done_after(self, ambulance: int, back_at: int | None, casualty: int) -> int:
        """Return when a trip ends, or LATE. `back_at` is None before an ambulance's first."""
        if back_at is None:
            done = int(self._first_done[casualty, ambulance])
        else:
            reported_at = self._reported_at[casualty]
            done = (back_at if back_at > reported_at else reported_at) + self.trip[casualty]
        return done if done <= self.deadline[casualty] else LATE

    def finish(self, ambulance: int, queue: Iterable[int]) -> int | None:
        """Return when a queue ends: LATE unless all in it are on time, and None if it is empty."""
        back_at = None
        for casualty in queue:
            back_at = self.done_after(ambulance, back_at, casualty)
        return back_at
