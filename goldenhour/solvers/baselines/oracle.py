"""The structural algorithm of Babaqi and Vizvári, on a partial oracle.

It is a heuristic: even with a perfect oracle, giving up the longest trip can cost a life.
"""

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.regional.jobs import Jobs
from goldenhour.solvers.baselines.regional.partial_oracle import PartialOracle
from goldenhour.solvers.baselines.regional.region import Region
from goldenhour.solvers.baselines.regional.rota import LEAST_LOADED, Intake, Rota, displace
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact_limits import is_region


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    if not is_region(problem):
        return
    region = Region(problem)
    jobs = Jobs(region)
    oracle, intake, rota = PartialOracle(region, jobs, control), Intake(jobs), Rota(jobs)
    for casualty in jobs.by_deadline():
        if control.should_stop():
            break
        if intake.has_bed(casualty) and (extended := oracle.extend(rota, casualty)):
            rota = extended
            intake.add(casualty)
        else:
            displace(rota, intake, casualty, LEAST_LOADED)
    yield rota.routes()
    yield region.bound()
