"""What a study has to assume of a city, and the ends of the plausible range of each figure."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from goldenhour.core import unstated
from goldenhour.core.build import casualty_columns
from goldenhour.core.columns import COLOURS, NO_CURVE
from goldenhour.model.record import Located
from goldenhour.model.scenario import Scenario
from goldenhour.model.survival import CurveSet
from goldenhour.studies.assessment.trials import Change
from goldenhour.studies.factors import (
    with_capacity_times,
    with_casualties_set,
    with_hospitals_set,
    with_travel_set,
)

# A default that is as hopeful as can be is one end of its range. These are the other ends.
FEWEST_BAYS = 2
FEWEST_BEDS = 20
MOST_MINUTES_ON_SCENE = 12
MOST_HANDOVER_MINUTES = 30
LOWEST_KMH = 30
MOST_DETOUR = 1.4
_HALF_AND_TWICE = {"half": 0.5, "twice": 2}
_CURVE_ENDS: tuple[CurveSet, ...] = ("optimistic", "pessimistic")
_NOTES_OF_SHARES = {"bays": "Assumed treatment bays for ", "beds": "% of all beds are free"}
_ASK = {
    "bays": "find out how many patients each hospital can treat at once",
    "beds": "find out how many beds each hospital can free",
}


class Assumption(NamedTuple):
    subject: str
    assumed: str
    records: int
    """How many hospitals, ambulances or casualties it touches."""
    ends: dict[str, Change]
    """By words that can follow "with"."""
    next_step: str
    """What a reader should do if the advice hangs on it."""
    measurable: bool = True


def assumptions_of(scenario: Scenario) -> list[Assumption]:
    kinds = (_capacity, _shares, _stops, _driving, _treatment, _curves, _priority)
    return [assumption for kind in kinds for assumption in kind(scenario) if assumption.records]


def _filling(
    setter: Callable[..., Scenario],
    lacking: Callable[[Scenario], Sequence[Located]],
    **fields: float,
) -> Change:
    """Return the change that gives a figure to only those records that state none."""
    return lambda scenario: setter(scenario, lacking(scenario), **fields)


def _capacity(scenario: Scenario) -> Iterator[Assumption]:
    few_bays = _filling(with_hospitals_set, unstated.without_bays, bays=FEWEST_BAYS)
    count = len(unstated.without_bays(scenario))
    ends = {f"{FEWEST_BAYS} treatment bays a hospital": few_bays}
    yield Assumption("Queues at hospitals", "none", count, ends, _ASK["bays"])
    few_beds = _filling(with_hospitals_set, unstated.without_beds, beds=FEWEST_BEDS)
    count = len(unstated.without_beds(scenario))
    ends = {f"{FEWEST_BEDS} free beds where no number is given": few_beds}
    yield Assumption("Beds that are not counted", "unlimited", count, ends, _ASK["beds"])


def _shares(scenario: Scenario) -> Iterator[Assumption]:
    """Only its notes tell that a scenario's beds or bays were derived from the total beds."""
    for field, noun in (("bays", "treatment bays"), ("beds", "free beds")):
        if any(_NOTES_OF_SHARES[field] in note for note in scenario.notes):
            sites = (site for site in scenario.hospitals if site.status == "open")
            count = sum(getattr(site, field) is not None for site in sites)
            ends: dict[str, Change] = {
                f"{word} the {noun}": partial(with_capacity_times, field=field, factor=factor)
                for word, factor in _HALF_AND_TWICE.items()
            }
            yield Assumption(noun.capitalize(), "a share of all beds", count, ends, _ASK[field])


def _stops(scenario: Scenario) -> Iterator[Assumption]:
    lacking, minutes = unstated.without_time_on_scene, MOST_MINUTES_ON_SCENE
    ends = {f"{minutes} minutes on scene": _filling(with_casualties_set, lacking, on_scene=minutes)}
    step = "find out how long a crew stays on scene"
    yield Assumption("Time on scene", "none", len(lacking(scenario)), ends, step)
    sites, minutes = unstated.without_handover, MOST_HANDOVER_MINUTES
    ends = {
        f"handovers of {minutes} minutes": _filling(with_hospitals_set, sites, handover=minutes)
    }
    step = "find out how long a handover at the hospital takes"
    yield Assumption("Time for the handover", "none", len(sites(scenario)), ends, step)


def _driving(scenario: Scenario) -> Iterator[Assumption]:
    travel, count = scenario.travel, len(scenario.ambulances) * unstated.drives_straight(scenario)
    ends: dict[str, Change]
    if "speed_kmh" not in travel.model_fields_set:
        ends = {f"driving at {LOWEST_KMH} km/h": partial(with_travel_set, speed_kmh=LOWEST_KMH)}
        step = "find out how fast ambulances really drive"
        yield Assumption("Driving speed", f"{travel.speed_kmh:g} km/h", count, ends, step)
    if "detour" not in travel.model_fields_set and scenario.metric != "manhattan":
        ends = {f"roads {MOST_DETOUR - 1:.0%} longer": partial(with_travel_set, detour=MOST_DETOUR)}
        yield Assumption("Roads", "straight lines", count, ends, "repeat the study on a road map")


def _treatment(scenario: Scenario) -> Iterator[Assumption]:
    def times(factor: float, city: Scenario) -> Scenario:
        lacking = unstated.without_treatment_time(city)
        for colour in dict.fromkeys(person.triage for person in lacking):
            minutes = (city.rule(colour).treatment or 0) * factor
            people = (person for person in lacking if person.triage == colour)
            city = with_casualties_set(city, people, treatment=minutes)
        return city

    count = len(unstated.without_treatment_time(scenario))
    ends: dict[str, Change] = {
        f"{word} the time in a bay": partial(times, by) for word, by in _HALF_AND_TWICE.items()
    }
    step = "find out how long a patient holds a treatment bay"
    yield Assumption("Time in a bay", "the usual for each colour", count, ends, step)


def _curves(scenario: Scenario) -> Iterator[Assumption]:
    def setting(**fields: object) -> Change:
        return lambda city: city.model_copy(update=fields)

    usual = sum(unstated.on_usual_curves(scenario).values())
    step = "ask the medical director how survival falls with delay in such injuries"
    others = (name for name in _CURVE_ENDS if name != scenario.curves)
    ends = {f"{name} survival curves": setting(curves=name) for name in others}
    yield Assumption("Survival curves", scenario.curves, usual, ends, step, measurable=False)
    if "deadline_spread" not in scenario.model_fields_set:
        spread = scenario.deadline_spread
        ends = {
            f"deadlines {word} as uncertain": setting(deadline_spread=spread * factor)
            for word, factor in _HALF_AND_TWICE.items()
        }
        assumed, dated = f"uncertain by about {spread:.0%}", unstated.on_deadline_curves(scenario)
        yield Assumption("Deadlines", assumed, dated, ends, step, measurable=False)


def _priority(scenario: Scenario) -> Iterator[Assumption]:
    people, curves = casualty_columns(scenario)
    at_stake = (curves.form[people.curve] != NO_CURVE) & (people.weight > 0)
    red = people.colour[at_stake] == COLOURS.index("red")
    stated = any(rule.worth is not None for rule in scenario.triage.values())
    if red.any() and not red.all() and not stated and np.ptp(people.weight[at_stake]) == 0:
        ends: dict[str, Change] = {"the critically injured put first": Scenario.with_reds_first}
        step = "ask the medical director whether the critically injured go first"
        yield Assumption("Who goes first", "all lives count alike", len(red), ends, step, False)
