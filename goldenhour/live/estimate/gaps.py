"""What a crew must have done, or was told to do, before a stop that it reports.

A stop is assumed only where there was time for it: it is safer to go twice than to count someone
saved who still waits.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise, takewhile

from goldenhour.live.estimate.progress import Progress
from goldenhour.live.estimate.stops import FINISHED, Stop
from goldenhour.travel import NO_ROAD

# A crew may drive, and work, this many times as quickly as expected.
QUICKEST_DRIVING = 1.5
QUICKEST_WORK = 3


def lead_up_to(progress: Progress, stop: Stop, *, known: bool) -> None:
    """The plan was made with a `known` stop."""
    crew, evidence = progress.crew, progress.evidence
    if stop.action == "deliver":
        told = (each.hospital for each in crew.ahead if each.action == "deliver")
        scene = evidence.scene_of(stop.patients[0])
        stop.hospital = stop.hospital or next(told, None) or progress.nearest_hospital(scene)
        for name in [name for name in stop.patients if name not in crew.aboard]:
            _assume_pickup(progress, name, stop, known=known)
    fill_gap(progress, stop, known=known)


def _assume_pickup(progress: Progress, name: str, delivery: Stop, *, known: bool) -> None:
    crew, evidence = progress.crew, progress.evidence
    told = (stop for stop in crew.ahead if stop.is_visit and stop.patients == [name])
    visit = next(told, None) or Stop("pickup", [name], depart=delivery.depart)
    visit.action, visit.void = "pickup", None
    if not (known and visit.state in FINISHED and visit.depart <= delivery.depart):
        by = delivery.arrive if delivery.arrived else delivery.depart - evidence.work_at(delivery)
        by -= progress.drive(evidence.place_of(visit), evidence.place_of(delivery)) % NO_ROAD
        work = evidence.work_at(visit)
        visit.depart = min(visit.arrive + work, by) if visit.arrived else min(visit.depart, by)
        visit.depart = min(
            max(visit.depart, crew.free, visit.arrive * visit.arrived), delivery.depart
        )
        visit.arrive = visit.arrive if visit.arrived else visit.depart - work
    fill_gap(progress, visit, known=known)
    visit.depart = min(max(visit.depart, crew.free), delivery.depart)
    visit.arrive = min(max(visit.arrive, crew.free), visit.depart)
    progress.assume(visit)


def fill_gap(progress: Progress, then: Stop, *, known: bool) -> None:
    def precedes(stop: Stop) -> bool:
        if stop is then or (stop.arrived and stop.arrive <= then.depart):
            return stop is not then
        if then.position is None:
            return stop.depart <= then.depart
        return (stop.position or 0) < then.position

    before = list(
        takewhile(precedes, (s for s in progress.crew.ahead if s not in progress.put_off))
    )
    likely = _likely(progress, before, then, known=known)
    while likely and not _fit_in(progress, likely, then, known=known):
        likely.pop()
        while likely and likely[-1].action == "pickup":
            likely.pop()
    for stop in likely:
        progress.assume(stop)
    for stop in (stop for stop in before if stop not in likely):
        if stop.action == "turn" or stop.void is not None:
            progress.leave_out(stop)
        elif not stop.shares_door(then):
            stop.arrived, stop.state = False, "planned"
            progress.put_off.update([stop] * stop.is_visit)


def _likely(progress: Progress, before: Sequence[Stop], then: Stop, *, known: bool) -> list[Stop]:
    """With a `known` stop, the plan has already settled who was aboard."""
    crew, load, likely = progress.crew, progress.crew.aboard, list[Stop]()
    for stop in before:
        if stop.action == "deliver":
            still_there = stop.shares_door(then) and stop.arrived and stop.state not in FINISHED
            made = bool(set(stop.patients) & set(load)) and not still_there
        else:
            made = stop.is_visit and stop.void is None and stop.patients[0] not in load
            made &= stop.state in FINISHED or not progress.evidence.confirm
        if made:
            likely.append(stop)
            load = stop.load_after(load)
    if not then.is_visit or known:
        return likely
    # A crew that is with another patient has not made its own call, or has unloaded first.
    while likely and likely[-1].action == "pickup":
        if then.position is not None and not progress.is_full(load, then):
            break
        load = [name for name in load if name not in likely[-1].patients]
        likely.pop()
    load = [name for name in load if name not in progress.kept_aboard and name not in then.patients]
    if progress.is_full(load, then) and progress.evidence.record.hospitals:
        told = (
            stop for stop in crew.ahead if stop.action == "deliver" and load[0] in stop.patients
        )
        likely.append(
            next(told, None) or Stop("deliver", load, progress.nearest_hospital(crew.place))
        )
    return likely


def _fit_in(progress: Progress, stops: list[Stop], then: Stop, *, known: bool) -> bool:
    """Return whether there was time for these stops, and if so give them times that fit."""
    evidence, since = progress.evidence, progress.crew.free
    by = then.arrive if then.arrived else then.depart
    times = [since, *(second for stop in stops for second in (stop.arrive, stop.depart)), by]
    keep_times = times == sorted(times) and (stops[-1].state in FINISHED or not evidence.confirm)
    if keep_times and known and stops[-1].state in FINISHED:
        return True
    places = [progress.crew.place, *map(evidence.place_of, (*stops, then))]
    drives = [progress.drive(*leg) % NO_ROAD for leg in pairwise(places)]  # It has found a way.
    work = [
        *map(evidence.work_at, stops),
        0 if then.arrived or then.void else evidence.work_at(then),
    ]
    if stops[0].arrived:
        since, drives[0] = stops[0].arrive, 0
    # A crew that was at a hospital's door, and is now elsewhere, has been quicker than any rule.
    at_door = len(stops) == 1 and stops[0].arrived and not stops[0].is_visit and since <= by
    if sum(drives) / QUICKEST_DRIVING + sum(work) / QUICKEST_WORK > by - since and not at_door:
        return False
    if not keep_times:
        spans = [span for pair in zip(drives, work, strict=True) for span in pair]
        scale = min(1, (by - since) / max(1, sum(spans)))
        moments = [since + int(scale * elapsed) for elapsed in accumulate(spans)]
        for stop, arrive, depart in zip(stops, moments[::2], moments[1::2], strict=False):
            stop.arrive, stop.depart = arrive, depart
    return True
