"""How a preset stands between incidents, and which incident each of its links should show."""

from typing import Any, Literal

from pydantic import BaseModel

from goldenhour.api.tokens import Grant
from goldenhour.errors import UnknownJobError
from goldenhour.farm.exercises import played_in
from goldenhour.farm.presets import PresetStore, Slot
from goldenhour.farm.store import server_time
from goldenhour.model.scenario import Ambulance, Hospital

COUNT_SECONDS = 24 * 3600
"""An older count of free beds gives way to the preset's own figure. A status holds."""
REPORTED_FIELDS = {"hospital": ("status", "beds", "bays"), "ambulance": ("in_service",)}


class Incident(BaseModel):
    id: str
    """That of its job."""
    name: str
    exercise: bool
    submitted: float
    """Unix time."""


class HospitalState(BaseModel):
    id: str
    name: str | None
    status: Literal["open", "full", "closed"]
    beds: int | None
    bays: int | None
    reported_at: float | None = None
    """In Unix time: its latest report that still stands."""


class AmbulanceState(BaseModel):
    id: str
    name: str | None
    in_service: bool = True
    reported_at: float | None = None


class Standby(BaseModel):
    preset: str
    name: str
    zone: str | None
    now: float = 0
    incident: Incident | None
    """The one that this link should show."""
    hospitals: list[HospitalState]
    ambulances: list[AmbulanceState]

    def __eq__(self, other: object) -> bool:
        """The passing of time is no change."""
        timeless = {"now": 0}
        return isinstance(other, Standby) and vars(self) | timeless == vars(other) | timeless


def standby_for(store: PresetStore, grant: Grant) -> Standby:
    scenario = store.preset().scenario

    def own(role: str, records: Any) -> Any:
        whole = grant.subject is None
        return [r for r in records if whole or (grant.role, grant.subject) == (role, r.id)]

    return Standby(
        preset=store.id,
        name=scenario.name or "",
        zone=scenario.zone,
        now=server_time(store.redis),
        incident=incident_in(store, "incident") or _exercise_for(store, grant),
        hospitals=hospital_states(store, own("hospital", scenario.hospitals)),
        ambulances=ambulance_states(store, own("crew", scenario.ambulances)),
    )


def incident_in(store: PresetStore, slot: Slot) -> Incident | None:
    if (job := store.open_job(slot)) is None:
        return None
    try:
        name, submitted = (job.field("name") or b"").decode(), job.submitted()
    except UnknownJobError:
        return None
    return Incident(id=job.id, name=name, exercise=slot == "exercise", submitted=submitted)


def _exercise_for(store: PresetStore, grant: Grant) -> Incident | None:
    """An exercise must not wake a crew or a hospital that has no part in it."""
    job = store.last_job("exercise")
    takes_part = job and (grant.subject is None or grant.subject in played_in(job))
    return incident_in(store, "exercise") if takes_part else None


def hospital_states(store: PresetStore, hospitals: list[Hospital]) -> list[HospitalState]:
    fields = {"id", "name", *REPORTED_FIELDS["hospital"]}
    rows = [site.model_dump(include=fields) for site in hospitals]
    return [HospitalState(**row) for row in _as_reported(store, "hospital", rows)]


def ambulance_states(store: PresetStore, fleet: list[Ambulance]) -> list[AmbulanceState]:
    rows = [{"id": unit.id, "name": unit.name} for unit in fleet]
    return [AmbulanceState(**row) for row in _as_reported(store, "ambulance", rows)]


def _as_reported(store: PresetStore, kind: str, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    by_id = {row["id"]: row for row in rows}
    lapsed = server_time(store.redis) - COUNT_SECONDS if rows else 0
    for field in REPORTED_FIELDS[kind]:
        for name, report in store.reports(kind, field, list(by_id)).items():
            if field != "beds" or report.at > lapsed:
                latest = max(report.at, by_id[name].get("reported_at", 0))
                by_id[name] |= {field: report.value, "reported_at": latest}
    return rows
