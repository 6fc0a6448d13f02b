"""What is settled, and how a plan for the remainder joins it."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from goldenhour.core import Problem, Service
from goldenhour.core.columns import NOBODY
from goldenhour.core.plan_writer import Document
from goldenhour.core.ranking import value_of
from goldenhour.core.reasons import Reason
from goldenhour.live.crew import Stop
from goldenhour.live.incident import Incident
from goldenhour.live.queues import Queues
from goldenhour.live.states import overdue, route_of

NOT_FOUND = "not found"
DELAYED = "no longer on time once the ambulance had set off"
STUCK = "aboard, and every hospital within reach is closed"
ALL_STUCK = "no ambulance is free, since none can hand its patients over"


class Past:
    """The finished stops and the trips under way, as they stand when it is made."""

    def __init__(
        self, incident: Incident, whole: Problem, booked: Mapping[str, list[Stop]]
    ) -> None:
        """`whole` has everyone who has been reported. `booked` has the trips that come next."""
        ledger, fleet = incident.ledger, incident.fleet
        self._whole = whole
        self._routes: dict[str, Document] = {}
        self.stuck: list[str] = []
        self.finished: set[str] = set()
        """Those whose trip has reached its last stop."""
        care: dict[str, tuple[int, int, int]] = {}
        site_of = {name: number for number, name in enumerate(ledger.hospitals)}
        delivered = Counter[str]()
        for crew in fleet.crews.values():
            stops = [*crew.past, *crew.expected_trip(fleet.now), *booked.get(crew.id, ())]
            self._routes[crew.id] = route_of(fleet, crew, stops)
            reached: dict[str, int] = {}
            for position, stop in enumerate(stops):
                if stop.action != "deliver":
                    reached[stop.target] = stop.arrive
                if stop.action != "pickup":
                    site = site_of[stop.target] if stop.action == "deliver" else NOBODY
                    names = [name for name in reached if not stop.only or name in stop.only]
                    care |= {name: (site, reached.pop(name), stop.depart) for name in names}
                    self.finished.update(names if position < len(crew.past) else ())
                    delivered[stop.target] += len(names) * (stop.action == "deliver")
            self.stuck += reached
        self._overdue = overdue(fleet)
        number_of = {name: number for number, name in enumerate(ledger.casualties)}
        self._served = np.array([number_of[name] for name in care], np.int64)
        self._history = np.array([*care.values()], np.int64).reshape(-1, 3).T
        hospital, _, done = self._history
        self.queues = Queues(whole, self._served, hospital, done)
        for change in incident.queue_changes:
            self.queues.change(site_of[change.after.id], change)
        self._alone = self.queues.service([self._served, *self._history])
        is_late = ~self._alone.on_time
        self._late = [name for name, late in zip(care, is_late.tolist(), strict=True) if late]
        self._withdrawn = sorted(ledger.withdrawn - fleet.carrier.keys())
        self.lost = [
            name for name in ledger.reports if ledger.is_lost(name) and name not in ledger.withdrawn
        ]
        self._abandoned = list(incident.abandoned)
        sites = [site for site in ledger.hospitals.values() if site.beds is not None]
        beds = ((each, fleet.beds.free(each)[None] + delivered[each.id]) for each in sites)
        self._beds = {site.id: count for site, count in beds if count != site.beds}
        """Each count of free beds, with the patients added who had arrived by then."""

    def service_with(self, future: Service) -> Service:
        """Return what becomes of everyone, once these are served too."""
        columns = zip((self._served, *self._history), future, strict=False)
        return self.queues.service([np.append(past, more) for past, more in columns])

    def bound_with(self, bound: float) -> float:
        """Return a bound on the plans that keep this past, given one on the remainder."""
        whole, past = self._whole, self._alone
        alone = value_of(whole, past)
        if whole.objective.maximises:
            return round(alone + bound, 6)
        # Lateness adds up, but a last completion may lie on either side.
        return max(alone, value_of(whole, past._replace(done=0 * past.done)) + bound)

    def join(self, future: Document, why_late: Mapping[str, str]) -> Document:
        """Return a plan's lists for the whole incident, given those for the remainder.

        `why_late` has the reasons that were given while casualties were still waiting.
        """
        planned = {route["ambulance"]: route["stops"] for route in future["routes"]}
        late = {name: why_late.get(name, DELAYED) for name in self._late}
        late |= dict.fromkeys(self.stuck, STUCK)
        unserved = future["unserved"]
        if self.stuck:
            unserved = [
                entry | {"reason": ALL_STUCK} if entry["reason"] == Reason.NO_AMBULANCE else entry
                for entry in unserved
            ]
        return {
            "routes": [
                route | {"stops": route["stops"] + planned.get(name, [])}
                for name, route in self._routes.items()
                if route["stops"] or name in planned or "acknowledged" in route
            ],
            "unserved": unserved + _missed(dict.fromkeys(self.lost, NOT_FOUND)),
            "late": _missed(late) + future["late"],
            "withdrawn": self._withdrawn,
            "abandoned": self._abandoned,
            "beds": self._beds,
            "overdue": self._overdue,
        }


def _missed(reasons: Mapping[str, str]) -> list[Document]:
    return [{"casualty": name, "reason": reason} for name, reason in reasons.items()]
