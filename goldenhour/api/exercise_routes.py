"""The routes that show and steer an exercise."""

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict

from goldenhour.api.access import Stored, dispatcher
from goldenhour.api.exercise_request import Pace
from goldenhour.api.openapi import taking
from goldenhour.api.problems import RESPONSES
from goldenhour.api.submission import body_as
from goldenhour.farm.exercises import Exercise, exercise_of, set_pace

router = APIRouter(prefix="/v1/jobs/{job}/exercise", responses=RESPONSES)


class PaceRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    pace: Pace


@router.get("")
def exercise(store: Stored) -> Exercise:
    """How the exercise stands, and in the end its result. A real incident gets 404."""
    if (found := exercise_of(store)) is None:
        raise HTTPException(404, "This job is no exercise.")
    return found


@router.patch("", dependencies=[Depends(dispatcher)], openapi_extra=taking(PaceRequest))
async def change_pace(request: Request, store: Stored) -> Exercise:
    """Set how many of the incident's minutes pass in a real one. 0 pauses it."""
    await run_in_threadpool(exercise, store)
    await run_in_threadpool(set_pace, store, (await body_as(request, PaceRequest)).pace)
    return await run_in_threadpool(exercise, store)
