"""Disasters that might happen instead of the given one."""

import random
from typing import Annotated

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from goldenhour.core.districts import districts_of
from goldenhour.model.scenario import Casualty, Scenario, TravelSettings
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


def sample(scenario: Scenario, uncertainty: Uncertainty, seed: str) -> Scenario:
    rng = np.random.default_rng(random.Random(seed).getrandbits(64))
    lost = rng.random(len(scenario.hospitals)) < uncertainty.hospital_loss
    hospitals = tuple(
        site.model_copy(update={"status": "closed"}) if is_lost else site
        for site, is_lost in zip(scenario.hospitals, lost, strict=True)
    )
    slowed = with_travel_times(scenario, rng.uniform(1, uncertainty.slowdown))
    changes: dict[str, object] = {"hospitals": hospitals}
    if uncertainty.spread:
        changes |= {"casualties": _casualties(scenario, uncertainty.spread, rng), "sites": ()}
    return slowed.model_copy(update=changes)


def with_travel_times(scenario: Scenario, factor: float) -> Scenario:
    travel: TravelSettings = scenario.travel
    changes: dict[str, object] = {"speed_kmh": max(0.1, travel.speed_kmh / factor)}
    if scenario.metric == "roads":
        changes = {"speed_factor": min(10, travel.speed_factor / factor)}
    elif travel.minutes is not None:
        changes = {"minutes": tuple(tuple(m and m * factor for m in row) for row in travel.minutes)}
    return scenario.model_copy(update={"travel": travel.model_copy(update=changes)})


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
