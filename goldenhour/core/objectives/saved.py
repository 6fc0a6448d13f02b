"""The most weight whose care starts by its deadline."""

from goldenhour.core.columns import Casualties
from goldenhour.core.objectives.base import DECIMALS, Bound, Objective, Score, Service


class Saved(Objective):
    name = "saved"
    label = "Saved"
    meaning = "casualties whose care starts on time, by weight"
    maximises = True
    on_time_only = True

    def value(self, people: Casualties, service: Service) -> float:
        return float((people.weight[service.casualty] * service.share)[service.on_time].sum())

    def tie_breakers(self, score: Score) -> tuple[float, ...]:
        return score.reds_on_time, score.served

    def evident_bound(self, people: Casualties, at_once: Service) -> Bound:
        return Bound(round(float(people.weight.sum()), DECIMALS))

    def slack(self, value: float) -> float:
        return 0.1**DECIMALS
