"""The earliest moment by which everyone is handed over."""

from goldenhour.core.columns import Casualties
from goldenhour.core.objectives.base import Objective, Service


class Makespan(Objective):
    name = "makespan"
    label = "Makespan"
    meaning = "minutes until the last is handed over"
    last_completion = True

    def value(self, people: Casualties, service: Service) -> float:
        return float(service.done.max(initial=0) / 60)
