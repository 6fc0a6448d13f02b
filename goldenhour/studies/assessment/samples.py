"""Disasters that might happen instead of the given one."""

import random
from collections.abc import Callable
from itertools import compress
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from goldenhour.core.districts import districts_of
from goldenhour.io.estimates import drawn_again
from goldenhour.model.scenario import Casualty, Hospital, Scenario
from goldenhour.studies.factors import with_hospitals_set, with_travel_times
from goldenhour.travel.plane import Plane

_SCATTER_KM = 0.3


class Uncertainty(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    spread: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The standard deviation of the logarithm of the number of casualties, and of their tilt."""
    hospital_loss: Annotated[float, Field(ge=0, le=1)] = 0.1
    """The chance that each hospital is lost. Its ambulances stay."""
    slowdown: Annotated[float, Field(ge=1, le=10)] = 1.5
    """Travel takes between 1 and this many times as long."""


class Sample(NamedTuple):
    """One disaster. Its damage is kept apart, so that it can strike a city that was varied."""

    undamaged: Scenario
    lost: list[Hospital]
    slowdown: float

    def scenario(self, varied: Callable[[Scenario], Scenario]) -> Scenario:
        closed = with_hospitals_set(varied(self.undamaged), self.lost, status="closed")
        return with_travel_times(closed, self.slowdown)


def sample(scenario: Scenario, uncertainty: Uncertainty, seed: str) -> Sample:
    rng = np.random.default_rng(random.Random(seed).getrandbits(64))
    lost = rng.random(len(scenario.hospitals)) < uncertainty.hospital_loss
    slowdown = rng.uniform(1, uncertainty.slowdown)
    scenario = drawn_again(scenario, rng)
    if uncertainty.spread and scenario.casualties:
        people = _casualties(scenario, uncertainty.spread, rng)
        scenario = scenario.model_copy(update={"casualties": people, "sites": ()})
    return Sample(scenario, list(compress(scenario.hospitals, lost)), slowdown)


def _casualties(
    scenario: Scenario, spread: float, rng: np.random.Generator
) -> tuple[Casualty, ...]:
    """Draw from the given casualties, more from one side of the city, and move each a little."""
    people, districts = scenario.casualties, districts_of(scenario)
    count = max(1, round(len(people) * rng.lognormal(0, spread)))
    movable = scenario.metric != "matrix"
    points = np.array([p.point for p in people] if movable else np.zeros((len(people), 2)), float)
    plane = Plane.around(points) if movable and scenario.geographic else None
    km = plane.project(points) if plane else points
    odds = np.exp((km - km.mean(axis=0)) @ rng.normal(0, spread, 2) / (km.std(axis=0).max() or 1))
    chosen = np.sort(rng.choice(len(people), count, p=odds / odds.sum()))
    moved = km[chosen] + rng.normal(0, _SCATTER_KM, (count, 2))
    places = (plane.unproject(moved) if plane else moved).round(5).tolist()
    axes = ("lon", "lat") if plane else ("x", "y")
    return tuple(
        people[n].model_copy(
            update={"id": f"sampled-{number}", "district": districts[n]}
            # In a matrix, the copy stands where its original does.
            | (
                dict(zip(axes, place, strict=True))
                if movable
                else {"site": people[n].site or people[n].id}
            )
        )
        for number, (n, place) in enumerate(zip(chosen.tolist(), places, strict=True), 1)
    )
