"""Why an order is as it is: the closest other choices, replayed by the rules of `core`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from goldenhour.core import Score, Service, judge, score
from goldenhour.core.columns import NO_CURVE, NOBODY
from goldenhour.core.outcome import chances_of
from goldenhour.core.ranking import value_of
from goldenhour.errors import InputError
from goldenhour.io.reading.faults import quoted, suggestion
from goldenhour.live.alternatives import Alternatives, Move
from goldenhour.live.published import Published
from goldenhour.model.explanation import (
    Alternative,
    Change,
    Criterion,
    Explanation,
    Obstacle,
    OrderStatus,
    RuledOut,
)

STOPS_REPLAYED = 160_000
"""For one kind of change, within the next two limits on the number of replays."""
FEWEST_REPLAYS, MOST_REPLAYS = 5, 120
MOST_RULED_OUT = 3


def explained(published: Published, casualty: str | None, ambulance: str | None) -> Explanation:
    record = published.record
    if ambulance is not None and casualty is None:
        if ambulance not in record.ambulances:
            close = suggestion(ambulance, record.ambulances)
            raise InputError(f"ambulance: no ambulance has the id {quoted(ambulance)}; {close}")
        return _Explainer(published).crew(ambulance)
    if casualty is None or ambulance is not None:
        raise InputError("ask about one casualty, by id or tag, or about one ambulance")
    if (name := record.id_of(casualty)) not in record.casualties:
        raise InputError(f"casualty: nobody has the id or the tag {quoted(casualty)}")
    return _Explainer(published).patient(name)


class _Explainer:
    def __init__(self, published: Published) -> None:
        self._published, self._left = published, published.remainder
        self._problem, self._estimate = published.problem, published.estimate
        self._others = Alternatives(self._problem, published.routes)
        self._score = score(self._problem, published.routes)
        self._service = published.service(published.routes)
        self._crews = [crew.id for crew in self._left.crews]
        self._hospitals = list(self._left.hospital_number)
        self._people = list(self._left.casualty_number)

    def patient(self, name: str, *more: Alternative | None) -> Explanation:
        number, journey = self._left.casualty_number.get(name), self._estimate.journeys.get(name)
        call = None if number is None else self._others.call_at(number)
        ambulance = journey.crew.id if journey and journey.crew else None
        found, ruled_out = list(more), list[RuledOut]()
        if number is not None:
            found[:0] = (
                self._best("hospital", self._others.other_hospitals(number), name),
                self._best("ambulance", self._others.other_crews(number), name),
            )
            ruled_out = list(self._ruled_out(number))[:MOST_RULED_OUT]
        return self._explanation(
            status=self._status(name),
            casualty=name,
            ambulance=self._crews[call.ambulance] if call else ambulance,
            alternatives=tuple(filter(None, found)),
            ruled_out=tuple(ruled_out),
            **self._care(self._service, name),
        )

    def crew(self, name: str) -> Explanation:
        if name not in self._crews:
            return self._explanation(status="unavailable", ambulance=name)
        number = self._crews.index(name)
        stops, settled = self._others.routes[number], self._left.crews[number].settled
        ahead = [*(self._people[s] for s in stops[:1]), *(s.patients[0] for s in settled)]
        first = self._best("casualty", self._others.other_patients(number), next(iter(ahead), None))
        if ahead:
            return self.patient(ahead[0], first)
        return self._explanation(status="idle", ambulance=name, alternatives=[first] * bool(first))

    def _explanation(self, **fields: Any) -> Explanation:
        plan = self._published.plan
        return Explanation(events=plan["events"], clock=plan["clock"], **fields)

    def _status(self, name: str) -> OrderStatus:
        number, journey = self._left.casualty_number.get(name), self._estimate.journeys.get(name)
        if name not in self._left.row_of:
            return "withdrawn"
        if number is None:
            return "not_found" if journey is None else "settled"
        if self._others.call_at(number):
            return "aboard" if self._problem.aboard[number] else "planned"
        return "staying" if self._estimate.transfers.get(name) == "allowed" else "unserved"

    def _care(self, service: Service, name: str | None) -> dict[str, Any]:
        """Return where and when a patient's care starts, and their chance."""
        whole, row = self._left.whole, self._left.row_of.get(name or "")
        if row is None:
            return {"hospital": None, "care": None, "chance": None}
        has_curve = whole.curves.form[whole.casualties.curve[row]] != NO_CURVE
        if not len(found := np.flatnonzero(service.casualty == row)):
            return {"hospital": None, "care": None, "chance": 0.0 if has_curve else None}
        at, site = found[-1], service.hospital[found[-1]]
        return {
            "hospital": None if site == NOBODY else self._hospitals[site],
            "care": round(float(service.care[at]) / 60, 3),
            "chance": round(float(chances_of(whole, service)[at]), 4) if has_curve else None,
        }

    def _best(self, change: Change, moves: Sequence[Move], name: str | None) -> Alternative | None:
        # Queues double the work of a replay.
        most = STOPS_REPLAYED // max(
            1, len(self._published.routes.stops) * (1 + self._problem.queues)
        )
        tried = moves[: max(FEWEST_REPLAYS, min(most, MOST_REPLAYS))]
        scores = ((judge(self._problem, self._others.after(move)), move) for move in tried)
        if not (valid := [(found, move) for found, move in scores if found]):
            return None
        found, move = max(valid, key=lambda pair: _unpriced(pair[0]).rank)
        whole, before = self._left.whole, self._service
        after = self._published.service(self._others.after(move))
        now, then = self._care(before, name), self._care(after, name)
        names = {"hospital": self._hospitals, "ambulance": self._crews, "casualty": self._people}
        return Alternative(
            change=change,
            id=names[change][move.choice],
            hospital=then["hospital"],
            care=then["care"],
            minutes=_difference(then["care"], now["care"]),
            chance=_difference(now["chance"], then["chance"]),
            survivors=_rounded(chances_of(whole, before).sum() - chances_of(whole, after).sum()),
            value=_rounded(whole.objective.gain(value_of(whole, after), value_of(whole, before))),
            loses_on=_criterion(self._score, found),
            candidates=len(moves),
            replayed=len(tried),
        )

    def _ruled_out(self, casualty: int) -> Iterator[RuledOut]:
        """Yield the hospitals that are nearer than the patient's own, and may not take the trip."""
        problem, call = self._problem, self._others.call_at(casualty)
        if not problem.casualties.transport[casualty]:
            return
        load = self._others.trip_of(casualty) if call else np.array([casualty])
        drives = problem.travel.seconds(
            problem.casualties.place[load[-1:]], problem.hospitals.place
        )
        allowed, has_beds = self._others.hospitals_for(load), self._others.has_beds_for(load)
        flies = bool(call and problem.ambulances.flies[call.ambulance])
        allowed &= problem.hospitals.helipad | (not flies)
        limit = drives[call.hospital] if call else min(drives[allowed], default=np.inf)
        names = [self._people[number] for number in load.tolist()]
        for site in np.argsort(drives, kind="stable").tolist():
            if drives[site] < limit and not allowed[site]:
                hospital = self._hospitals[site]
                rule = self._obstacle(hospital, names, flies=flies, has_beds=has_beds[site])
                yield RuledOut(hospital=hospital, rule=rule)

    def _obstacle(self, name: str, load: list[str], *, flies: bool, has_beds: bool) -> Obstacle:
        record = self._published.record
        site, people, pins = record.hospitals[name], [*map(record.person, load)], record.pins()
        holds: dict[Obstacle, bool] = {
            "closed": site.status == "closed",
            "full": site.status == "full",
            "origin": name in map(self._estimate.moved_from, load),
            "accepts": not all(map(site.accepts_age_of, people)),
            "pin": any(pins[each].hospital not in (None, name) for each in load if each in pins),
            "no_helipad": flies and not site.helipad,
            "no_bed": not has_beds,
            "speciality": not all(map(site.offers_needs_of, people)),
        }
        return next((rule for rule, held in holds.items() if held), "other")


def _criterion(published: Score, other: Score) -> Criterion:
    if other.pins_kept < published.pins_kept:
        return "pin"
    if _unpriced(other).merit < _unpriced(published).merit:
        return "value"
    if _unpriced(other).merit == _unpriced(published).merit:
        return "tie"
    return "nothing" if other.merit > published.merit else "changed_order"


def _unpriced(found: Score) -> Score:
    return found._replace(change_price=0)


def _difference(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else _rounded(one - other)


def _rounded(figure: float) -> float:
    return round(float(figure), 4) + 0.0  # The sum has no negative zero.
