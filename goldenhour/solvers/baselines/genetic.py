"""The genetic algorithm of the triage paper: algorithm 1, with the middle levels of its Table 4.

The paper reports the best of ten runs. Here runs follow one another until the budget is spent.
"""

from collections.abc import Iterator

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.papers.decode import MISSED
from goldenhour.solvers.baselines.papers.moves import cross, make_moves, random_moves
from goldenhour.solvers.baselines.papers.search import Rated, Search, rehearse, run
from goldenhour.solvers.baselines.papers.tours import cut_at_random
from goldenhour.solvers.control import Control

_POPULATION = 75
_OFFSPRING = 2 * round(0.7 * _POPULATION / 2)
_MUTANTS = round(0.15 * _POPULATION)
_TOURNAMENT = 3
# A run ends after so many generations for each casualty that bring nothing better.
_PATIENCE = 2


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    return run(_runs, problem, start, control)


def warm_up() -> None:
    rehearse(solve)


def _runs(search: Search) -> Iterator[None]:
    given = search.warm_start()
    yield from _evolve(search, [given] if given else [])
    while True:
        yield from _evolve(search, [])


def _evolve(search: Search, founders: list[Rated]) -> Iterator[None]:
    population, stalled = _fittest([*founders, *_random_tours(search)]), 0
    while stalled < _PATIENCE * search.problem.casualty_count:
        yield
        born = [*_offspring(search, population), *_mutants(search, population)]
        previous, population = population, _fittest([population, *born])
        stalled = 0 if population.beats(previous) else stalled + 1


def _fittest(groups: list[Rated]) -> Rated:
    """Return the next population, the best first: the paper's elitism."""
    everyone = Rated.joined(groups)
    return everyone.rows(everyone.ranking()[:_POPULATION])


def _random_tours(search: Search) -> Iterator[Rated]:
    problem, rng = search.problem, search.rng
    for batch in search.batches(_POPULATION, effort=4):
        sequences = np.tile(np.arange(problem.casualty_count), (len(batch), 1))
        sequences = rng.permuted(sequences, axis=1)
        yield search.rate(cut_at_random(sequences, problem.ambulance_count, rng))


def _parents(population: Rated, rng: np.random.Generator) -> Ints:
    """Choose by roulette wheel or by tournament, each half of the time."""
    size = population.tours.size
    if rng.random() < 0.5:
        missed = population.costs[:, MISSED]
        fitness = 1 / ((1 + population.penalised()) * (1 + missed - missed.min()))
        return rng.choice(size, _OFFSPRING, p=fitness / fitness.sum())
    # The population is ranked, so the lowest row wins.
    winners: Ints = rng.integers(size, size=(_TOURNAMENT, _OFFSPRING)).min(axis=0)
    return winners


def _offspring(search: Search, population: Rated) -> Iterator[Rated]:
    parents = _parents(population, search.rng)
    mates = parents.reshape(-1, 2)[:, ::-1].ravel()
    kept = np.empty(search.problem.casualty_count, np.bool_)
    for batch in search.batches(_OFFSPRING, effort=2):
        children = population.tours.rows(parents[batch])
        spans = np.sort(search.rng.integers(search.length, size=(len(batch), 2)))
        cross(children, population.tours.rows(mates[batch]), spans, kept)
        yield search.rate(children)


def _mutants(search: Search, population: Rated) -> Iterator[Rated]:
    ground, rng = search.ground, search.rng
    for batch in search.batches(_MUTANTS):
        mutants = population.tours.rows(rng.integers(population.tours.size, size=len(batch)))
        make_moves(mutants, random_moves(ground, mutants, len(batch), rng), ground.admits)
        yield search.rate(mutants)
