"""The objectives, one module each."""

from goldenhour.core.objectives.base import Objective
from goldenhour.core.objectives.makespan import Makespan
from goldenhour.core.objectives.saved import Saved
from goldenhour.core.objectives.survivors import Survivors
from goldenhour.core.objectives.triage import Triage

OBJECTIVES: dict[str, Objective] = {
    objective.name: objective for objective in (Saved(), Survivors(), Makespan(), Triage())
}
