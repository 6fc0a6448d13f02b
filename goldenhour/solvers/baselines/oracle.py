"""The structural algorithm of Babaqi and Vizvári, on a partial oracle.

It is a heuristic: even with a perfect oracle, giving up the longest trip can cost a life.
"""

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.regional.jobs import Jobs
from goldenhour.solvers.baselines.regional.list_schedule import (
    LEAST_LOADED,
    Accepted,
    ListSchedule,
    displace,
)
from goldenhour.solvers.baselines.regional.partial_oracle import PartialOracle
from goldenhour.solvers.baselines.regional.region import ParallelMachines
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact_limits import is_region


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    if not is_region(problem):
        return
    region = ParallelMachines(problem)
    jobs = Jobs(region)
    oracle = PartialOracle(region, jobs, control)
    accepted, schedule = Accepted(jobs), ListSchedule(jobs)
    for casualty in jobs.by_deadline():
        if control.should_stop():
            break
        if accepted.has_bed(casualty) and (extended := oracle.extend(schedule, casualty)):
            schedule = extended
            accepted.add(casualty)
        else:
            displace(schedule, accepted, casualty, LEAST_LOADED)
    yield schedule.routes()
    yield region.bound()
