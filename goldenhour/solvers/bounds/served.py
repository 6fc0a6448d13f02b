"""The most casualties for whom there are beds, as a flow from kinds of casualty to hospitals."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from goldenhour.arrays import Ints
from goldenhour.core import Problem
from goldenhour.core.columns import COLOURS

_SOURCE, _SINK = range(2)


def most_served(problem: Problem, candidates: Ints) -> int:
    """Return how many of the candidates can be served, given all the time in the world."""
    people, hospitals = problem.casualties, problem.hospitals
    carried = candidates[people.transport[candidates]]
    keys = people.care[carried] * len(COLOURS) + people.colour[carried]
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    examples = carried[first]

    hospital = _SINK + 1 + np.arange(problem.hospital_count)
    ward = _SINK + 1 + len(hospital) + np.arange(hospitals.colour_beds.size)
    kind = _SINK + 1 + len(hospital) + len(ward) + np.arange(len(examples))
    sent, to = np.nonzero(problem.admits(examples))
    arcs = [
        (np.full_like(kind, _SOURCE), kind, counts),
        (kind[sent], ward[to * len(COLOURS) + people.colour[examples[sent]]], counts[sent]),
        (ward, np.repeat(hospital, len(COLOURS)), hospitals.colour_beds.ravel()),
        (hospital, np.full_like(hospital, _SINK), hospitals.beds),
    ]
    tails, heads, capacity = map(np.concatenate, zip(*arcs, strict=True))
    nodes = _SINK + 1 + len(hospital) + len(ward) + len(kind)
    ends = (tails.astype(np.int32), heads.astype(np.int32))
    graph = csr_array((capacity.clip(max=len(carried)).astype(np.int32), ends), (nodes, nodes))
    return len(candidates) - len(carried) + int(maximum_flow(graph, _SOURCE, _SINK).flow_value)
