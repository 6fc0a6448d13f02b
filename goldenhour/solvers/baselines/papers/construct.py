"""The two ways in which the papers build a first tour."""

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.baselines.papers.beds import BedsLeft, free_all, has_bed, take_bed
from goldenhour.solvers.baselines.papers.search import Rated, Search
from goldenhour.solvers.baselines.papers.tours import CUT, Ground, Tours, cut_at_random, draw
from goldenhour.solvers.compiling import compiled, inlined
from goldenhour.travel import NO_ROAD

# "One of the nearest" is any that is at most this much further than the nearest. Each
# construction draws its own margin, from 0 up to this.
_WIDEST_MARGIN = 0.5


def nearest_neighbour(search: Search) -> Rated:
    """Chain everyone from a random hospital, and cut the chain at random (triage, section 5-2)."""
    problem, rng = search.problem, search.rng
    places, sequence = problem.casualties.place, np.arange(problem.casualty_count)
    here = rng.choice(problem.hospitals.place if problem.hospital_count else places, 1)
    for position in range(len(sequence)):
        if search.control.should_stop():
            break
        nearest = position + problem.travel.minutes(here, places[sequence[position:]]).argmin()
        sequence[position], sequence[nearest] = sequence[nearest], sequence[position]
        here = places[sequence[position : position + 1]]
    return search.rate(cut_at_random(sequence[None], problem.ambulance_count, rng))


def best_greedy_randomised(search: Search, constructions: int) -> Rated:
    """Return the best of so many GRASP constructions (makespan paper, section 4.1)."""
    problem, ground = search.problem, search.ground
    effort = 4 + (problem.ambulance_count + problem.hospital_count) // 4
    winners = []
    for batch in search.batches(constructions, effort):
        shape = (len(batch), problem.casualty_count)
        # The order is random, but that those with few hospitals to go to choose first.
        turns = np.argsort(ground.choices + search.rng.random(shape), axis=1)
        genes = np.full((len(batch), search.length), CUT, np.int32)
        tours = Tours(genes, np.full(shape, NOBODY, np.int32))
        _construct(ground, turns, tours, search.beds, search.rng)
        winners.append(search.rate(tours).best())
    return Rated.joined(winners).best()


@compiled
def _construct(
    ground: Ground, turns: Ints, tours: Tours, beds: BedsLeft, rng: np.random.Generator
) -> None:
    people, fleet, legs = ground.people, ground.fleet, ground.legs
    hospitals, ambulances = len(beds.total), len(fleet.seats)
    clock, origin = np.empty(ambulances, np.int64), np.empty(ambulances, np.int64)
    waits, drives = np.empty(ambulances, np.int64), np.empty(hospitals, np.int64)
    drivers = np.empty(turns.shape[1], np.int64)
    for row in range(len(turns)):
        free_all(beds, ground.hospitals)
        for ambulance in range(ambulances):
            clock[ambulance], origin[ambulance] = (
                fleet.available_at[ambulance],
                hospitals + ambulance,
            )
        margin = rng.random() * _WIDEST_MARGIN
        for casualty in turns[row]:
            _time_arrivals(ground, casualty, clock, origin, waits)
            _time_deliveries(ground, casualty, beds, drives)
            ambulance = _one_of_the_nearest(waits, margin, rng)
            hospital = _one_of_the_nearest(drives, margin, rng)
            drivers[casualty] = max(0, ambulance)
            if ambulance == NOBODY or (people.transport[casualty] and hospital == NOBODY):
                continue
            clock[ambulance] = max(clock[ambulance], people.reported_at[casualty])
            clock[ambulance] += legs.reach[casualty, origin[ambulance]] + people.on_scene[casualty]
            origin[ambulance] = hospitals + ambulances + casualty
            if people.transport[casualty]:
                take_bed(beds, hospital, people.colour[casualty])
                clock[ambulance] += drives[hospital]
                tours.hospital[row, casualty] = origin[ambulance] = hospital
        _lay_out(turns[row], drivers, waits, tours.genes[row])


@inlined
def _time_arrivals(ground: Ground, casualty: int, clock: Ints, origin: Ints, waits: Ints) -> None:
    """Count from when the first able ambulance is free, so that a busy one is a far one."""
    able, first_free = ground.fleet.serves[:, ground.people.crew[casualty]], NO_ROAD
    for ambulance in range(len(waits)):
        if able[ambulance]:
            first_free = min(first_free, clock[ambulance])
    for ambulance in range(len(waits)):
        wait = clock[ambulance] - first_free + ground.legs.reach[casualty, origin[ambulance]]
        waits[ambulance] = wait if able[ambulance] else NO_ROAD


@inlined
def _time_deliveries(ground: Ground, casualty: int, beds: BedsLeft, drives: Ints) -> None:
    colour, handover = ground.people.colour[casualty], ground.people.handover[casualty]
    for hospital in range(len(drives)):
        seconds = ground.legs.carry[casualty, hospital] + ground.hospitals.handover[hospital]
        open_to_them = ground.admits[casualty, hospital] and has_bed(beds, hospital, colour)
        drives[hospital] = seconds + handover if open_to_them else NO_ROAD


@inlined
def _one_of_the_nearest(seconds: Ints, margin: float, rng: np.random.Generator) -> int:
    nearest = NO_ROAD
    for each in seconds:
        nearest = min(nearest, each)
    limit, chosen, candidates = min(NO_ROAD - 1, nearest * (1 + margin)), NOBODY, 0
    for number in range(len(seconds)):
        if seconds[number] <= limit:
            candidates += 1
            if draw(rng, candidates) == 0:
                chosen = number
    return chosen


@inlined
def _lay_out(turns: Ints, drivers: Ints, next_position: Ints, genes: Ints) -> None:
    """Write each ambulance's casualties, in turn, between the cuts that `genes` is filled with."""
    for ambulance in range(len(next_position)):
        next_position[ambulance] = 0
    for ambulance in drivers:
        next_position[ambulance] += 1
    position = 0
    for ambulance in range(len(next_position)):
        next_position[ambulance], position = position, position + next_position[ambulance] + 1
    for casualty in turns:
        genes[next_position[drivers[casualty]]] = casualty
        next_position[drivers[casualty]] += 1
