"""Moves an exercise's world along in real time, and carries words between it and its job."""

import logging
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import Any

from redis import Redis, RedisError

from goldenhour.client import Client, Job
from goldenhour.errors import ClosedError, FarmError, UnknownJobError
from goldenhour.farm.exercises import (
    SILENCE_SECONDS,
    Exercise,
    ExerciseResult,
    Score,
    keep_exercise,
    pace_of,
    set_pace,
    show_life,
)
from goldenhour.farm.sender import sender_for
from goldenhour.farm.store import JobStore
from goldenhour.model.events import (
    AcknowledgeEvent,
    CasualtyEvent,
    ClockEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PinEvent,
    PolicyEvent,
)
from goldenhour.model.plan import Plan
from goldenhour.report.missions import mission_of
from goldenhour.studies.drill import Conditions, play
from goldenhour.studies.drill.scoring import DrillResult, score
from goldenhour.studies.drill.surprises import surprises_of
from goldenhour.studies.drill.world import World
from goldenhour.studies.exercise.scripts import NEWS, Script

log = logging.getLogger(__name__)
ROLE = "simulator"
MARK = "EXERCISE"
_NOTE = f"{MARK}: this is a rehearsal, and nobody in it is hurt."
_TICK_SECONDS, _HURRIED_SECONDS = 0.25, 0.02
_CATCH_UP_SECONDS = 5
"""After a longer wait for a plan, the exercise does not rush to make the time up."""
_PATIENCE_MINUTES = 30
"""The dispatcher has so long to find a crew or a bed for those whom no plan can serve."""
_ABANDONED_MINUTES = 24 * 60
"""So long after the script's last event, those who play have gone home."""
_SEARCH_SECONDS = 2
_CHANGING_ORDERS = (*NEWS, MissionEvent, PinEvent, PolicyEvent)
_PLAN_ALONE = Conditions(step=2, iterations=2000)


def start_exercise(
    client: Client,
    redis: Redis,
    script: Script,
    *,
    pace: float,
    world: str = "as-told",
    played: Collection[str] = (),
    **options: Any,
) -> JobStore:
    """Submit the script's scenario, and play it in a thread until it ends or the process does."""
    surprises, scenario = surprises_of(world), script.scenario
    # The mark is in the scenario itself, so that every plan, log and printed page has it.
    marked = {
        "name": f"{MARK}: {scenario.name or ''}".strip(": "),
        "notes": (_NOTE, *scenario.notes),
    }
    if not (options.get("seconds") or options.get("iterations")):
        options["seconds"] = _SEARCH_SECONDS
    options |= {"confirm": True, "wall_clock": False, "background": True}
    job = client.submit(scenario.model_copy(update=marked), **options)
    store = JobStore(redis, job.id)
    exercise = Exercise(pace=pace, played=tuple(played), world=world)
    set_pace(store, pace)
    keep_exercise(store, exercise)
    simulated = World(store.scenario(), script.events, surprises, store.options().seed, set(played))
    simulator = _Simulator(client, store, exercise, simulated)
    threading.Thread(target=simulator.run, daemon=True).start()
    return store


class _Simulator:
    def __init__(self, client: Client, store: JobStore, exercise: Exercise, world: World) -> None:
        self._client, self._store, self._job = client, store, Job(store, client.url)
        self._exercise, self._world = exercise, world
        self._news = list(world.coming)
        """The script's, and what people have added to it. The plan alone gets the same."""
        self._last_minute = (
            max((each.at or 0 for each in self._news), default=0) + _ABANDONED_MINUTES
        )
        self._outbox: list[Event] = []
        self._receiving: set[str] = set()
        self._keys = (f"simulated-{number}" for number in count(1))
        self._heard = self._plans = 0
        self._awaited = 0
        """The number of the last event that may change an order."""
        self._plan: Plan | None = None
        self._due, self._looked = 0.0, time.monotonic()
        self._stirred = 0.0
        """The last minute at which there was work left."""

    def run(self) -> None:
        with suppress(UnknownJobError), self._showing_life():
            try:
                self._score(ended_early=not self._play())
            except (FarmError, RedisError) as error:
                log.warning("exercise %s was interrupted: %s", self._store.id, error)

    @contextmanager
    def _showing_life(self) -> Iterator[None]:
        done = threading.Event()

        def beat() -> None:
            while not done.wait(SILENCE_SECONDS / 3):
                with suppress(RedisError):
                    show_life(self._store)

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def _play(self) -> bool:
        """Return whether it ran to its end."""
        while True:
            try:
                if (status := self._job.status()).state == "failed":
                    break
                if self._store.cancelled() or self._world.clock > self._last_minute:
                    return False
                self._tick()
                if self._is_over():
                    return True
            except ClosedError:
                return False
            except (FarmError, RedisError):
                time.sleep(1)  # The outbox keeps what was not sent.
            time.sleep(_TICK_SECONDS if self._due < self._world.clock + 1 else _HURRIED_SECONDS)
        raise FarmError(status.error)

    def _tick(self) -> None:
        world, pace, now = self._world, pace_of(self._store), time.monotonic()
        self._due += pace * (now - self._looked) / 60
        self._due, self._looked = min(self._due, world.clock + pace * _CATCH_UP_SECONDS / 60), now
        self._send()
        self._hear_people()
        # The world waits for the plan, so that a high pace costs no patient any time.
        if not self._follow_plan() or self._due < world.clock + 1 / 60:
            return
        before = world.clock
        world.run_to(min(self._due, before + 1))
        if self._has_work_left():
            self._stirred = world.clock
        reports = [*self._acknowledgements(before), *self._worth_sending(world.take_reports())]
        if reports or int(world.clock) > int(before):
            reports += [*world.positions(), ClockEvent(at=world.clock)]
            self._outbox += [each.model_copy(update={"key": next(self._keys)}) for each in reports]
            self._send()
            self._exercise.minute = round(world.clock, 2)
            keep_exercise(self._store, self._exercise)

    def _worth_sending(self, reports: list[Event]) -> Iterator[Event]:
        """Most of a county's hospitals get nobody, and would fill the log with saying so."""
        for event in reports:
            if isinstance(event, HospitalEvent) and event.in_care is not None:
                if event.in_care or any((event.waiting or {}).values()):
                    self._receiving.add(event.id)
                if event.id not in self._receiving:
                    continue
            yield event

    def _send(self) -> None:
        if self._outbox:
            self._job.send_all(self._outbox, role=ROLE)
            self._outbox = []

    def _follow_plan(self) -> bool:
        """Give the crews the latest orders. Return whether those allow for all the news."""
        status = self._job.status()
        if status.plans != self._plans and (plan := self._job.best()):
            self._plans, self._plan = status.plans, plan
            self._world.follow(route.model_dump() for route in plan.routes)
        return self._plan is not None and self._plan.events >= self._awaited

    def _acknowledgements(self, at: float) -> list[Event]:
        routes = self._plan.routes if self._plan else ()
        simulated = (route for route in routes if route.ambulance in self._world.crews.by_id)
        orders = ((route, mission_of(route.model_dump())) for route in simulated)
        return [
            AcknowledgeEvent(ambulance=route.ambulance, at=at, **dict(mission))
            for route, mission in orders
            if mission != route.acknowledged and (mission.casualties or route.acknowledged)
        ]

    def _hear_people(self) -> None:
        for entry in self._job.events(self._heard):
            event = entry.logged().event
            if isinstance(event, _CHANGING_ORDERS):
                self._awaited = entry.number
                if entry.role != ROLE:
                    self._make_true(entry.number, event)
            self._heard = entry.number

    def _make_true(self, number: int, event: Event) -> None:
        record = sender_for(self._store).reported()
        if isinstance(event, MissionEvent):
            # The record knows whom a tap by site, colour or tag was about.
            for name, patient in record.patients.items():
                if any(step.event == number for step in patient.history):
                    at = event.hospital or patient.hospital
                    self._world.take(event.model_copy(update={"casualty": name, "hospital": at}))
            return
        if isinstance(event, CasualtyEvent):
            event = event.model_copy(update={"id": record.id_of(event.id)})
        event = event.model_copy(update={"at": self._world.clock})
        if self._world.reported.can_take(event):
            self._world.take(event)
            self._news += [event] if isinstance(event, NEWS) else []

    def _is_over(self) -> bool:
        world = self._world
        if self._outbox or not world.patients:
            return False
        return world.clock >= self._stirred + (_PATIENCE_MINUTES if self._waiting() else 1)

    def _waiting(self) -> set[str]:
        patients = self._world.patients.items()
        return {name for name, each in patients if each.wanted and each.handed_over is None}

    def _has_work_left(self) -> bool:
        busy = any(crew.drive or crew.work for crew in self._world.crews.by_id.values())
        unserved = {each.casualty for each in self._plan.unserved} if self._plan else set()
        return bool(busy or self._world.coming or self._waiting() - unserved)

    def _score(self, *, ended_early: bool) -> None:
        exercise, world = self._exercise, self._world
        exercise.state, exercise.minute = "scoring", round(world.clock, 2)
        keep_exercise(self._store, exercise)
        until = world.clock if ended_early else None
        if not ended_early:
            world.finish()
        seed = self._store.options().seed
        conditions = _PLAN_ALONE._replace(world=exercise.world, seed=seed, until=until)
        news = sorted(self._news, key=lambda event: event.at or 0)
        alone = play(self._client, world.start, news, "goldenhour", conditions)
        exercise.state, exercise.result = (
            "finished",
            ExerciseResult(
                exercise=_shown(score(world, "exercise")),
                plan_alone=_shown(alone),
                ended_early=ended_early,
            ),
        )
        keep_exercise(self._store, exercise)


def _shown(result: DrillResult) -> Score:
    return Score(**{name: getattr(result, name) for name in Score.model_fields})
