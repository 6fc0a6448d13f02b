"""Copies of a scenario laid side by side, to make a larger one of the same kind."""

import math

import numpy as np

from goldenhour.errors import InputError
from goldenhour.model.scenario import Scenario
from goldenhour.studies.generate.parts import Row

GAP = 0.1
"""The space between two copies, as a share of a copy's width and height."""


def side_by_side(scenario: Scenario, copies: int) -> Scenario:
    """Return copies of a scenario on a grid. Each id gains its copy's number, as in `H7-2`."""
    if copies < 1:
        raise InputError(f"copies is {copies}: give 1 or more")
    if copies == 1:
        return scenario
    if scenario.metric in ("matrix", "roads"):
        raise InputError(f"the metric {scenario.metric} has no times between copies")
    records = (*scenario.hospitals, *scenario.ambulances, *scenario.casualties)
    points = [record.point for record in records if record.point] or [(0, 0)]
    width, height = ((1 + GAP) * np.ptp(points, axis=0)).tolist()
    east, north = ("lon", "lat") if scenario.geographic else ("x", "y")
    # Further north a degree of longitude is shorter, so copies in degrees stay in one row.
    columns = copies if scenario.geographic else math.ceil(math.sqrt(copies))

    def moved(record: Row, copy: int) -> Row:
        changed = {name: f"{record[name]}-{copy + 1}" for name in ("id", "base") if name in record}
        if east not in record:
            return record | changed
        row, column = divmod(copy, columns)
        across = record[east] + column * width
        if scenario.geographic:
            across = (across + 180) % 360 - 180
        place = {east: round(across, 6), north: round(record[north] + row * height, 6)}
        return record | changed | place

    data = scenario.to_dict()
    for name in ("hospitals", "ambulances", "sites", "casualties", "skipped"):
        if name in data:
            data[name] = [moved(record, copy) for copy in range(copies) for record in data[name]]
    if "changes" in data.get("travel", {}):
        zones = data["travel"]["changes"]
        data["travel"]["changes"] = [moved(zone, copy) for copy in range(copies) for zone in zones]
    data["name"] = f"{scenario.name or 'scenario'}-x{copies}"
    return Scenario.model_validate(data)
