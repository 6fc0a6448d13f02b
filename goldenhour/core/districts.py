"""Which district each casualty is in."""

import numpy as np

from goldenhour.arrays import Bools, Floats
from goldenhour.model.scenario import District, Scenario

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
