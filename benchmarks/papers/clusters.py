"""The Northridge case of Gong and Batta (2007): its Table 1 gives its Table 2."""

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from benchmarks.papers.bench import Bench

TABLE_1 = {
    "rate": (56, 45, 37, 43, 54, 50),
    "initial": (165, 141, 112, 105, 116, 130),
    "growth": (48.29, 99.32, 32.55, 34.66, 32.51, 65.73),
    "peak_at": (3.7, 2, 3.2, 2.5, 4.2, 3),
    "ends_at": (5.5, 4.4, 4.8, 4.2, 6, 5),
}
AMBULANCES, THRESHOLD, CARRIED_AN_HOUR = 98, 100, 6
_EVEN_FINISH = ((22, 17, 11, 9, 19, 20), (6.167, 6.098, 6.212, 6.130, 6.149, 6.025))
TABLE_2 = {
    "makespan": _EVEN_FINISH,
    "flow": ((19, 17, 14, 12, 18, 18), (7.140, 6.098, 4.881, 4.597, 6.491, 6.694)),
    "weighted-flow": _EVEN_FINISH,
}


def northridge() -> dict:
    """Return Table 1 as a clusters file."""
    clusters = [
        dict(zip(TABLE_1, values, strict=True), id=str(number), service_rate=CARRIED_AN_HOUR)
        for number, values in enumerate(zip(*TABLE_1.values(), strict=True), 1)
    ]
    return {"ambulances": AMBULANCES, "threshold": THRESHOLD, "clusters": clusters}


def table_2(_: Bench) -> str:
    case, rows = northridge(), []
    for objective, published in TABLE_2.items():
        shares = gh.allocate(case, objective).clusters
        here = [share.ambulances for share in shares], [share.finish for share in shares]
        for source, (ambulances, finishes) in (("published", published), ("here", here)):
            cells = (f"{n} ({hours:.3f})" for n, hours in zip(ambulances, finishes, strict=True))
            rows.append([f"`{objective}`", source, *cells])
    names = [f"Cluster {cluster['id']}" for cluster in case["clusters"]]
    return markdown_table(["Objective", "Source", *names], rows)
