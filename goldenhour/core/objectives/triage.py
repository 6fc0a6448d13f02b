"""The weighted sum of each colour's last handover, plus the cost of arriving late."""

import numpy as np

from goldenhour.core.columns import GREEN, RED, YELLOW, Casualties
from goldenhour.core.objectives.base import Objective, Service


class Triage(Objective):
    name = "triage"
    label = "Triage cost"
    meaning = "weighted minutes, with lateness"
    by_colour = True

    def value(self, people: Casualties, service: Service) -> float:
        served = service.casualty
        weighted, colour = service.done * people.colour_weight[served], people.colour[served]
        last = sum(weighted[colour == each].max(initial=0) for each in (RED, YELLOW, GREEN))
        overdue = np.maximum(0, service.reached - people.reach_soft[served])
        return float((last + (overdue * people.late_cost[served]).sum()) / 60)
