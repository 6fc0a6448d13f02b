"""The most expected survivors, by each casualty's chance when care starts."""

from goldenhour.core.columns import Casualties
from goldenhour.core.objectives.base import Objective, Score, Service


class Survivors(Objective):
    name = "survivors"
    label = "Survivors"
    meaning = "expected survivors, by weight"
    maximises = True
    by_chance = True

    def value(self, people: Casualties, service: Service) -> float:
        return float((people.weight[service.casualty] * service.share * service.chance).sum())

    def tie_breakers(self, score: Score) -> tuple[float, ...]:
        return (score.served,)
