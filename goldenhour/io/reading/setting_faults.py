"""Checks between the fields of travel and of triage, any of which may itself be faulty."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.rows import DEGREES, PLANE, Pair, as_object

_PAIR_OF_METRIC = {"manhattan": PLANE, "euclidean": PLANE, "haversine": DEGREES, "roads": DEGREES}
_METRIC_OF_FIELD = {"ids": "matrix", "minutes": "matrix", "osm": "roads"}
_FOR_THE_OBJECTIVE = ("weight", "reach_soft", "reach_hard", "survival", "late_cost")


def setting_faults(settings: Mapping[str, Any], pair: Pair | None) -> Iterator[tuple[str, str]]:
    """Yield the path and the complaint of each fault. `pair` is what the records use."""
    travel = as_object(settings.get("travel"))
    yield from _travel_faults(travel, pair)
    if isinstance(travel.get("ids"), list | tuple):
        yield from _matrix_faults(travel["ids"], travel.get("minutes"))
    if isinstance(travel.get("changes"), list | tuple):
        for number, change in enumerate(travel["changes"]):
            if complaint := _change_fault(as_object(change), travel.get("metric"), pair):
                yield f"travel.changes[{number}]", complaint
    yield from _triage_faults(as_object(settings.get("triage")))


def _change_fault(change: Mapping[str, Any], metric: object, pair: Pair | None) -> str | None:
    given = {
        name for name in (*PLANE, *DEGREES, "radius_km", "way") if change.get(name) is not None
    }
    if given == {"way"}:
        return None if metric == "roads" else "a way needs the metric roads; give a zone instead"
    if pair is None:
        return "a zone needs a scenario with coordinates; add them, or remove it"
    if given != {*pair, "radius_km"}:
        return f"give {pair[0]}, {pair[1]} and radius_km for a zone, or only a way"
    return None


def _travel_faults(travel: Mapping[str, Any], pair: Pair | None) -> Iterator[tuple[str, str]]:
    metric = travel.get("metric")
    needed = _PAIR_OF_METRIC.get(metric) if isinstance(metric, str) else None
    if needed and pair and needed != pair:
        fitting = " or ".join(name for name, its in _PAIR_OF_METRIC.items() if its == pair)
        wrong = f"{metric} needs {' and '.join(needed)}, but the scenario has {' and '.join(pair)}"
        yield "travel.metric", f"{wrong}; use {fitting}"
    for name, owner in _METRIC_OF_FIELD.items():
        if travel.get(name) is None and metric == owner:
            yield f"travel.{name}", f"it is missing, and the metric {owner} needs it"
        elif travel.get(name) is not None and metric != owner:
            yield f"travel.{name}", f"only the metric {owner} uses it; set that, or remove it"


def _triage_faults(rules: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for colour, given in rules.items():
        rule = {name: value for name, value in as_object(given).items() if value is not None}
        if colour == "black" and rule:
            yield "triage.black", "those triaged black are never served; remove the rule"
        if colour == "expectant":
            for name in filter(rule.__contains__, _FOR_THE_OBJECTIVE):
                yield f"triage.expectant.{name}", "only red, yellow and green have it; remove it"
        soft, hard = rule.get("reach_soft"), rule.get("reach_hard")
        if isinstance(soft, int | float) and isinstance(hard, int | float) and soft > hard:
            yield f"triage.{colour}.reach_soft", f"{soft:g} is after reach_hard; swap them"


def _matrix_faults(ids: Any, minutes: Any) -> Iterator[tuple[str, str]]:
    for name, count in Counter(name for name in ids if isinstance(name, str)).items():
        if count > 1:
            yield "travel.ids", f"duplicate id {quoted(name)}; list each place once"
    if not isinstance(minutes, list | tuple):
        return
    square = f"for {len(ids)} ids; the matrix must be square, with null for no way"
    if len(minutes) != len(ids):
        yield "travel.minutes", f"{len(minutes)} rows {square}"
    for number, row in enumerate(minutes):
        if isinstance(row, list | tuple) and len(row) != len(ids):
            yield f"travel.minutes[{number}]", f"{len(row)} entries {square}"
