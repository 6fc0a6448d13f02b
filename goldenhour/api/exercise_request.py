"""The fields of POST /v1/jobs that describe an exercise."""

from typing import Annotated, Any, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from goldenhour.api.access import ApiContext, job_for, note_action
from goldenhour.api.submission import Submission, checked
from goldenhour.api.tokens import Grant
from goldenhour.client.restoring import uploaded_log
from goldenhour.errors import InputError
from goldenhour.farm.journal import Journal
from goldenhour.io.read import as_scenario
from goldenhour.io.reading.faults import quoted
from goldenhour.model.scenario import Scenario
from goldenhour.studies.drill.surprises import WORLDS
from goldenhour.studies.exercise.scripts import Script, generated, replayed

Pace: TypeAlias = Annotated[float, Field(ge=0, le=6000)]


class Generate(BaseModel):
    model_config = ConfigDict(extra="forbid")

    casualties: Annotated[int, Field(ge=1, le=5000)] = 30
    sites: Annotated[int, Field(ge=1, le=100)] = 1
    seed: int = 0


class ExerciseRequest(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    exercise: bool = False
    pace: Pace = 4
    world: str = "as-told"
    played: tuple[str, ...] = ()
    generate: Generate | None = None
    replay: str | None = None
    log: dict[str, Any] | None = None


def exercise_in(submission: Submission) -> ExerciseRequest | None:
    """Take an exercise's fields out of the submission. Return None for a real incident."""
    taken = {name: submission.take(name) for name in ExerciseRequest.model_fields}
    given = {name: value for name, value in taken.items() if value is not None}
    asked = checked(ExerciseRequest, given)
    if not asked.exercise and (stray := sorted(given.keys() - {"exercise"})):
        raise InputError(f'{stray[0]}: only an exercise has it; add "exercise": true')
    if asked.world not in WORLDS:
        raise InputError(f"world: {quoted(asked.world)} is not one of {', '.join(WORLDS)}")
    return asked if asked.exercise else None


def script_for(
    service: ApiContext, grant: Grant, asked: ExerciseRequest, scenario: Scenario
) -> Script:
    """`scenario` is the preset's, with any casualties that the request gives."""
    parts = {each.id for each in (*scenario.ambulances, *scenario.hospitals)}
    if unknown := [name for name in asked.played if name not in parts]:
        raise InputError(f"played: {quoted(unknown[0])} is no ambulance or hospital of the preset")
    if sum(map(bool, (scenario.casualties, asked.generate, asked.replay, asked.log))) > 1:
        raise InputError("give an exercise only one of sites, generate, replay and log")
    if scenario.casualties:
        return Script(scenario)
    if asked.replay:
        past = job_for(grant, service.redis, asked.replay)
        note_action(past, grant, "exported", "to an exercise")
        script = replayed(scenario, past.scenario(), Journal(past).log())
    elif asked.log:
        script = replayed(scenario, *uploaded_log(asked.log))
    else:
        return generated(scenario, **dict(asked.generate or Generate()))
    as_scenario(script.scenario)
    return script
