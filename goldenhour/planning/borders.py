"""Step 4: rounds of search that ignore the borders."""

import itertools
import math
from collections.abc import Iterator, Sequence

from numpy.random import Generator

from goldenhour.core import Routes, Subproblem, merge, score, service_of
from goldenhour.core.columns import NO_LIMIT
from goldenhour.planning.budget import STEP_SECONDS, Budget, Effort
from goldenhour.planning.cut import Cutter
from goldenhour.planning.executor import CROWDED_SLICE_SECONDS, Executor, Racer
from goldenhour.planning.experience import Experience
from goldenhour.planning.incumbent import Incumbent
from goldenhour.planning.race import CELLS_AT_THE_MOST, Race
from goldenhour.planning.repair import repair

# A problem with more driving times than this is cut, even for a single pass over it.
CELLS_IN_A_PIECE = 16_000_000
# A search gains from a small group's fitting in the cache, and loses what crosses its edge.
GROUP_CASUALTIES = 6000
CHAINED_GROUP_CASUALTIES = 1000
FEWEST_GROUP_ROUTES = 6
FEWEST_GROUP_CASUALTIES = 200
FEWEST_GROUP_QUEUES = 20

# Each round has to be set up, and each new cut lets other routes meet.
ROUNDS = 10
# A cut also decides which group may send a queue more patients, so it must change more often.
ROUNDS_OF_GROUPS_WITH_QUEUES = 25
SHORTEST_ROUND_SECONDS = 0.2
FIRST_ROUND_SECONDS = 0.5
SET_UP_SECONDS_EACH = 5e-6
FEWEST_STEPS_EACH = 12
"""A slice lasts for about this many steps for each casualty, or it is not worth setting up."""
# Workers wait while the orchestrator deals with each task, so a larger farm gets longer slices.
SLICE_SECONDS_A_WORKER = 0.025
LONGEST_SLICE_SECONDS = 3.0
LONGEST_PASS_SECONDS = 10.0
# Under a budget of iterations the cut must not depend on the farm, so this stands in for it.
NOMINAL_SLOTS = 4
FEWEST_SLICE_ITERATIONS = 20_000
MOST_MERGED_SINGLY = 16
# A round counts on a worker that becomes free within this share of it.
LATE_START_SHARE = 0.35


class Borders:
    def __init__(
        self,
        executor: Executor,
        best: Incumbent,
        rng: Generator,
        names: Sequence[str],
        experience: Experience,
    ) -> None:
        """`names` are the hospitals' ids."""
        self._names, self._experience = names, experience
        self._executor = executor
        self._best = best
        self._problem = problem = best.problem
        self._rng = rng
        self._cutter = Cutter(problem, rng)
        self._whole = Subproblem.whole(problem)
        self._group_size = CHAINED_GROUP_CASUALTIES if problem.chained else GROUP_CASUALTIES
        self._current, self._proven_before = best.routes, False

    def run_over_all(self, solver: str, routes: Routes, budget: Budget, share: float = 1) -> None:
        """Run a solver once over the problem, in as few subproblems as workers can hold.

        It is told to take a share of the budget, and is waited for if it cannot stop so soon.
        """
        problem = self._problem
        if self._whole.table_cells(problem) <= CELLS_IN_A_PIECE:
            subproblems = [self._whole]
        else:
            subproblems = self._cut(
                routes, math.ceil(problem.casualty_count / self._group_size / 2)
            )
        effort = budget.part(share).split(1, 1, LONGEST_PASS_SECONDS)
        racers = self._racers(subproblems, routes, [solver], effort)
        try:
            self._executor.run(racers, budget)
        finally:
            self.merge_in(routes, racers)

    def merge_in(self, routes: Routes, racers: list[Racer]) -> None:
        """End the racers' races, and offer the routes with their best findings merged in."""
        races = [racer.race for racer in racers]
        self._executor.close(races)
        won = [race for race in races if race.winner]
        if not won:
            return
        answers = [(race.subproblem, race.routes) for race in won]
        merged = merge(routes, answers)
        self._best.offer(merged, str(won[0].winner))
        if self._problem.queues and len(won) > 1 and self._best.routes is not merged:
            self._merge_one_by_one(routes, answers, str(won[0].winner))

    def _merge_one_by_one(
        self, routes: Routes, answers: list[tuple[Subproblem, Routes]], solver: str
    ) -> None:
        """Two groups may have counted on the same free bay. Drop each that does harm."""
        standing = score(self._problem, routes)
        for answer in answers[:MOST_MERGED_SINGLY]:
            merged = merge(routes, [answer])
            if (found := self._best.offer(merged, solver)) and found.rank > standing.rank:
                routes, standing = merged, found

    def search(self, solvers: list[str], budget: Budget, cooled: float) -> Iterator[None]:
        """Anneal from the best routes over the whole budget, and yield after each round.

        `cooled` is how far into its schedule the annealing begins, from 0 to 1. A proof ends the
        search, unless it came before: then only ties are left to settle.
        """
        self._current, self._proven_before = self._best.routes, self._best.proven
        for groups, effort in self._rounds(budget, len(solvers)):
            solvers = [solver for solver in solvers if solver not in self._executor.failures]
            if not solvers or self._newly_proven():
                return
            begin, end = (1 - (1 - cooled) * (1 - point) for point in effort.stretch)
            effort = effort._replace(stretch=(begin, end))
            race = self._race_whole if self._raced_whole() else self._race_groups
            self._experience.learn(self._names, race(solvers, groups, effort, budget))
            solvers = solvers[1:] + solvers[:1]
            yield

    def _newly_proven(self) -> bool:
        return self._best.proven and not self._proven_before

    def _race_whole(
        self, solvers: list[str], racers: int, effort: Effort, budget: Budget
    ) -> list[Race]:
        """Every racer takes the whole problem, and all go on from the one that ends best."""
        entrants = self._racers([self._whole] * racers, self._current, solvers, effort)
        try:
            self._executor.run(entrants, budget, enough=self._newly_proven)
        finally:
            self._executor.close([racer.race for racer in entrants])
            for racer in entrants:
                self.merge_in(self._current, [racer])
        ends = [(race.last_score.rank, race) for race, *_ in entrants if race.last_score]
        if not ends:
            return []
        _, leader = max(ends, key=lambda end: end[0])
        self._current = leader.last
        return [leader]

    def _race_groups(
        self, solvers: list[str], groups: int, effort: Effort, budget: Budget
    ) -> list[Race]:
        racers = self._racers(self._cut(self._current, groups), self._current, solvers, effort)
        if not racers:
            self._executor.failures |= dict.fromkeys(solvers, "the routes are too long to search")
        try:
            self._executor.run(racers, budget, enough=self._newly_proven)
        finally:
            self.merge_in(self._current, racers)
        races = [racer.race for racer in racers]
        self._current = self._going_on_from(races)
        return races

    def _going_on_from(self, races: list[Race]) -> Routes:
        """Merge where the groups' searches stopped, unless they undo each other's gains."""
        problem, before = self._problem, self._current
        merged = merge(before, [(race.subproblem, race.last) for race in races])
        if not problem.queues or not problem.objective.maximises:
            return merged
        gains = {
            race: race.last_score.value - score(race.problem, race.subproblem.inward(before)).value
            for race in races
            if race.last_score
        }
        if problem.stays.until_care.any():
            # One group's transfers may have brought forward the turn of another's.
            merged = repair(problem, merged)
        leader = max(gains, key=gains.__getitem__, default=None)
        together = score(problem, merged).value - score(problem, before).value
        if leader and together < gains[leader] < sum(gains.values()):
            return repair(problem, merge(before, [(leader.subproblem, leader.last)]))
        return merged

    def _raced_whole(self) -> bool:
        return self._most_groups() < 2 and self._problem.casualty_count <= 2 * self._group_size

    def _most_groups(self) -> int:
        problem = self._problem
        # Groups that share queues spoil each other's gains, so each needs hospitals of its own.
        by_queues = problem.hospital_count // FEWEST_GROUP_QUEUES if problem.queues else NO_LIMIT
        return min(
            problem.ambulance_count // FEWEST_GROUP_ROUTES,
            problem.casualty_count // FEWEST_GROUP_CASUALTIES,
            by_queues,
        )

    def _tasks(self, slots: int, solvers: int) -> int:
        """Return how many tasks a round has: enough to be small, and to keep all slots busy."""
        if self._raced_whole():
            return max(slots, solvers)
        needed = math.ceil(self._problem.casualty_count / self._group_size)
        return max(needed, min(math.ceil(needed / slots) * slots, self._most_groups()))

    def _rounds(self, budget: Budget, solvers: int) -> Iterator[tuple[int, Effort]]:
        """Yield each round's number of tasks, and what each may spend."""
        if budget.iterations is not None:
            tasks = self._tasks(NOMINAL_SLOTS, solvers)
            rounds = min(ROUNDS, math.ceil(budget.iterations / tasks / FEWEST_SLICE_ITERATIONS))
            each = math.ceil(budget.iterations / tasks / rounds)
            for done in range(rounds):
                yield tasks, Effort(None, each, (done / rounds, (done + 1) / rounds))
            return
        total, size = budget.seconds_left(), self._problem.casualty_count
        shares_queues = self._problem.queues and not self._raced_whole()
        even = total / (ROUNDS_OF_GROUPS_WITH_QUEUES if shares_queues else ROUNDS)
        length, waves = max(even, min(total, FIRST_ROUND_SECONDS)), 1
        while (
            left := budget.seconds_left()
        ) > SHORTEST_ROUND_SECONDS / 10 + SET_UP_SECONDS_EACH * size:
            slots = self._executor.free_slots(LATE_START_SHARE * length / waves)
            tasks = self._tasks(slots, solvers)
            waves = math.ceil(tasks / slots)
            longest = CROWDED_SLICE_SECONDS if self._executor.crowded else LONGEST_SLICE_SECONDS
            step = self._experience.step_seconds(self._problem)
            length = waves * min(longest, slice_seconds(even, size, tasks, slots, step))
            if waves > 1 and slots < self._executor.slots:
                # A worker that a prover gives back would otherwise wait for the next round.
                soon = max(SHORTEST_ROUND_SECONDS, self._executor.seconds_until_more_slots())
                length = min(length, soon)
            length = left if left < 1.5 * length else length
            stretch = (1 - left / total, 1 - (left - length) / total)
            yield tasks, Effort(length / waves, None, stretch)

    def _cut(self, routes: Routes, groups: int) -> list[Subproblem]:
        problem = self._problem
        subproblems = self._cutter.cut(
            routes, min(groups, problem.ambulance_count), 3 * self._group_size
        )
        if problem.queues:
            service = service_of(problem, routes)
            subproblems = [subproblem.beside(problem, service) for subproblem in subproblems]
        return [
            subproblem
            for subproblem in subproblems
            if 0 < subproblem.table_cells(problem) <= CELLS_AT_THE_MOST
        ]

    def _racers(
        self, subproblems: list[Subproblem], routes: Routes, solvers: list[str], effort: Effort
    ) -> list[Racer]:
        prices = self._experience.prices(self._names)
        return [
            Racer(
                Race(
                    _label(number, subproblem is self._whole),
                    self._problem,
                    subproblem,
                    subproblem.inward(routes),
                    prices=None if prices is None else prices[subproblem.hospitals],
                ),
                solver,
                effort,
                int(self._rng.integers(2**31)),
            )
            for number, (subproblem, solver) in enumerate(
                zip(subproblems, itertools.cycle(solvers))
            )
        ]


def slice_seconds(
    even: float, casualties: int, tasks: int, slots: int, step_seconds: float = STEP_SECONDS
) -> float:
    """Return for how long each task of a round searches. `even` is its share of the budget."""
    worth_setting_up = FEWEST_STEPS_EACH * step_seconds * casualties / tasks
    worth_sending = SLICE_SECONDS_A_WORKER * min(tasks, slots)
    return max(SHORTEST_ROUND_SECONDS, worth_setting_up, worth_sending, even)


def _label(number: int, whole: bool) -> str:
    return "city" if whole else f"group {number + 1}"
