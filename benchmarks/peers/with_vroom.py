"""VROOM: construction heuristics and local search. It has no seed."""

import time
from bisect import bisect
from datetime import timedelta

import numpy as np
import vroom

from benchmarks.peers.model import HORIZON, Model, Report
from goldenhour.core import Routes

SEARCHES_BY_LEVEL = (4, 8, 12, 16, 24, 32)
HIGHEST_PRIORITY = 100


def solve(model: Model, seconds: float, seed: int, report: Report) -> None:
    """Explore at the lowest level, and then at the highest that the time left allows.

    VROOM's timeout does not interrupt a construction, so too high a level would overrun.
    """
    began = time.monotonic()
    report(_explore(model, 0, seconds))
    spent = time.monotonic() - began
    searches = SEARCHES_BY_LEVEL[0] * (seconds - spent) / spent
    if (level := bisect(SEARCHES_BY_LEVEL, searches) - 1) > 0:
        report(_explore(model, level, seconds - spent))


def _explore(model: Model, level: int, seconds: float) -> Routes:
    fleet = model.problem.ambulances
    task = vroom.Input()
    task.set_durations_matrix("car", model.matrix().view(np.uint32))
    for unit in range(model.problem.ambulance_count):
        vehicle = vroom.Vehicle(
            unit,
            start=model.start(unit),
            capacity=[int(fleet.seats[unit])] * model.shared,
            skills=set(np.flatnonzero(fleet.serves[unit]).tolist()),
            time_window=vroom.TimeWindow(int(fleet.available_at[unit]), HORIZON),
        )
        task.add_vehicle(vehicle)
    task.add_job([_job(model, job) for job in range(model.size)])

    steps = task.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    tours: dict[int, list[int]] = {}
    for step in steps[~steps["type"].isin(["start", "end"])].itertuples():
        tours.setdefault(step.vehicle_id, []).append(
            ~step.id if step.type == "delivery" else step.id
        )
    return model.routes(tours)


def _job(model: Model, job: int) -> vroom.Job | vroom.Shipment:
    earliest, latest = int(model.earliest[job]), int(model.latest[job])
    skills = {int(model.problem.casualties.crew[model.casualty[job]])}
    priority = round(model.worth[job] * HIGHEST_PRIORITY)
    if not model.shared:
        window = vroom.TimeWindow(earliest, latest)
        return vroom.Job(job, job, skills=skills, priority=priority, time_windows=[window])
    ready, handover = model.ready(job), model.handover(job)
    loaded = vroom.TimeWindow(ready, latest - earliest + ready)
    delivered = vroom.TimeWindow(0, latest - handover)
    return vroom.Shipment(
        vroom.ShipmentStep(job, job, time_windows=[loaded]),
        vroom.ShipmentStep(
            job, model.destination(job), default_service=handover, time_windows=[delivered]
        ),
        amount=vroom.Amount([1]),
        skills=skills,
        priority=priority,
    )
