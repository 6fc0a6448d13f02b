"""Finds coordinates that are valid but can hardly be meant."""

from collections.abc import Iterable

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.io.reading.faults import Fault
from goldenhour.io.reading.options import log
from goldenhour.io.reading.rows import DEGREES, PLANE, Kind, Lists, Pair, Rows
from goldenhour.model.record import Located
from goldenhour.travel.straight import EARTH_RADIUS_KM

FAR_KM = 250
FAR_SPREADS = 20
SWAPPED_KM = 90
_CITY_DEGREES = 1.5
_TOWN_DEGREES = 0.5
_FAR_ORIGIN = 5
_TRUST = "if it is right, give --trust-coordinates"
_MUCH_NEARER = 5
_AT_ZERO = "the position 0,0 usually means unknown; give the real one"
_SWAPPED = (
    "latitude and longitude ({}) seem swapped, since the other way round they lie among the "
    "hospitals; swap them"
)
_RANGES = {PLANE: (1e5, 1e5), DEGREES: (90, 180)}


def check_positions(lists: Lists, pair: Pair | None) -> None:
    """Blame records that are swapped, at 0,0 or far away, and tables with degrees under x and y."""
    planar = {kind: _points(rows, PLANE) for kind, rows in lists.items()}
    # Where other tables have degrees, one table's x and y are suspect by themselves.
    groups = [[kind] for kind in lists] if pair == DEGREES else [list(lists)]
    for kinds in groups:
        if _look_like_degrees([planar[kind][1] for kind in kinds], sure=pair == DEGREES):
            for kind in kinds:
                _blame_degrees(lists[kind], planar[kind][0])
    if pair:
        found = planar if pair == PLANE else {k: _points(r, pair) for k, r in lists.items()}
        _check_distances(lists, pair, found)


def mistaken_position(record: Located, hospitals: Iterable[Located]) -> str | None:
    """Return the complaint about one later report whose degrees are 0,0 or swapped."""
    if record.lat is None or record.lon is None:
        return None
    sites = np.array([(site.lat, site.lon) for site in hospitals if site.lat is not None], float)
    if not len(sites):
        return None
    both_ways = _in_space(np.array([(record.lat, record.lon), (record.lon, record.lat)]), DEGREES)
    km, km_swapped = (_distances(_in_space(sites, DEGREES), each).min() for each in both_ways)
    if km > FAR_KM and record.lat == record.lon == 0:
        return _AT_ZERO
    if km > SWAPPED_KM and _MUCH_NEARER * km_swapped < km:
        return _SWAPPED.format(f"{record.lat:.7g}, {record.lon:.7g}")
    return None


def _points(rows: Rows, pair: Pair) -> tuple[Ints, Floats]:
    """Return the indices and the coordinates of the records that have two within range."""
    columns = [
        [cell if type(cell) in (int, float) and abs(cell) <= most else None for cell in cells]
        for cells, most in zip(map(rows.column, pair), _RANGES[pair], strict=True)
    ]
    points = np.array(columns, float).T.reshape(-1, 2)
    usable = np.flatnonzero(np.isfinite(points).all(axis=1))
    return usable, points[usable]


def _look_like_degrees(tables: list[Floats], *, sure: bool) -> bool:
    """Nobody measures a city of a kilometre or so, finely, from an origin far outside it."""
    points = np.vstack(tables)
    if len(points) < (1 if sure else 2):
        return False
    # Each table counts, since many casualties may well lie together far from their one hospital.
    edges = np.vstack([_bulk(each) for each in tables if len(each)])
    size, offset = np.ptp(edges, axis=0).max(), np.abs(edges.mean(axis=0)).max()
    decimals = 2 if size > _TOWN_DEGREES or size == 0 else 1
    fine = ~np.isclose(points, points.round(decimals), rtol=0).all(axis=1)
    return bool(fine.mean() >= 0.5 and size < _CITY_DEGREES and _FAR_ORIGIN < offset <= 180)


def _bulk(points: Floats) -> Floats:
    """Return two corners of the box that holds all but the strays."""
    return np.percentile(points, [10, 90], axis=0, method="nearest")


def _blame_degrees(rows: Rows, indices: Ints) -> None:
    if not len(indices):
        return
    first, titles = int(indices[0]), rows.origin.headers
    cure = "rename them lon and lat"
    if titles:
        cure += f", or give --column lon={titles['x']} --column lat={titles['y']}"
    shown = ", ".join(f"{rows.records[first][name]:.7g}" for name in PLANE)
    complaint = f"x and y ({shown}) look like degrees, but mean kilometres; {cure}"
    rows.general.append(Fault(rows.place(first, "x"), f"{complaint}; else --trust-coordinates"))
    # The one fault says it all.
    rows.complaints = {
        key: text for key, text in rows.complaints.items() if not text.startswith("mixed")
    }


def _in_space(points: Floats, pair: Pair) -> Floats:
    """Return points between which straight lines are kilometres, near enough."""
    if pair == PLANE:
        return points
    lat, lon = np.radians(points.T)
    axes = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    in_km: Floats = EARTH_RADIUS_KM * np.column_stack(axes)
    return in_km


def _distances(points: Floats, centre: Floats) -> Floats:
    km: Floats = np.linalg.norm(points - centre, axis=1)
    return km


def _spread(points: Floats) -> float:
    """Return the typical distance from the middle, which a few strays do not change."""
    middle = np.percentile(points, 50, axis=0, method="lower")
    nearest = points[_distances(points, middle).argmin()]
    return float(np.percentile(_distances(points, nearest), 50, method="lower"))


def _check_distances(lists: Lists, pair: Pair, found: dict[Kind, tuple[Ints, Floats]]) -> None:
    space = {kind: _in_space(points, pair) for kind, (_, points) in found.items() if len(points)}
    if "hospitals" not in space:
        return
    everyone, hospitals = np.vstack(list(space.values())), space["hospitals"]
    centre = hospitals[_distances(hospitals, np.median(everyone, axis=0)).argmin()]
    limit = max(FAR_KM, FAR_SPREADS * max(map(_spread, space.values())))
    for kind, points in space.items():
        rows, (indices, written) = lists[kind], found[kind]
        km = _distances(points, centre)
        swapped = km > SWAPPED_KM
        swapped &= (pair == DEGREES) & (
            _MUCH_NEARER * _distances(_in_space(written[:, ::-1], pair), centre) < km
        )
        far = km > limit
        if far.any():
            far[far] = _km_to_company(points[far], everyone, hospitals, kind) > limit
        for n in np.flatnonzero(swapped | far).tolist():
            complaint = _complaint(written[n], km[n], pair, swapped=swapped[n])
            # Kilometres in JSON come from a program, which may well place someone out of reach.
            if pair == DEGREES or rows.origin.headers:
                rows.blame(int(indices[n]), pair[0], complaint)
            else:
                log.warning("%s: %.0f km from the others", rows.place(int(indices[n])), km[n])
                break


def _km_to_company(points: Floats, everyone: Floats, hospitals: Floats, kind: Kind) -> Floats:
    """Return how far each is from a hospital or, for a hospital, from anything else."""
    from scipy.spatial import KDTree

    company, rank = (everyone, 2) if kind == "hospitals" else (hospitals, 1)
    return np.asarray(KDTree(company).query(points, [rank])[0], float).ravel()


def _complaint(point: Floats, km: float, pair: Pair, *, swapped: bool) -> str:
    shown = f"{point[0]:.7g}, {point[1]:.7g}"
    if not point.any():
        return f"{_AT_ZERO}, or, {_TRUST}"
    if swapped:
        return f"{_SWAPPED.format(shown)}, or, {_TRUST}"
    names = " and ".join(pair)
    return f"{shown} is far from all the others ({km:,.0f} km); correct {names}, or, {_TRUST}"
