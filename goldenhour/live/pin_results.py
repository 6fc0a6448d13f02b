"""What came of the dispatcher's pins, and what each costs."""

from collections.abc import Iterable

from goldenhour.core import OBJECTIVES, Pin
from goldenhour.core.plan_writer import Document, printed
from goldenhour.live.fleet import Fleet
from goldenhour.live.pins import rules_broken


class PinResults:
    def __init__(self, fleet: Fleet, earlier: Iterable[Document]) -> None:
        """A pin is priced once, so `earlier` results lend their costs."""
        self._pins = pins = dict(fleet.ledger.pins)
        self.breaks = {name: rules_broken(fleet, name) for name in pins}
        self._comparisons: dict[str, tuple[float, float | None]] = {}
        self._costs = {
            result["casualty"]: result["cost"]
            for result in earlier
            if Pin(*(result.get(field, False) for field in Pin._fields))
            == pins.get(result["casualty"])
        }

    def note_cost(self, casualty: str, unpinned: float, pinned: float | None) -> None:
        """Compare the value without a pin with one that has it: by default, each plan's own."""
        self._comparisons[casualty] = (unpinned, pinned)

    def results(self, plan: Document) -> list[Document]:
        for name, (unpinned, pinned) in self._comparisons.items():
            value = plan["value"] if pinned is None else pinned
            self._costs[name] = printed(max(0, OBJECTIVES[plan["objective"]].gain(value, unpinned)))
        served = _who_serves(plan["routes"]) if self._pins else {}
        return [
            {
                "casualty": name,
                **pin._asdict(),
                "kept": name in served
                and all(
                    wish in (None, got) for wish, got in zip(pin[:2], served[name], strict=False)
                ),
                "cost": self._costs.get(name),
                "breaks": self.breaks[name],
            }
            for name, pin in self._pins.items()
        ]


def _who_serves(routes: Iterable[Document]) -> dict[str, Pin]:
    return {
        name: Pin(route["ambulance"], stop.get("hospital"))
        for route in routes
        for stop in route["stops"]
        for name in stop.get("casualties") or [stop["casualty"]]
    }
