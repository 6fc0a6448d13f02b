"""The general model's variables for one casualty, and the objectives that are made of times."""

from collections.abc import Sequence

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExprT

from goldenhour.core import Problem
from goldenhour.core.columns import GREEN, NOBODY, RED, YELLOW
from goldenhour.solvers.exact.sat.model import Goal, Model, scale_for, scaled_down, total
from goldenhour.travel import NO_ROAD


def horizon_of(problem: Problem) -> int:
    """Return a second by which every plan has ended."""
    people = problem.casualties
    reach, carry = (
        np.where(legs < NO_ROAD, legs, 0).max(axis=1, initial=0) for legs in problem.legs
    )
    trips = people.on_scene + people.handover + problem.hospitals.handover.max(initial=0)
    waits = np.append(people.reported_at, problem.ambulances.available_at)
    return int(waits.max(initial=0) + (trips + reach + carry).sum())


class VisitVariables:
    """Whether, when and where one casualty is served."""

    def __init__(self, model: Model, casualty: int, horizon: int) -> None:
        problem, people, cp = model.problem, model.problem.casualties, model.cp
        self._cp = cp
        self.casualty = casualty
        self.served = cp.new_bool_var("")
        self.reached = cp.new_int_var(0, min(horizon, int(people.reach_hard[casualty])), "")
        self.leave = self.reached + int(people.on_scene[casualty])
        self.done = cp.new_int_var(0, horizon, "")

        carried, carry = bool(people.transport[casualty]), problem.legs.carry[casualty]
        admits = problem.admits(np.array([casualty]))[0] & carried
        self.onward = {
            site: int(carry[site] + problem.hospitals.handover[site])
            for site in np.flatnonzero(admits & (carry < NO_ROAD)).tolist()
        }
        """Seconds from the scene to the end of each hospital's own handover."""
        # A hospital that no road leads to from here may still be reached from the next scene.
        self.admitted = {site: cp.new_bool_var("") for site in np.flatnonzero(admits).tolist()}
        self.ends = list(self.onward) if carried else [NOBODY]
        self._handover = int(people.handover[casualty]) * carried
        self.care_seconds = int(people.on_scene[casualty]) + self._handover

        self.seats = cp.new_int_var(1, problem.casualty_count, "")
        self._aboard = cp.new_int_var(1, problem.casualty_count, "")
        self._unloading = cp.new_int_var(self._handover, horizon, "")
        """The handovers of this casualty and of all who boarded before."""
        cp.add(self._aboard <= self.seats)
        if carried:
            cp.add_exactly_one([~self.served, *self.admitted.values()])
        cp.add(self.done >= self.leave + self._unloading).only_enforce_if(self.served)
        self.counted = self._saved(model) if problem.objective.on_time_only else self.served

    def unloads_at(self, hospital: int, taken: IntVar) -> None:
        self._cp.add_implication(taken, self.admitted[hospital])
        handed_over = self.leave + self.onward[hospital] + self._unloading
        self._cp.add(self.done >= handed_over).only_enforce_if(taken)

    def rides_with(self, earlier: "VisitVariables", taken: IntVar) -> None:
        cp = self._cp
        cp.add(self._aboard > earlier._aboard).only_enforce_if(taken)
        cp.add(self._unloading >= earlier._unloading + self._handover).only_enforce_if(taken)
        cp.add(earlier.done >= self.done).only_enforce_if(taken)
        for site in self.admitted.keys() | earlier.admitted.keys():
            same = self.admitted.get(site, 0) == earlier.admitted.get(site, 0)
            cp.add(same).only_enforce_if(taken)

    def _saved(self, model: Model) -> IntVar:
        saved = self._cp.new_bool_var("") if model.terms.stones else self.served
        self._cp.add_implication(saved, self.served)
        deadline = int(model.problem.casualties.deadline[self.casualty])
        self._cp.add(self.done <= deadline).only_enforce_if(saved)
        if not model.problem.at_stake[self.casualty]:
            self._cp.add(saved == 0)
        return saved


def latest_done(model: Model, visits: Sequence[VisitVariables], horizon: int) -> IntVar:
    """Those who are not served are free to be done at 0."""
    latest = model.cp.new_int_var(0, horizon, "")
    for visit in visits:
        model.cp.add(latest >= visit.done)
    return latest


def triage_cost(model: Model, visits: Sequence[VisitVariables], horizon: int) -> Goal:
    """Costs are rounded down, so that a bound on the goal is one on the cost."""
    people = model.problem.casualties
    may_be_late = np.flatnonzero(people.reach_soft < horizon).tolist()
    rates, limits = people.late_cost[may_be_late], people.reach_soft[may_be_late]
    all_rates = np.concatenate([people.colour_weight, rates])
    scale = scale_for(np.concatenate([all_rates, rates * limits]), all_rates.sum() * horizon)

    costs: list[LinearExprT] = []
    for colour in (RED, YELLOW, GREEN):
        if alike := [visit for visit in visits if people.colour[visit.casualty] == colour]:
            weight = scaled_down(people.colour_weight[alike[0].casualty], scale)
            costs.append(weight * latest_done(model, alike, horizon))
    for casualty, rate, limit in zip(may_be_late, rates.tolist(), limits.tolist(), strict=True):
        each_second = scaled_down(rate, scale)
        costs.append(model.cp.new_int_var(0, each_second * horizon, ""))
        overdue = each_second * visits[casualty].reached + scaled_down(-limit, each_second)
        model.cp.add(costs[-1] >= overdue)
    return Goal(-total(costs), -1 / (60 * scale))
