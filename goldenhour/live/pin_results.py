"""What came of the dispatcher's pins, and what each costs."""

from collections.abc import Collection, Iterable, Mapping

from goldenhour.core import Pin
from goldenhour.core.plan_writer import Document, printed


class PinResults:
    def __init__(self, pins: Mapping[str, Pin], earlier: Iterable[Document]) -> None:
        """A pin is priced once, so `earlier` results lend their costs."""
        self._pins = dict(pins)
        self._comparisons: dict[str, tuple[float, float | None]] = {}
        self._costs = {
            result["casualty"]: result["cost"]
            for result in earlier
            if Pin(result["ambulance"], result["hospital"]) == pins.get(result["casualty"])
        }

    def note_cost(self, casualty: str, unpinned: float, pinned: float | None) -> None:
        """Compare the value without a pin with one that has it: by default, each plan's own."""
        self._comparisons[casualty] = (unpinned, pinned)

    def results(self, plan: Document) -> list[Document]:
        for name, (unpinned, pinned) in self._comparisons.items():
            gain = unpinned - (plan["value"] if pinned is None else pinned)
            self._costs[name] = printed(max(0, gain if plan["objective"] == "saved" else -gain))
        served = _who_serves(plan["routes"]) if self._pins else {}
        return [
            {
                "casualty": name,
                **pin._asdict(),
                "kept": name in served
                and all(wish in (None, got) for wish, got in zip(pin, served[name], strict=True)),
                "cost": self._costs.get(name),
            }
            for name, pin in self._pins.items()
        ]


def overtaken(results: Iterable[Document], finished: Collection[str]) -> list[str]:
    """Return a note for each pin that is not kept because the casualty's trip is over."""
    return [
        f"The pin on {result['casualty']} is not kept, since their trip is taken to be over. "
        "If it is not, send a mission report."
        for result in results
        if not result["kept"] and result["casualty"] in finished
    ]


def _who_serves(routes: Iterable[Document]) -> dict[str, Pin]:
    return {
        name: Pin(route["ambulance"], stop.get("hospital"))
        for route in routes
        for stop in route["stops"]
        for name in stop.get("casualties") or [stop["casualty"]]
    }
