"""Puts a scenario's ambulances where an allocation wants them."""

from collections import Counter

import numpy as np

from goldenhour.core import build_problem
from goldenhour.errors import InputError
from goldenhour.io.read import as_scenario
from goldenhour.io.reading.faults import Fault, quoted, refusal, suggestion
from goldenhour.model.scenario import Ambulance, Scenario
from goldenhour.studies.clusters.answer import Allocation
from goldenhour.studies.clusters.model import Cluster
from goldenhour.studies.clusters.read import Source, read_clusters
from goldenhour.travel.straight import StraightTravel


def station(scenario: Scenario | Source, clusters: Source, allocation: Allocation) -> Scenario:
    """Return the scenario with each cluster's share of its fleet based at the cluster's hospital.

    That is the `hospital` that the cluster names, or else the open one nearest to it. The nearest
    ambulances are taken first, and those not needed stay where they are.
    """
    scenario = as_scenario(scenario)
    wanted = _wanted_by_hospital(scenario, clusters, allocation)
    fleet = list(scenario.ambulances)
    if wanted.total() > len(fleet):
        raise InputError(
            f"the allocation stations {wanted.total():,} ambulances, but the scenario has "
            f"{len(fleet):,}; allocate that many with --ambulances"
        )
    problem = build_problem(scenario.model_copy(update={"casualties": ()}))
    sites = np.array(list(wanted), np.int64)
    drives = problem.travel.table_from(problem.ambulances.place, problem.hospitals.place[sites])
    unplaced = set(range(len(fleet)))
    for pair in np.argsort(drives, axis=None, kind="stable").tolist():
        unit, column = divmod(pair, len(sites))
        if unit in unplaced and wanted[site := int(sites[column])]:
            unplaced.remove(unit)
            wanted[site] -= 1
            kept = fleet[unit].model_dump(exclude_unset=True, exclude={"x", "y", "lat", "lon"})
            fleet[unit] = Ambulance.model_validate(kept | {"base": scenario.hospitals[site].id})
    return scenario.model_copy(update={"ambulances": tuple(fleet)})


def _wanted_by_hospital(scenario: Scenario, source: Source, allocation: Allocation) -> Counter[int]:
    clusters = read_clusters(source, ambulances=0).clusters
    if [cluster.id for cluster in clusters] != [share.id for share in allocation.clusters]:
        raise InputError("the allocation is not for these clusters; allocate again")
    wanted: Counter[int] = Counter()
    faults = []
    for cluster, share in zip(clusters, allocation.clusters, strict=True):
        try:
            if share.ambulances:
                wanted[_hospital_of(cluster, scenario)] += share.ambulances
        except InputError as error:
            faults.append(Fault(f"cluster {quoted(cluster.id)}", str(error)))
    if faults:
        raise refusal(faults)
    return wanted


def _hospital_of(cluster: Cluster, scenario: Scenario) -> int:
    names = [hospital.id for hospital in scenario.hospitals]
    if cluster.hospital is not None:
        if cluster.hospital not in names:
            cure = suggestion(cluster.hospital, names)
            raise InputError(f"the scenario has no hospital {quoted(cluster.hospital)}; {cure}")
        return names.index(cluster.hospital)
    if cluster.point is None or (cluster.lat is not None) != scenario.geographic:
        pair = "lat and lon" if scenario.geographic else "x and y"
        raise InputError(f"it has no place in the scenario; give it a hospital, or {pair}")
    open_sites = {
        number: hospital.point
        for number, hospital in enumerate(scenario.hospitals)
        if hospital.status == "open" and hospital.point
    }
    if not open_sites:
        raise InputError("the scenario has no open hospital with coordinates; name a hospital")
    points = np.array([*open_sites.values(), cluster.point], float)
    travel = StraightTravel("haversine" if scenario.geographic else "euclidean", points, 1)
    distances = travel.minutes(np.array([len(open_sites)]), np.arange(len(open_sites)))
    return list(open_sites)[distances.argmin()]
