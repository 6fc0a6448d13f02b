"""Which district each casualty is in."""

import numpy as np

from goldenhour.arrays import Bools, Floats
from goldenhour.model.scenario import District, Scenario

_TOUCHING_KM = 0.3
_KM_A_DEGREE = 111
_SHORE_POINTS = 300
_EDGES_AT_ONCE = 256


def districts_of(scenario: Scenario) -> list[str | None]:
    """Return each casualty's own district, or else the first whose outline holds them."""
    people = scenario.casualties
    names = [person.district for person in people]
    if scenario.districts:
        unnamed = np.flatnonzero([p.district is None and p.point is not None for p in people])
        points = np.array([people[number].point for number in unnamed], float).reshape(-1, 2)
        for district in reversed(scenario.districts):
            for number in unnamed[inside(district, points)].tolist():
                names[number] = district.name
    return names


def cut_off(scenario: Scenario) -> list[str]:
    """Return the districts with casualties on land that does not touch the land with the most."""
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    owners = [(d.name, np.array(ring)) for d in scenario.districts for ring in d.rings]
    points = np.array([p.point for p in scenario.casualties if p.point], float).reshape(-1, 2)
    counts = [
        inside(District(name=name, rings=(ring.tolist(),)), points).sum() for name, ring in owners
    ]
    # Points along the edges, since neighbours need not share their corners.
    shores = [_along(ring) for _, ring in owners]
    ring_of = np.repeat(np.arange(len(shores)), [len(shore) for shore in shores])
    reach = _TOUCHING_KM / (_KM_A_DEGREE if scenario.geographic else 1)
    pairs = ring_of[KDTree(np.vstack(shores)).query_pairs(reach, output_type="ndarray")]
    touching = np.zeros((len(owners), len(owners)), np.bool_)
    touching[pairs[:, 0], pairs[:, 1]] = True
    land = connected_components(touching, directed=False)[1]
    main = np.bincount(land, counts).argmax()
    apart = (
        name for (name, _), n, on in zip(owners, counts, land, strict=True) if n and on != main
    )
    return list(dict.fromkeys(apart))


def _along(ring: Floats) -> Floats:
    closed = np.vstack([ring, ring[:1]])
    walked = np.append(0, np.linalg.norm(np.diff(closed, axis=0), axis=1).cumsum())
    steps = np.append(np.linspace(0, walked[-1], _SHORE_POINTS), walked)
    return np.column_stack([np.interp(steps, walked, axis) for axis in closed.T])


def inside(district: District, points: Floats) -> Bools:
    """Return the points from which a line to the east crosses the rings an odd number of times."""
    odd = np.zeros(len(points), np.bool_)
    for ring in map(np.array, district.rings):
        near = ((points >= ring.min(axis=0)) & (points <= ring.max(axis=0))).all(axis=1)
        x, y = points[near].T[:, :, None]
        edges = np.hstack([ring, np.roll(ring, 1, axis=0)])
        for first in range(0, len(edges) if near.any() else 0, _EDGES_AT_ONCE):
            x1, y1, x2, y2 = edges[first : first + _EDGES_AT_ONCE].T
            to_the_east = ((x - x1) * (y2 - y1) < (x2 - x1) * (y - y1)) == (y2 > y1)
            odd[near] ^= (((y1 > y) != (y2 > y)) & to_the_east).sum(axis=1) % 2 == 1
    return odd
