"""Longest processing time: longest trip first, each to the least loaded ambulance."""

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.regional.jobs import Jobs
from goldenhour.solvers.baselines.regional.list_schedule import LEAST_LOADED, schedule_list
from goldenhour.solvers.control import Control


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    return schedule_list(problem, control, Jobs.longest_first, LEAST_LOADED)
