"""Which empty crews on their way should be free to turn."""

from collections.abc import Collection, Sequence

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core import OBJECTIVES
from goldenhour.core.build import casualty_columns
from goldenhour.core.survival import chance_at
from goldenhour.live.crew import Crew
from goldenhour.live.fleet import Fleet

# In lives of the casualty's own weight: the least gain that is worth a changed order.
WORTH_A_CHANGE = 0.05
NO_HELP = 0.01
MOST_NEWS = 8
CREWS_TRIED = 4


def crews_to_release(fleet: Fleet, named: Collection[str]) -> list[str]:
    """Return those whose call can no longer help, and those better sent to someone in the news.

    The estimate only frees a crew. The search decides, and keeps an order that it cannot better.
    """
    ledger = fleet.ledger
    if not OBJECTIVES[ledger.start.objective].maximises:
        return []
    free = [crew for crew in fleet.crews.values() if fleet.may_turn(crew)]
    news = [name for name in named if name not in fleet.carrier and fleet.router.is_wanted(name)]
    if not free or not (news or _someone_waits(fleet)):
        return []
    calls = [name for crew in free for name in crew.calls]
    done = [crew.trip[-1].depart for crew in free for _ in crew.calls]
    worth = dict(zip(calls, _worth(fleet, calls, done).tolist(), strict=True))
    released = [crew for crew in free if sum(map(worth.__getitem__, crew.calls)) < NO_HELP]
    news.sort(key=lambda name: ledger.deadline(ledger.casualties[name]))
    for name in news[:MOST_NEWS]:
        if crew := _best_to_turn(fleet, [crew for crew in free if crew not in released], name):
            released.append(crew)
    return [crew.id for crew in released]


def _someone_waits(fleet: Fleet) -> bool:
    ledger, by_deadline = fleet.ledger, OBJECTIVES[fleet.ledger.start.objective].on_time_only
    return any(
        name not in fleet.carrier
        and fleet.router.is_wanted(name)
        and not (by_deadline and ledger.deadline(person) <= ledger.clock)
        for name, person in ledger.casualties.items()
    )


def _best_to_turn(fleet: Fleet, crews: list[Crew], casualty: str) -> Crew | None:
    if not crews:
        return None
    scene, seconds = fleet.router.place_of(casualty), fleet.local_travel.seconds
    places = [fleet.position(crew)[0] for crew in crews]
    working = [c for c in fleet.crews.values() if c.id not in fleet.ledger.out_of_service]
    ends, free_at = zip(*(crew.next_free(fleet.now) for crew in working), strict=True)
    soonest = (np.array(free_at) + seconds(scene, ends)).argsort()[:CREWS_TRIED].tolist()
    trips = (
        fleet.router.trip(working[n], ends[n], free_at[n], [casualty], None, loaded=False)
        for n in soonest
    )
    otherwise = min((trip[-1].depart for trip in trips if trip), default=None)
    best, most = None, WORTH_A_CHANGE * float(_worth(fleet, [casualty], None)[0])
    for index in seconds(scene, places).argsort()[:CREWS_TRIED].tolist():
        crew, calls = crews[index], crews[index].calls
        if not (first := fleet.router.trip(crew, places[index], fleet.now, [casualty], None)):
            continue
        then = fleet.router.trip(crew, first[-1].place, first[-1].depart, calls, crew.heading)
        before = _total(fleet, [casualty], otherwise) + _total(fleet, calls, crew.trip[-1].depart)
        after = _total(fleet, [casualty], first[-1].depart)
        after += _total(fleet, calls, then[-1].depart if then else None)
        if after - before > most:
            best, most = crew, after - before
    return best


def _total(fleet: Fleet, casualties: Sequence[str], done: int | None) -> float:
    if done is None:
        return 0.0
    return float(_worth(fleet, casualties, [done] * len(casualties)).sum())


def _worth(fleet: Fleet, casualties: Sequence[str], done: Sequence[int] | None) -> Floats:
    """Return what each adds to the value if care starts at that second, or else their weight."""
    scenario = fleet.ledger.start
    people, curves = casualty_columns(
        scenario.model_copy(update={"casualties": tuple(fleet.router.people(casualties))})
    )
    if done is None:
        return people.weight
    if OBJECTIVES[scenario.objective].on_time_only:
        return people.weight * (np.array(done) <= people.deadline)
    return people.weight * chance_at(curves, people, np.arange(len(done)), np.array(done))
