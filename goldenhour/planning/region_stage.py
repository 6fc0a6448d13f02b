"""What the regions' races mean for the whole problem: its routes, its bound and its record."""

from collections.abc import Mapping

from goldenhour.core import Routes
from goldenhour.planning import lineup
from goldenhour.planning.budget import Budget
from goldenhour.planning.executor import Executor
from goldenhour.planning.incumbent import FIRST_PLAN, Incumbent
from goldenhour.planning.options import Options
from goldenhour.planning.region_race import RaceResult, RegionRace
from goldenhour.planning.regions import Regions
from goldenhour.solvers.exact_limits import takes

SPRINT_SHARE = 0.25
BRIEF_SPRINT_SHARE = 0.04
FEW_REGIONS = 40
CASUALTIES_A_SECOND = 500


class RegionStage:
    def __init__(
        self,
        best: Incumbent,
        regions: Regions,
        race: RegionRace,
        options: Options,
        settled: Mapping[int, RaceResult] | None,
    ) -> None:
        """`settled` has the outcomes of the regions that do not race, if a plan is revised."""
        self._best, self._race, self._options, self._settled = best, race, options, settled
        self._solvers = lineup.in_regions(options.solvers, best.problem)
        self._borderless = regions.borderless

    def run(self, executor: Executor, budget: Budget, share: float) -> None:
        """Run the heuristics, and then give the slower racers this share of what is left."""
        try:
            sprint = BRIEF_SPRINT_SHARE if self._is_hurried(budget) else SPRINT_SHARE
            self._race.sprint(executor, self._solvers, budget.part(max(share, sprint)))
            self._take_findings()
            if not self._best.proven:
                for _ in self._race.improve(executor, self._solvers, budget.part(share)):
                    self._take_findings()
        finally:
            executor.close([region.race for region in self._race.regions.values()])
            self._take_findings()

    def _is_hurried(self, budget: Budget) -> bool:
        """Whether a whole sprint would take time from the search across the borders."""
        size = self._best.problem.casualty_count
        long = (
            len(self._race.regions) > FEW_REGIONS
            or size > CASUALTIES_A_SECOND * budget.seconds_left()
        )
        return long and budget.timed and not self._borderless and not self._options.solvers

    def routes(self) -> Routes:
        """Return the regions' best routes, and no others."""
        return self._race.merged(Routes.empty(self._best.problem.ambulance_count))

    def outcomes(self) -> dict[int, RaceResult]:
        """Return how each region's race stands, by its hospital."""
        racing = {site: region.outcome() for site, region in self._race.regions.items()}
        return dict(sorted({**(self._settled or {}), **racing}.items()))

    def leader(self) -> str:
        """Return the solver that has won the most regions."""
        winners = [outcome.winner for outcome in self.outcomes().values() if outcome.winner]
        return max(sorted(set(winners)), key=winners.count, default=FIRST_PLAN)

    def notes(self) -> list[str]:
        """Say which regions are too large to be raced as the user would expect."""
        regions = self._race.regions.values()
        return [f"Region {r.race.label} is too large to race." for r in regions if r.too_large] + [
            f"{solver} cannot hold some regions, and was left out of those."
            for solver in self._solvers.exact or ()
            if not all(takes(solver, region.race.problem) for region in regions)
        ]

    def _take_findings(self) -> None:
        best, confined = self._best, self._options.regions_only
        if confined:
            best.offer(self._race.merged(best.routes), self.leader())
        elif self._settled is None:
            best.offer(self.routes(), self.leader())
        if (confined or self._borderless) and not self._settled and (bound := self._race.bound()):
            best.limit(bound, self.leader())
