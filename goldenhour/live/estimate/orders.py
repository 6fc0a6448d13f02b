"""Carries a crew's published orders out as far as a moment."""

from dataclasses import replace

from goldenhour.live.clock import duration
from goldenhour.live.estimate.progress import Progress
from goldenhour.live.estimate.stops import FINISHED, Stop, trips_in
from goldenhour.travel import NO_ROAD


def follow_orders(progress: Progress, now: int, elapsed: int) -> Stop | None:
    """Return the stop at which the crew then is, if it is at one."""
    crew = progress.crew
    put_load_first(progress)
    while stop := _next_timed(progress):
        set_off = _set_off(progress, stop)
        begun = stop.state != "planned" or set_off < now or stop.action == "turn"
        if not stop.arrived and (not begun or stop.arrive > elapsed):
            _drive_towards(progress, stop, set_off, now)
            return None
        if stop.action != "turn" and not _is_over(progress, stop, elapsed):
            crew.place, crew.free, crew.under_way = progress.evidence.place_of(stop), now, True
            return stop
        if stop.action == "turn" or stop.void is not None:
            progress.leave_out(stop)
            progress.move_to(stop)
        else:
            progress.assume(stop)
    crew.free = max(crew.free, now)
    return None


def put_load_first(progress: Progress) -> None:
    """Whoever is aboard goes where they were to, or else where the crew's next patient was."""
    crew = progress.crew
    load = [name for name in crew.aboard if name not in progress.kept_aboard]
    stops = [stop for stop in crew.ahead if stop.action != "turn"] if load else []
    trips = list(trips_in(stops))
    own = (trip for trip in trips if set(trip[-1].patients) & set(load))
    if not trips or (trip := next(own, trips[0]))[-1].action != "deliver":
        return
    expected = {name for stop in stops if not stop.is_visit for name in stop.patients}
    if trip is trips[0] and expected.issuperset(load):
        return
    there = [stop for stop in stops[:1] if stop.arrived and stop.action == "pickup"]
    names = [name for name in load if name in trip[-1].patients or name not in expected]
    names += [stop.patients[0] for stop in there]
    delivery = replace(trip[-1], patients=names, state="planned", arrived=False)
    for stop in (stop for stop in stops if not stop.is_visit):
        stop.patients = [name for name in stop.patients if name not in names]
    rest = [stop for stop in stops if stop.patients and stop not in there]
    at_work = [stop for stop in rest[:1] if stop.arrived and not there]
    crew.ahead = [*there, *at_work, delivery, *rest[len(at_work) :]]
    crew.on_schedule = False


def _next_timed(progress: Progress) -> Stop | None:
    """Return the next stop, with times that hold, unless the crew has no way to make it."""
    crew, evidence = progress.crew, progress.evidence
    while crew.ahead:
        stop = crew.ahead[0]
        aboard = any(name in crew.aboard for name in stop.patients)
        if stop.void is None and stop.action != "turn" and aboard == stop.is_visit:
            stop.void = ""  # There is nobody to hand over, or nobody left to load.
        if crew.on_schedule or stop.arrived:
            return stop
        if stop.action == "turn" or stop.void is not None:
            progress.leave_out(stop)
            continue
        if (drive := progress.drive(crew.place, evidence.place_of(stop))) >= NO_ROAD:
            return None
        published, arrive = stop.depart, _set_off(progress, stop) + drive
        stop.arrive = max(arrive, stop.arrive) if stop.state == "assumed" else arrive
        stop.depart = stop.arrive + evidence.work_at(stop)
        crew.on_schedule = stop.state == "assumed" and stop.depart == published
        return stop
    return None


def _set_off(progress: Progress, stop: Stop) -> int:
    """On schedule, any delay that was reported is already in the route's start."""
    reports, people = progress.reports, progress.evidence.record.casualties
    unit = reports.joined_as if progress.crew.on_schedule else reports.ambulance
    reported_at = people[stop.patients[0]].reported_at if stop.is_visit else 0
    return max(progress.crew.free, duration(max(reported_at, unit.available_at)))


def _is_over(progress: Progress, stop: Stop, elapsed: int) -> bool:
    if stop.depart > elapsed or stop.state in FINISHED:
        return stop.depart <= elapsed
    return not progress.evidence.confirm and (stop.void is not None or can_make(progress, stop))


def can_make(progress: Progress, stop: Stop) -> bool:
    """Whether a crew that has come to a stop can do there what it was told."""
    if stop.void is not None:
        return False
    if stop.is_visit:
        return stop.arrived or not progress.is_full(progress.crew.aboard, stop)
    return progress.evidence.confirm or not progress.evidence.turns_away(stop)


def _drive_towards(progress: Progress, stop: Stop, set_off: int, now: int) -> None:
    crew, evidence = progress.crew, progress.evidence
    if set_off >= now or stop.arrive <= set_off:
        crew.under_way |= stop.state == "under_way"
        crew.free = max(crew.free, now)
        return
    end, share = evidence.place_of(stop), min(1, (now - set_off) / (stop.arrive - set_off))
    crew.under_way = True
    if evidence.driving.has_places_between:
        driving = evidence.driving_as_planned if crew.on_schedule else evidence.driving
        crew.place = driving.part_way(progress.reports.ambulance, crew.place, end, share)
        crew.free = now
    elif share < 0.5 and (stop.void is not None or evidence.turns_away(stop)):
        crew.free = 2 * now - set_off  # It can only turn back, or drive on.
    else:
        crew.place, crew.free = end, stop.arrive
