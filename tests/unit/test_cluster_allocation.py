import math
import random
from collections import Counter
from itertools import product

import pytest

from benchmarks.papers import clusters as paper
from goldenhour.errors import InputError
from goldenhour.studies.clusters.allocation import allocate
from goldenhour.studies.clusters.case import Case
from goldenhour.studies.clusters.read import read_clusters
from goldenhour.studies.clusters.stationing import station
from goldenhour.studies.generate import generate

every_objective = pytest.mark.parametrize("objective", ["makespan", "flow", "weighted-flow"])
FIGURE = {"makespan": "makespan", "flow": "flow_time", "weighted-flow": "weighted_flow_time"}


@pytest.fixture
def northridge():
    return paper.northridge()


def random_clusters(seed, count=3, ambulances=9):
    rng = random.Random(seed)
    clusters = [
        {
            "id": f"K{number}",
            "initial": rng.uniform(20, 80),
            "rate": rng.uniform(0, 30),
            "growth": rng.uniform(0, 40),
            "peak_at": rng.uniform(0.5, 2),
            "ends_at": rng.uniform(2, 4),
            "service_rate": rng.choice([6, 12, 40]),
            "x": rng.uniform(-5, 5),
            "y": rng.uniform(-5, 5),
        }
        for number in range(count)
    ]
    return {"ambulances": ambulances, "threshold": 20, "clusters": clusters}


def settled(name, casualties, **fields):
    """A cluster that has stopped growing."""
    still = {"rate": 0, "growth": 0, "peak_at": 0, "ends_at": 0, "service_rate": 10}
    return {"id": name, "initial": casualties} | still | fields


def splits(total, parts):
    return (each for each in product(range(total + 1), repeat=parts) if sum(each) == total)


@every_objective
def test_table_2(northridge, objective):
    answer, (ambulances, finishes) = allocate(northridge, objective), paper.TABLE_2[objective]
    assert [share.ambulances for share in answer.clusters] == list(ambulances)
    assert [share.finish for share in answer.clusters] == pytest.approx(finishes, abs=0.002)
    assert answer.makespan == pytest.approx(max(finishes), abs=0.002)
    assert answer.flow_time == pytest.approx(sum(finishes), abs=0.005)


def test_tables_3_and_4(northridge):
    ranges = {
        "peak_at": [[3.3, 4], [1.8, 2.1], [3, 3.5], [2.2, 2.6], [3.8, 4.5], [2.7, 3.2]],
        "ends_at": [[5, 6], [4.2, 4.5], [4.5, 5], [4, 4.5], [5.5, 6.5], [4.8, 5.5]],
        "total": [[900, 950], [710, 750], [500, 530], [420, 440], [780, 800], [800, 850]],
    }
    for number, cluster in enumerate(northridge["clusters"]):
        del cluster["growth"]
        cluster |= {field: column[number] for field, column in ranges.items()}
    stability = allocate(northridge).stability
    assert 0 < stability.unchanged < stability.cases == 100
    assert 6.1 < stability.makespan[0] < stability.makespan[1] < 6.5
    assert 0 < stability.mean_regret < stability.worst_regret < 0.6
    for spread, usual in zip(stability.clusters, paper.TABLE_2["makespan"][0], strict=True):
        assert usual - 1 <= spread.ambulances[0] <= spread.ambulances[1] <= usual + 1


@every_objective
@pytest.mark.parametrize("seed", range(25))
def test_the_allocation_matches_exhaustive_search(objective, seed):
    data = random_clusters(seed, count=4, ambulances=4 + seed % 8)
    case = Case.of(read_clusters(data), objective)
    best = min(
        case.value(objective, [b.finish_with(n) for b, n in zip(case.backlogs, split, strict=True)])
        for split in splits(case.ambulances, 4)
    )
    answer = allocate(data, objective)
    assert getattr(answer, FIGURE[objective]) == pytest.approx(best, abs=1e-5)
    assert sum(share.ambulances for share in answer.clusters) + answer.spare == case.ambulances


def best_reallocation(case, opening, hour):
    """Try every way to send each cluster's ambulances on."""
    places = range(len(opening))
    backlogs = [b.advanced([(0, n)], hour) for b, n in zip(case.backlogs, opening, strict=True)]
    return min(
        case.value(
            case.objective,
            [
                backlogs[to].finish((hour + case.travel[at][to], sent[at][to]) for at in places)
                for to in places
            ],
        )
        for sent in product(*(splits(count, len(opening)) for count in opening))
    )


@every_objective
@pytest.mark.parametrize(("speed", "tolerance"), [(None, 1e-5), (20, 0.03)])
@pytest.mark.parametrize("seed", range(10))
def test_a_reallocation_against_exhaustive_search(objective, speed, tolerance, seed):
    data = random_clusters(seed, ambulances=6) | {"speed_kmh": speed}
    data["clusters"][0] |= {"reported_at": 0.8, "initial": 200}
    for cluster in data["clusters"]:
        cluster["service_rate"] = 6
    answer = allocate(data, objective, reallocate_at=[1])
    opening = [share.ambulances for share in answer.clusters]
    best = best_reallocation(Case.of(read_clusters(data), objective), opening, 1)
    assert best - 1e-5 <= getattr(answer, FIGURE[objective]) <= best * (1 + tolerance)


@every_objective
@pytest.mark.parametrize("seed", range(10))
def test_reallocating_never_does_worse_and_moves_only_what_is_there(objective, seed):
    data = random_clusters(seed, count=4, ambulances=12) | {"speed_kmh": 20}
    fixed, moving = allocate(data, objective), allocate(data, objective, reallocate_every=0.1)
    assert getattr(moving, FIGURE[objective]) <= getattr(fixed, FIGURE[objective])
    ledger = [(0, share.id, share.ambulances) for share in moving.clusters]
    ledger.append((0, None, moving.spare))
    for epoch in moving.reallocations:
        for move in epoch.moves:
            ledger.append((epoch.at, move.origin, -move.ambulances))
            there = (n for hour, place, n in ledger if place == move.origin and hour <= epoch.at)
            assert sum(there) >= 0
            ledger.append((move.arrive, move.destination, move.ambulances))


def test_a_new_cluster_waits_for_the_next_reallocation_and_the_drive():
    data = {
        "ambulances": 2,
        "threshold": 0,
        "clusters": [settled("old", 20), settled("new", 40, reported_at=1.2)],
        "travel_hours": {"old": {"new": 0.5}},
    }
    on_the_hour, at_once = allocate(data, reallocate_every=1), allocate(data)
    assert [share.finish for share in on_the_hour.clusters] == [1, 2 + 0.5 + 2]
    assert [share.finish for share in at_once.clusters] == [1, 1.2 + 0.5 + 2]
    assert at_once.flow_time == 1 + 2.5
    (epoch,) = at_once.to_dict()["reallocations"]
    assert epoch["moves"] == [
        {"origin": "old", "destination": "new", "ambulances": 2, "arrive": 1.7}
    ]


def test_fewer_ambulances_than_clusters_serve_them_in_turn():
    clusters = [settled("a", 30), settled("b", 10), settled("c", 20)]
    answer = allocate({"ambulances": 1, "threshold": 0, "clusters": clusters}, "flow")
    assert [(s.ambulances, s.finish) for s in answer.clusters] == [(0, 6), (1, 1), (0, 3)]
    assert "fewer ambulances (1) than clusters (3)" in answer.notes[0]


def test_no_ambulances_clear_nothing():
    answer = allocate(random_clusters(0), ambulances=0)
    assert answer.makespan is answer.flow_time is answer.clusters[0].finish is None
    assert "no ambulances" in answer.notes[0]


def test_ambulances_that_cannot_help_are_spare():
    data = random_clusters(0, ambulances=500)
    data["clusters"] = [settled("small", 5), settled("slow", 0, rate=30, peak_at=2, ends_at=2)]
    answer = allocate(data)
    assert [share.ambulances for share in answer.clusters] == [0, 3]
    assert (answer.spare, answer.clusters[1].idle_from) == (497, 0)


def test_given_weights_steer_the_weighted_flow():
    clusters = [settled("a", 50, weight=9), settled("b", 50, weight=1)]
    answer = allocate({"ambulances": 8, "threshold": 0, "clusters": clusters}, "weighted-flow")
    assert [share.ambulances for share in answer.clusters] == [6, 2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate": -1}, r"clusters\[1\].rate: -1 is out of range"),
        ({"rate": math.nan}, "out of range"),
        ({"rate": "fast"}, "is not a number"),
        ({"rate": [5, 1]}, "runs backwards"),
        ({"grwoth": 1}, 'did you mean "growth"'),
        ({"growth": None}, "growth is missing"),
        ({"total": 1}, "remove one"),
        ({"growth": None, "total": 1}, "with no growth"),
        ({"peak_at": 9}, "the peak comes first"),
        ({"service_rate": 0}, "service_rate is 0"),
        ({"id": "K0"}, "used twice"),
        ({"weight": 2}, "all clusters or none"),
        ({"y": None}, "both x and y"),
        ({"x": None, "y": None, "lat": 1, "lon": 1}, "one pair throughout"),
    ],
)
def test_a_bad_cluster_is_named_with_its_cure(change, message):
    data = random_clusters(0)
    data["clusters"][1] |= change
    with pytest.raises(InputError, match=message):
        allocate(data)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"ambulances": 2.5}, {}, "not a whole number"),
        ({"travel_hours": {"K0": {"K1": 1, "K2": 1}}}, {}, 'between "K1" and "K2"'),
        ({"travel_hours": {"K9": {}}}, {}, '"K9" is no cluster'),
        ({}, {"objective": "flwo"}, 'did you mean "flow"'),
        ({}, {"reallocate_every": 0}, "every 0 hours"),
        ({}, {"reallocate_at": [math.nan]}, "hour nan"),
    ],
)
def test_bad_settings_are_refused(change, options, message):
    with pytest.raises(InputError, match=message):
        allocate(random_clusters(0) | change, **options)


def test_an_allocation_stations_the_fleet():
    scenario = generate("city-quake", casualties=10, hospitals=5)
    x, y = scenario.hospitals[3].point
    clusters = [settled("a", 60, hospital="H1"), settled("b", 20, x=x + 0.01, y=y)]
    data = {"ambulances": 8, "threshold": 0, "clusters": clusters}
    stationed = station(scenario, data, allocate(data))
    bases = Counter(unit.base for unit in stationed.ambulances)
    assert (bases["H1"], bases["H4"], bases.total()) == (6, 2, 10)
    assert sum(a != b for a, b in zip(scenario.ambulances, stationed.ambulances, strict=True)) == 4
    assert stationed.casualties == scenario.casualties

    with pytest.raises(InputError, match="the scenario has 10"):
        station(scenario, data, allocate(data, ambulances=11))
    del clusters[0]["hospital"]
    with pytest.raises(InputError, match="give it a hospital, or x and y"):
        station(scenario, data, allocate(data))


def test_numbers_may_be_written_as_text_or_with_a_point():
    cluster = {"id": "K", "initial": 50, "rate": 10, "growth": 5, "peak_at": 1, "ends_at": 2}
    plain = {"ambulances": 3, "threshold": 5, "clusters": [cluster | {"service_rate": 2.5}]}
    loose = {"ambulances": 3.0, "threshold": "5", "clusters": [cluster | {"service_rate": "2,5"}]}
    assert allocate(loose) == allocate(plain)
    with pytest.raises(InputError, match="upgrade goldenhour"):
        allocate(plain | {"format": "goldenhour-clusters/2"})


def test_a_clusters_file_may_have_numbers_for_ids_nulls_and_any_letter_case():
    clean = random_clusters(1)
    clean["clusters"] = [each | {"id": str(n)} for n, each in enumerate(clean["clusters"])]
    clusters = [
        {key.replace("_", " ").title(): value for key, value in each.items()}
        | {"Id": int(each["id"]), "reported_at": None}
        for each in clean["clusters"]
    ]
    typed = {"$schema": "clusters.json", "AMBULANCES": 9, "Threshold": 20, "Clusters": clusters}
    assert allocate(typed, "Weighted_Flow") == allocate(clean, "weighted-flow")
    with pytest.raises(InputError, match="Threshold: there is no such field"):
        allocate(typed | {"threshold": 5})
