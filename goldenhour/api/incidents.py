"""Starts a job, from the body of POST /v1/jobs or from a preset."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import Any

from goldenhour.api.access import ApiContext, note_action, preset_for, require
from goldenhour.api.exercise_request import ExerciseRequest, exercise_in, script_for
from goldenhour.api.problems import CodedError
from goldenhour.api.standby import ambulance_states, hospital_states
from goldenhour.api.submission import Submission, on_roads, scenario_in, split_options, submit
from goldenhour.api.tokens import Grant
from goldenhour.client import Job
from goldenhour.errors import InputError
from goldenhour.farm.exercises import set_pace
from goldenhour.farm.journal import Journal
from goldenhour.farm.presets import Preset, PresetStore, is_open
from goldenhour.farm.store import JobStore, delete_job, server_time
from goldenhour.io.reading.faults import quoted
from goldenhour.model.believable import assumptions_note
from goldenhour.model.events import AmbulanceEvent
from goldenhour.model.local_time import in_zone
from goldenhour.model.scenario import Scenario
from goldenhour.studies.exercise.simulator import start_exercise


def start_job(service: ApiContext, grant: Grant, submission: Submission) -> str:
    preset = submission.take("preset")
    if preset is None:
        require(grant.role == "administrator", grant)
        if exercise_in(submission):
            raise InputError("exercise: it is played on a preset; give its id as preset")
        job = JobStore(service.redis, submit(service, submission))
    elif not isinstance(preset, str):
        raise InputError(f"preset: {quoted(preset)} is not an id; /v1/presets lists them")
    else:
        store = preset_for(grant, service.redis, preset)
        if asked := exercise_in(submission):
            job = _start_exercise(service, grant, store, submission, asked)
        else:
            job = _start_incident(service, store, submission)
        service.bell.ring()
    note_action(job, grant, "started")
    return job.id


def _start_incident(service: ApiContext, store: PresetStore, submission: Submission) -> JobStore:
    last = store.last_job("incident")
    if last and is_open(last):
        raise _already_open(last)
    scenario, options = scenario_from(service, store.preset(), submission)
    scenario, out_of_service = _as_last_reported(store, scenario)
    job = JobStore(service.redis, service.client.submit(scenario, **options).id)
    Journal(job).keep("preset", store.id.encode())
    if out_of_service:
        Job(job, service.client.url).send_all(out_of_service, role="preset")
    # No link shows the job until it is in the slot, so one that comes second harms nobody.
    if not store.claim("incident", last, job):
        delete_job(job)
        raise _already_open(store.last_job("incident"))
    if exercise := store.open_job("exercise"):
        set_pace(exercise, 0)
    return job


def _start_exercise(
    service: ApiContext,
    grant: Grant,
    store: PresetStore,
    submission: Submission,
    asked: ExerciseRequest,
) -> JobStore:
    """A preset's links can show only one exercise, so an earlier one is ended."""
    scenario, options = scenario_from(service, store.preset(), submission)
    script = script_for(service, grant, asked, scenario)
    terms = asked.model_dump(include={"pace", "world", "played"})
    job = start_exercise(service.client, service.redis, script, **terms, **options)
    Journal(job).keep("preset", store.id.encode())
    while not store.claim("exercise", earlier := store.last_job("exercise"), job):
        store.updated()  # Raises if the preset has been deleted.
    if earlier and is_open(earlier):
        earlier.cancel()
        note_action(earlier, grant, "ended", "by another exercise")
    return job


def _already_open(job: JobStore | None) -> CodedError:
    detail = (
        f"This preset's incident {job.id if job else ''} is still open, and a second would book "
        "its crews twice. Add the new scene to it as a site, or end it first."
    )
    return CodedError(409, "incident_open", detail)


def scenario_from(
    service: ApiContext, preset: Preset, submission: Submission
) -> tuple[Scenario, dict[str, Any]]:
    """Return the preset's scenario with what the request adds, and the options of its job."""
    for field in ("name", "start"):
        if given := submission.take(field):
            submission.options[field] = given
    options, reading = split_options(submission)
    if "iterations" in options or "seconds" in options:
        options = {"iterations": None, "seconds": None} | options
    own = {} if submission.scenario is None else submission.scenario
    if not isinstance(own, Mapping):
        raise InputError("scenario: with a preset, send only sites, or a table of casualties")
    zone = preset.scenario.zone or reading.get("zone")
    now = datetime.fromtimestamp(int(server_time(service.redis)), UTC)
    document = preset.scenario.to_dict() | {"start": now.isoformat(), **own}
    if sites := submission.take("sites") or document.get("sites"):
        document["sites"] = _with_ids(sites)
    reading = {name: value for name, value in reading.items() if name != "zone"}
    document |= {"zone": zone} if zone else {}
    scenario = scenario_in(Submission(document, submission.tables, {}), reading, service.roads)
    scenario = on_roads(scenario, service.roads)
    known = {
        "start": _dated(scenario, now),
        "notes": (*scenario.notes, *assumptions_note(scenario, preset.assumed)),
    }
    if "warm_start" in options:
        raise InputError("warm_start: an incident from a preset has no earlier plan; leave it out")
    if "name" not in reading and "name" not in own:
        known["name"] = next((site.name for site in scenario.sites if site.name), scenario.name)
    return scenario.model_copy(update=known), preset.options | options


def _with_ids(sites: Any) -> Any:
    if not isinstance(sites, list) or not all(isinstance(site, dict) for site in sites):
        return sites
    taken = {str(site.get("id")) for site in sites}
    free = (name for number in count(1) if (name := f"S{number}") not in taken)
    return [site if site.get("id") else site | {"id": next(free)} for site in sites]


def _dated(scenario: Scenario, now: datetime) -> datetime:
    """A start that is only a time of day means the occurrence that is nearest to now."""
    if scenario.start and scenario.began:
        return scenario.start
    local = in_zone(now, scenario.zone) if scenario.zone else now.astimezone()
    if scenario.start is None:
        return local
    days = (local.date() + timedelta(days) for days in (-1, 0, 1))
    shown, zone = scenario.start.time(), scenario.start.tzinfo or local.tzinfo
    return min((datetime.combine(day, shown, zone) for day in days), key=lambda t: abs(t - now))


def _as_last_reported(
    store: PresetStore, scenario: Scenario
) -> tuple[Scenario, list[AmbulanceEvent]]:
    """Lay over it what hospitals, crews and trackers have said since the last incident."""
    states = hospital_states(store, list(scenario.hospitals))
    hospitals = tuple(
        site.model_copy(update=state.model_dump(include={"status", "beds", "bays"}))
        if state.reported_at
        else site
        for site, state in zip(scenario.hospitals, states, strict=True)
    )
    fixes = store.fixes([unit.id for unit in scenario.ambulances])
    fleet = tuple(
        unit.model_copy(update=fixes[unit.id].coordinates()) if unit.id in fixes else unit
        for unit in scenario.ambulances
    )
    out_of_service = [
        AmbulanceEvent(id=state.id, in_service=False, at=0)
        for state in ambulance_states(store, list(fleet))
        if not state.in_service
    ]
    return scenario.model_copy(update={"hospitals": hospitals, "ambulances": fleet}), out_of_service
