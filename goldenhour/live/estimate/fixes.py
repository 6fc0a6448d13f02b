"""What a fix shows: where a crew is, and that it has come to its next stop or has left it."""

from goldenhour.live.clock import second_from
from goldenhour.live.estimate.gaps import QUICKEST_WORK, fill_gap
from goldenhour.live.estimate.orders import put_load_first
from goldenhour.live.estimate.progress import Progress
from goldenhour.live.estimate.stops import FINISHED, Stop
from goldenhour.live.record.report import SAME_PLACE_KM, km_between
from goldenhour.model.record import Located
from goldenhour.travel import NO_ROAD


def see(progress: Progress, fix: Stop, tapped: Stop | None) -> None:
    """`tapped` is the stop at which the crew has reported its arrival."""
    crew, evidence, place = progress.crew, progress.evidence, progress.evidence.place_of(fix)
    on_the_map = evidence.driving.has_places_between
    stop = _next_stop(progress, fix.arrive)
    if stop and stop.arrived and _has_left(progress, stop, fix):
        stayed = fix.arrive - stop.arrive >= evidence.work_at(stop) / QUICKEST_WORK
        stop.arrived = False
        if stayed or stop is tapped:
            back = progress.drive(evidence.place_of(stop), place) % NO_ROAD if on_the_map else 0
            stop.depart = max(stop.arrive, _fix_before(progress, fix)[0], fix.arrive - back)
            progress.assume(stop)
    elif (
        stop
        and not (stop.arrived or evidence.confirm or is_at(progress, stop, place))
        and on_the_map
    ):
        fill_gap(progress, fix, known=False)
    stop = _next_stop(progress, fix.arrive)
    if stop and not stop.arrived and is_at(progress, stop, place):
        expected = crew.free + progress.drive(crew.place, evidence.place_of(stop))
        stop.arrive, stop.arrived = min(fix.arrive, expected), True
    if stop and stop.arrived:
        stop.depart = max(stop.arrive + evidence.work_at(stop), fix.arrive + 1)
        stop.state, crew.on_schedule = "under_way", False
    elif on_the_map:
        crew.under_way = bool(
            stop and (stop.state == "under_way" or fix.arrive > evidence.planned_at)
        )
        crew.place, crew.free, crew.on_schedule = place, fix.arrive, False


def is_at(progress: Progress, stop: Stop, place: Located) -> bool:
    return km_between(progress.evidence.place_of(stop), place) <= SAME_PLACE_KM


def _next_stop(progress: Progress, second: int) -> Stop | None:
    """Pass what the plan has as done by then, and return the next stop that can be made."""
    crew = progress.crew
    put_load_first(progress)
    for stop in list(crew.ahead):
        if stop.action == "turn" and stop.arrive <= second and crew.on_schedule:
            progress.leave_out(stop)
            progress.move_to(stop)
        elif stop.action == "turn" or stop.void is not None:
            continue
        elif stop.state in FINISHED and stop.depart <= second:
            progress.assume(stop)
        elif stop.is_visit != any(name in crew.aboard for name in stop.patients):
            return stop
    return None


def _has_left(progress: Progress, stop: Stop, fix: Stop) -> bool:
    """An address may be wrong, so a crew that stands still near it has not left."""
    evidence = progress.evidence
    if evidence.place_of(stop).point is None or is_at(progress, stop, evidence.place_of(fix)):
        return False
    second, place = _fix_before(progress, fix)
    if place and second >= stop.arrive:
        return not is_at(progress, fix, place)
    return fix.arrive - stop.arrive >= evidence.work_at(stop) / QUICKEST_WORK


def _fix_before(progress: Progress, fix: Stop) -> tuple[int, Located | None]:
    fixes = reversed(progress.evidence.record.tracks[progress.crew.id].fixes)
    earlier = ((second_from(each.at), each.place) for each in fixes)
    return next((each for each in earlier if each[0] < fix.arrive), (0, None))
