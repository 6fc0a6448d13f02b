"""How an exercise stands. It is kept with its job, so every copy of the service sees the same."""

from typing import Literal

from pydantic import BaseModel

from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore

SILENCE_SECONDS = 30
"""A simulator that has not been heard from for so long has died with its service."""


class Score(BaseModel):
    survivors: float
    """Expected, from the minute at which each patient's care began."""
    on_time: int
    late: int
    unserved: int
    red_median_wait: float | None
    """Minutes from report to care. None if there is no red, or half of them got no care."""


class ExerciseResult(BaseModel):
    exercise: Score
    plan_alone: Score
    """The same incident, with every crew and hospital simulated and every order followed."""
    ended_early: bool
    """Both scores are then those of the minute at which it was ended."""


class Exercise(BaseModel):
    state: Literal["running", "paused", "scoring", "finished", "interrupted"] = "running"
    pace: float
    """Minutes of the incident in a real minute."""
    minute: float = 0
    played: tuple[str, ...] = ()
    """The ambulances and hospitals whose parts people take."""
    world: str
    result: ExerciseResult | None = None


def is_exercise(job: JobStore) -> bool:
    return job.field("exercise") is not None


def played_in(job: JobStore) -> tuple[str, ...]:
    stored = job.field("exercise")
    return Exercise.model_validate_json(stored).played if stored else ()


def exercise_of(job: JobStore) -> Exercise | None:
    if (stored := job.field("exercise")) is None:
        return None
    exercise = Exercise.model_validate_json(stored)
    exercise.pace = pace_of(job)
    if exercise.state in ("running", "scoring") and not job.redis.exists(job.key("simulator")):
        exercise.state = "interrupted"
    elif exercise.state == "running" and not exercise.pace:
        exercise.state = "paused"
    return exercise


def keep_exercise(job: JobStore, exercise: Exercise) -> None:
    """Only the simulator writes this. The pace, which people change, is kept apart."""
    show_life(job)
    Journal(job).keep("exercise", exercise.model_dump_json().encode())


def show_life(job: JobStore) -> None:
    job.redis.set(job.key("simulator"), "", ex=SILENCE_SECONDS)


def pace_of(job: JobStore) -> float:
    return float(job.field("pace") or 0)


def set_pace(job: JobStore, pace: float) -> None:
    Journal(job).keep("pace", str(pace).encode())
