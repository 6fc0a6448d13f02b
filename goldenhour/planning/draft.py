"""A plan in the making: a planner, and the documents that its routes become."""

from collections.abc import Mapping
from typing import Self

from goldenhour.core import OBJECTIVES, Problem, Routes, build_problem, score
from goldenhour.core.notes import notes as scenario_notes
from goldenhour.core.objectives.base import same_value
from goldenhour.core.plan_writer import Document, PlanWriter, printed, read_routes
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.budget import Budget
from goldenhour.planning.opening import HeadStart
from goldenhour.planning.options import Options
from goldenhour.planning.planner import Planner
from goldenhour.travel import travel_notes


class Draft:
    """The plan of a job that has had no event. `live.revision.Revision` joins one to a past."""

    def __init__(
        self,
        scenario: Scenario,
        problem: Problem,
        planner: Planner,
        began: float,
        notes: list[str],
        options: Options,
    ) -> None:
        """`problem` is the scenario in arrays. `began` is by `time.monotonic`."""
        confined = planner.problem if options.regions_only else None
        self._writer = PlanWriter(scenario, problem, confined)
        self._scope = "regions" if confined else "city"
        self.scenario = scenario
        self.options = options
        self.planner = planner
        self.began = began
        self.notes = notes + planner.notes()

    @classmethod
    def first(
        cls,
        scenario: Scenario,
        options: Options,
        began: float,
        warm_start: Plan | None = None,
        head_start: HeadStart | None = None,
    ) -> Self:
        """Return the draft of a scenario as it was submitted, with its first plan made."""
        problem, names = build_problem(scenario), [site.id for site in scenario.hospitals]
        start = read_routes(scenario, warm_start) if warm_start else None
        planner = Planner(problem, names, options, start=start, head_start=head_start)
        return cls(scenario, problem, planner, began, plan_notes(scenario, options), options)

    def plan(self, *, final: bool) -> Plan:
        """Return the plan as it stands."""
        return Plan.model_validate(self.document(self.routes(final=final)))

    def note_failures(self, failures: Mapping[str, str]) -> None:
        """Say in the plan's notes which solvers failed, and why."""
        self.notes += [f"{solver} failed: {why}" for solver, why in failures.items()]

    def progress(self, state: str, budget: Budget) -> Document:
        """Return the fields of the job's status."""
        planner, solving = self.planner, state == "solving"
        outcomes = planner.outcomes().values()
        return {
            "state": state,
            "phase": planner.phase if solving else "",
            **self.standing(),
            "regions": len(outcomes),
            "regions_closed": sum(outcome.closed for outcome in outcomes),
            "seconds_left": budget.seconds_left() if budget.timed and solving else None,
            "solver_share": planner.solver_share,
        }

    def routes(self, *, final: bool) -> Routes:
        """Return the routes to publish now."""
        return self.planner.finished() if final else self.planner.best.routes

    def standing(self) -> Document:
        """Return what the job's status says of this plan."""
        best = self.planner.best
        return {"value": printed(best.score.value), "bound": _printed(best.bound)}

    def fields(self, plan: Document) -> dict[str, bytes]:
        """Return what must be stored in one step with this plan."""
        return {}

    def document(self, routes: Routes) -> Document:
        """Return the plan that these routes make, as plain data."""
        best = self.planner.best
        found = score(best.problem, routes)
        return {
            "format": "goldenhour-plan/1",
            "objective": found.objective.name,
            **claims(found.value, best.bound_for(found)),
            "scope": self._scope,
            **self._writer.write(routes),
            "regions": [
                {
                    "hospital": self.scenario.hospitals[site].id,
                    "value": printed(outcome.value),
                    "bound": _printed(outcome.bound),
                    "winner": outcome.winner,
                }
                for site, outcome in self.planner.outcomes().items()
            ],
            "history": [
                {
                    "seconds": round(step.at - self.began, 3),
                    "value": printed(step.value),
                    "bound": _printed(step.bound),
                    "solver": step.solver,
                }
                for step in best.steps
            ],
            "notes": self.notes,
        }


def plan_notes(scenario: Scenario, options: Options) -> list[str]:
    margin = f"As a safety margin, every deadline is taken as {options.margin:g} minutes earlier."
    notes = scenario_notes(scenario) + travel_notes(scenario) + [margin] * bool(options.margin)
    if options.ignore_beds:
        notes.append("The scenario's limits on beds are ignored. Counts that are sent later hold.")
    if not options.late and not OBJECTIVES[scenario.objective].on_time_only:
        notes.append(f"The objective {scenario.objective} serves the late too, despite --no-late.")
    return notes


def claims(value: float, bound: float | None) -> Document:
    optimal = bound is not None and same_value(bound, value)
    return {"value": printed(value), "bound": _printed(bound), "optimal": optimal}


def _printed(value: float | None) -> int | float | None:
    return None if value is None else printed(value)
