"""A published plan, left as plain data since it is read again after every revision."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from pydantic_core import from_json

from goldenhour.core.plan_writer import Document
from goldenhour.farm.store import JobStore
from goldenhour.live.amendment import amended


class Call(NamedTuple):
    ambulance: str
    stop: Document


class Published:
    def __init__(self, store: JobStore, earlier: "Published | None") -> None:
        self._stored, amendment = store.plan_and_amendment()
        self._unamended: Document
        if earlier and earlier._stored == self._stored:
            self._unamended = earlier._unamended
        else:
            self._unamended = from_json(self._stored) if self._stored else {"routes": []}
        self.plan = amended(self._unamended, from_json(amendment) if amendment else None)
        self._routes = {route["ambulance"]: route for route in self.plan["routes"]}

    def route(self, ambulance: str) -> Document:
        return self._routes.get(ambulance) or {"ambulance": ambulance, "stops": []}

    @cached_property
    def stops(self) -> dict[str, list[Document]]:
        """By ambulance. Quiet news leaves most of them the same objects."""
        return {ambulance: route["stops"] for ambulance, route in self._routes.items()}

    @cached_property
    def deliveries(self) -> dict[str, list[Call]]:
        """By hospital."""
        found = defaultdict(list)
        for ambulance, route in self._routes.items():
            for stop in route["stops"]:
                if stop["action"] == "deliver":
                    found[stop["hospital"]].append(Call(ambulance, stop))
        return found


def care_times(delivery: Document) -> list[tuple[str, float]]:
    """Return each patient of a delivery with the minute at which they get a bay."""
    minutes = delivery.get("care") or [delivery["depart"]] * len(delivery["casualties"])
    return list(zip(delivery["casualties"], minutes, strict=True))
