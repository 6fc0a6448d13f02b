"""The rules, once: a scenario in arrays, when each stop happens, and what routes are worth."""

from goldenhour.core.build import Pin, build_problem
from goldenhour.core.objectives import OBJECTIVES
from goldenhour.core.objectives.base import Bound, Objective, Score, Service
from goldenhour.core.problem import Problem
from goldenhour.core.ranking import judge, score
from goldenhour.core.routes import Routes
from goldenhour.core.service import service_of
from goldenhour.core.subproblem import Subproblem, merge
from goldenhour.core.timeline import Timeline, Visits, replay, visits_of
from goldenhour.core.violations import Breach, Rule, breaches

__all__ = [
    "OBJECTIVES",
    "Bound",
    "Breach",
    "Objective",
    "Pin",
    "Problem",
    "Routes",
    "Rule",
    "Score",
    "Service",
    "Subproblem",
    "Timeline",
    "Visits",
    "breaches",
    "build_problem",
    "judge",
    "merge",
    "replay",
    "score",
    "service_of",
    "visits_of",
]
