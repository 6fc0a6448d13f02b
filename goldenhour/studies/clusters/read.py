"""Reads a clusters file, and refuses a bad one with every problem listed."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any, TypeAlias

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from goldenhour.io.read import read_json
from goldenhour.io.reading.faults import (
    Fault,
    complaint_about,
    path_of,
    quoted,
    refusal,
    suggestion,
)
from goldenhour.io.reading.rows import within
from goldenhour.io.reading.versions import refuse_other_format
from goldenhour.io.reading.vocabulary import fields_of, key_of
from goldenhour.model.record import Record
from goldenhour.studies.clusters.model import Cluster, Clusters

FORMAT = "goldenhour-clusters/1"
Source: TypeAlias = Mapping[str, Any] | str | os.PathLike[str]


def read_clusters(source: Source, ambulances: int | None = None) -> Clusters:
    """Return the clusters of a JSON file or a dict, with another fleet if one is given."""
    is_file = isinstance(source, str | os.PathLike)
    name, data = (str(source), read_json(str(source))) if is_file else ("", source)
    if isinstance(data, Mapping):
        data = _tidied(data, Clusters)
        refuse_other_format(name, data.get("format"), FORMAT)
        if "casualties" in data and "clusters" not in data:
            raise refusal([Fault(name, "this is a scenario; give a file with a list of clusters")])
        if isinstance(data.get("clusters"), list | tuple):
            data["clusters"] = [_tidied(cluster, Cluster) for cluster in data["clusters"]]
        if ambulances is not None:
            data["ambulances"] = ambulances
    try:
        clusters = Clusters.model_validate(data)
    except ValidationError as error:
        faults = [Fault(path_of(each["loc"]), _complaint(each)) for each in error.errors()]
    else:
        faults = [*_cluster_faults(clusters), *_travel_faults(clusters)]
    if faults:
        raise refusal(Fault(within(name, place), complaint) for place, complaint in faults)
    return clusters


def _tidied(given: Any, model: type[Record]) -> Any:
    """Return an object without its nulls, and with its keys spelt as the model spells them."""
    if not isinstance(given, Mapping):
        return given
    fields, tidied = fields_of(model), {}
    for key, value in given.items():
        name = fields.get(key_of(str(key)), key)
        if value is not None and key != "$schema":
            # A second spelling of one field keeps its own, and is refused as unknown.
            tidied[key if name in given or name in tidied else name] = value
    return tidied


def _complaint(error: ErrorDetails) -> str:
    if error["type"] != "extra_forbidden":
        return complaint_about(error)
    *parents, field = error["loc"]
    known = (Cluster if parents else Clusters).model_fields
    return f"there is no such field; {suggestion(str(field), known)}"


def _cluster_faults(given: Clusters) -> Iterator[Fault]:
    seen: Counter[str] = Counter()
    weighted = any(cluster.weight is not None for cluster in given.clusters)
    for number, cluster in enumerate(given.clusters):
        if seen[cluster.id]:
            yield Fault(f"clusters[{number}].id", f"{quoted(cluster.id)} is used twice; rename one")
        seen[cluster.id] += 1
        if weighted and cluster.weight is None:
            yield Fault(f"clusters[{number}].weight", "it is missing; weigh all clusters or none")
    if len({cluster.lat is None for cluster in given.clusters if cluster.point}) > 1:
        yield Fault("clusters", "some have x and y, and some lat and lon; use one pair throughout")


def _travel_faults(given: Clusters) -> Iterator[Fault]:
    names, table = [cluster.id for cluster in given.clusters], given.travel_hours
    if given.speed_kmh is not None:
        if table is not None:
            yield Fault("speed_kmh", "travel_hours already gives the times; remove one of them")
        elif not all(cluster.point for cluster in given.clusters):
            yield Fault("speed_kmh", "it needs coordinates on every cluster; add them")
    if table is None:
        return
    for name in dict.fromkeys([*table, *(name for row in table.values() for name in row)]):
        if name not in names:
            yield Fault("travel_hours", f"{quoted(name)} is no cluster; {suggestion(name, names)}")
    for one, other in combinations(dict.fromkeys(names), 2):
        if other not in table.get(one, ()) and one not in table.get(other, ()):
            pair = f"{quoted(one)} and {quoted(other)}"
            yield Fault("travel_hours", f"there is no time between {pair}; add it")
