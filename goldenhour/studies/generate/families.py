"""The families by name, and the sizes that suit each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from goldenhour.errors import InputError
from goldenhour.model.scenario import Scenario
from goldenhour.studies.generate import cities, published, survival
from goldenhour.studies.generate.copies import side_by_side
from goldenhour.studies.generate.parts import Draft, Size

SMALLEST = Size(casualties=0, hospitals=1, ambulances=0)
LARGEST = Size(casualties=500_000, hospitals=5_000, ambulances=20_000)


@dataclass(frozen=True)
class Family:
    recipe: Callable[[Generator, Size], Draft]
    sizes: tuple[Size, ...]
    """Well-proportioned sizes, from the smallest up. The first is the default."""
    fleet_per_hospital: int | None = None
    most_hospitals: int = LARGEST.hospitals

    def size(self, casualties: int | None, hospitals: int | None, ambulances: int | None) -> Size:
        """Fill in the counts that were not given, in the family's proportions."""
        if casualties is None:
            casualties = self.sizes[0].casualties
        known = np.array([(0, 0, 0), *self.sizes])
        growth = max(1, casualties / self.sizes[-1].casualties)
        sites = growth * float(np.interp(casualties, known[:, 0], known[:, 1]))
        fleet = growth * float(np.interp(casualties, known[:, 0], known[:, 2]))
        if hospitals is None:
            hospitals = min(max(1, round(sites)), self.most_hospitals)
        if ambulances is None:
            fleet = hospitals * self.fleet_per_hospital if self.fleet_per_hospital else fleet
            ambulances = min(max(1, round(fleet)), LARGEST.ambulances)
        return Size(casualties, hospitals, ambulances)


_QUAKE_SIZES = (Size(1000, 15, 30), Size(11_500, 115, 230))
_COAST_SIZES = (Size(8069, 218, 436),)

FAMILIES = {
    "region": Family(cities.region, (Size(100, 1, 2), Size(400, 1, 10)), most_hospitals=1),
    "city-even": Family(cities.city_even, (Size(11_500, 115, 230),), fleet_per_hospital=2),
    "city-quake": Family(cities.city_quake, _QUAKE_SIZES, fleet_per_hospital=2),
    "istanbul": Family(cities.istanbul, _COAST_SIZES, fleet_per_hospital=2),
    "uncertain": Family(survival.uncertain, _QUAKE_SIZES, fleet_per_hospital=2),
    "crowded": Family(survival.crowded, _QUAKE_SIZES, fleet_per_hospital=2),
    "istanbul-uncertain": Family(survival.istanbul_uncertain, _COAST_SIZES, fleet_per_hospital=2),
    "istanbul-crowded": Family(survival.istanbul_crowded, _COAST_SIZES, fleet_per_hospital=2),
    "crash": Family(survival.crash, (Size(150, 10, 30),), fleet_per_hospital=3),
    "seats": Family(published.seats, (Size(128, 2, 4), Size(512, 4, 16))),
    "nyu": Family(published.nyu, (Size(300, 5, 39),)),
    "evacuate": Family(published.evacuate, (Size(50, 6, 4), Size(200, 15, 5))),
    "triage": Family(published.triage, (Size(40, 6, 8), Size(100, 10, 12))),
    "orienteering": Family(published.orienteering, (Size(100, 1, 3),), most_hospitals=1),
}


def generate(
    family: str,
    seed: int = 0,
    *,
    casualties: int | None = None,
    hospitals: int | None = None,
    ambulances: int | None = None,
    copies: int = 1,
) -> Scenario:
    """Invent a scenario of a family, such as "crowded". The same seed gives the same scenario.

    Hospitals and ambulances that are not given follow the number of casualties. The counts are
    those of one copy; `copies` lays several side by side.
    """
    if family not in FAMILIES:
        raise InputError(f"there is no family {family!r}: choose from {', '.join(FAMILIES)}")
    chosen = FAMILIES[family]
    size = chosen.size(casualties, hospitals, ambulances)
    if problems := _size_problems(family, size, seed, copies):
        raise InputError(*problems)
    draft = chosen.recipe(np.random.default_rng(seed), size)
    head = {"name": f"{family}-{size.casualties}", "objective": "saved"}
    return side_by_side(Scenario.model_validate(head | draft), copies)


def _size_problems(family: str, size: Size, seed: int, copies: int) -> list[str]:
    problems = [] if seed >= 0 else [f"seed is {seed}: give 0 or more"]
    most = LARGEST._replace(hospitals=FAMILIES[family].most_hospitals)
    for name, count, low, high, limit in zip(
        Size._fields, size, SMALLEST, most, LARGEST, strict=True
    ):
        if not low <= count <= high:
            allowed = f"{low:,} to {high:,}" if high > low else f"exactly {low}"
            problems.append(f"{name} is {count:,}: the family {family} takes {allowed}")
        elif count * copies > limit:
            problems.append(
                f"{copies:,} copies have {count * copies:,} {name}: the limit is {limit:,}"
            )
    return problems
