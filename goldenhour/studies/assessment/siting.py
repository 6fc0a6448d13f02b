"""Where field hospitals and ambulance posts go, and what each further one gains."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np

from goldenhour.core.districts import districts_of
from goldenhour.errors import InputError
from goldenhour.io.read import read_scenario
from goldenhour.model.scenario import Ambulance, Hospital, Scenario
from goldenhour.studies.assessment.planners import Trial
from goldenhour.studies.assessment.trials import Change, Trials, at_least, survivors
from goldenhour.travel import NO_ROAD, travel_between

MOST_CHOICES_TRIED = 30
"""With no more ways to choose than this, every one is solved."""
SHORTLIST = 4
CHOOSING_SAMPLES = ("choice 1", "choice 2")
"""Gains are reported on other samples, since the winner here is partly the luckiest."""
GRID = "grid"
_GRID_CELLS_A_SIDE = 40
_MOST_GRID_PLACES = 300
_MOST_MINUTES = 120
_PATIENTS_A_BAY = 6
_PATIENTS_AN_AMBULANCE = 6


class Facility(NamedTuple):
    """What is built at a place: a field hospital, or, with `ambulances`, a post."""

    beds: int = 0
    bays: int = 0
    ambulances: int = 0

    @property
    def kind(self) -> str:
        return "ambulance post" if self.ambulances else "field hospital"

    def at(self, places: Sequence[Hospital]) -> Change:
        def built(scenario: Scenario) -> Scenario:
            if not self.ambulances:
                # With no handover of its own, a tent would beat every hospital that has one.
                usual = median_low([site.handover for site in scenario.hospitals] or [0])
                tents = (
                    site
                    if "handover" in site.model_fields_set
                    else site.model_copy(update={"handover": usual})
                    for site in map(self.hospital, places)
                )
                return scenario.model_copy(update={"hospitals": (*scenario.hospitals, *tents)})
            model = scenario.ambulances[0].model_dump(include={"seats", "level"})
            fleet = (
                Ambulance(id=f"{place.id}-{n}", **place.model_dump(include=_POSITION), **model)
                for place in places
                for n in range(1, self.ambulances + 1)
            )
            return scenario.model_copy(update={"ambulances": (*scenario.ambulances, *fleet)})

        return built

    def hospital(self, place: Hospital) -> Hospital:
        beds = self.beds if place.beds is None else place.beds
        return place.model_copy(update={"beds": beds, "bays": place.bays or self.bays})


_POSITION = {"x", "y", "lat", "lon"}


def candidate_places(scenario: Scenario, given: Any) -> list[Hospital]:
    """Read a table of places, as one of hospitals is read, or lay a grid over the casualties."""
    if scenario.metric == "matrix":
        raise InputError("candidates: a matrix has no times for new places; give coordinates")
    if given is None:
        raise InputError(f"there are no candidate places: give --candidates FILE, or {GRID}")
    if isinstance(given, str) and given == GRID:
        return _grid(scenario)
    read = read_scenario({"ambulances": [], "casualties": []}, hospitals=given)
    if read.hospitals and read.geographic != scenario.geographic:
        wanted = "lat and lon" if scenario.geographic else "x and y"
        raise InputError(f"candidates: the scenario uses {wanted}; give them here too")
    return [
        place.model_copy(update={"id": f"new-{place.id}", "name": place.name or place.id})
        for place in read.hospitals
        if place.status == "open"
    ]


def _grid(scenario: Scenario) -> list[Hospital]:
    """Return a casualty's place in each of the fullest cells, so that none is in the sea."""
    points = np.array([person.point for person in scenario.casualties], float)
    side = np.ptp(points, axis=0).max() / _GRID_CELLS_A_SIDE or 1
    _, cell_of = np.unique((points // side).astype(int), axis=0, return_inverse=True)
    places, districts = [], districts_of(scenario)
    for number, (cell, _) in enumerate(Counter(cell_of.tolist()).most_common(_MOST_GRID_PLACES), 1):
        inside = np.flatnonzero(cell_of == cell)
        off_centre = np.linalg.norm(points[inside] - points[inside].mean(axis=0), axis=1)
        central = inside[off_centre.argmin()]
        name = f"Place {number}" + (f" in {districts[central]}" if districts[central] else "")
        position = scenario.casualties[central].model_dump(include=_POSITION)
        places.append(Hospital(id=f"new-{number}", name=name, **position))
    return places


class Choice(NamedTuple):
    """The best places that were found for some number of facilities."""

    places: list[Hospital]
    runner_up: list[Hospital]
    """The next best, or nothing if there was no other way to choose."""


def choices(trials: Trials, facility: Facility, places: Sequence[Hospital]) -> Iterator[Choice]:
    """Yield the choice of one place, then that of two, and so on.

    Every way to choose is tried if there are few. Else a shortlisted place joins the last choice.
    """
    chosen: list[Hospital] = []
    for count in range(1, len(places) + 1):
        question = f"Placing {facility.kind} {count}"
        if math.comb(len(places), count) <= MOST_CHOICES_TRIED:
            ways = [list(way) for way in combinations(places, count)]
        else:
            so_far, name = facility.at(chosen), CHOOSING_SAMPLES[0]
            ((trial,),) = trials.run(question, [so_far], [name])
            left = [place for place in places if place not in chosen]
            likely = shortlist(so_far(trials.sample(name)), trial, facility, left, SHORTLIST)
            ways = [[*chosen, place] for place in likely]
        results = trials.run(question, [facility.at(way) for way in ways], CHOOSING_SAMPLES)
        best, *others = np.argsort([-survivors(found).sum() for found in results], kind="stable")
        chosen = ways[best]
        yield Choice(chosen, ways[others[0]] if others else [])


def growth(
    trials: Trials, facility: Facility, places: Sequence[Hospital], names: Sequence[str]
) -> Iterator[tuple[Choice, list[Trial]]]:
    """Yield each choice, from that of no place on, with its trials on the named samples."""
    earlier = [(Choice([], []), trials.standing(names))]
    yield earlier[0]
    for choice in choices(trials, facility, places):
        (found,) = trials.run("Measuring the gain", [facility.at(choice.places)], names)
        for fewer, with_fewer in earlier:
            if all(place in choice.places for place in fewer.places):
                found = at_least(found, with_fewer)
        earlier.append((choice, found))
        yield earlier[-1]


def shortlist(
    scenario: Scenario, trial: Trial, facility: Facility, places: Sequence[Hospital], count: int
) -> list[Hospital]:
    """Return the places that save the most driving, each for other casualties than those before."""
    people = [person for person in scenario.casualties if person.triage not in ("black", "green")]
    existing = [*scenario.hospitals, *(u for u in scenario.ambulances if not u.starts_at_base)]
    travel = travel_between(scenario, [*existing, *places, *people])
    ends = np.arange(len(existing) + len(places))
    seconds = travel.table_from(len(ends) + np.arange(len(people)), ends).astype(float)
    minutes = np.where(seconds < NO_ROAD, seconds / 60, np.inf).clip(max=_MOST_MINUTES)
    if facility.ambulances:
        bases = {unit.base if unit.starts_at_base else unit.id for unit in scenario.ambulances}
        now = minutes[:, [n for n, place in enumerate(existing) if place.id in bases]].min(axis=1)
    else:
        column = {site.id: n for n, site in enumerate(scenario.hospitals)}
        goes_to = np.array([column.get(trial.hospital_of.get(p.id, ""), -1) for p in people], int)
        now = minutes[np.arange(len(people)), goes_to]
        now[goes_to < 0] = now[goes_to >= 0].max(initial=0) or _MOST_MINUTES
    saved = (now[:, None] - minutes[:, len(existing) :]).clip(min=0)
    reach = [
        facility.ambulances * _PATIENTS_AN_AMBULANCE
        or min(site.beds or 0, (site.bays or 0) * _PATIENTS_A_BAY)
        for site in map(facility.hospital, places)
    ]
    listed: list[int] = []
    for _ in range(min(count, len(places))):
        ranked = -np.sort(-saved, axis=0)
        others = (n for n in range(len(places)) if n not in listed)
        listed.append(best := max(others, key=lambda n: ranked[: reach[n], n].sum()))
        saved[np.argsort(-saved[:, best], kind="stable")[: reach[best]]] = 0
    return [places[n] for n in listed]
