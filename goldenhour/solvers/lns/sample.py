"""The smallest problem that runs every kernel, for compiling them ahead of need."""

from goldenhour.core import Problem, build_problem
from goldenhour.model.scenario import Scenario


def sample_problem() -> Problem:
    scenario = {
        "format": "goldenhour/1",
        "hospitals": [{"id": "H", "x": 0, "y": 0}],
        "ambulances": [{"id": "A", "base": "H"}],
        # Only one fits, so that every solver has someone left to try.
        "casualties": [{"id": name, "x": 1, "y": 0, "deadline": 2} for name in ("C", "D")],
    }
    return build_problem(Scenario.model_validate(scenario))
