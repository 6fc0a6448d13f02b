"""The orchestrator's main loop: claims the jobs that need one, and runs each in a thread."""

import logging
import math
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from celery import Celery
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from goldenhour.farm import metrics, presence, roster
from goldenhour.farm.broker import queued_tasks
from goldenhour.farm.connection import is_out_of_memory, refuses_all_writes
from goldenhour.farm.store import JobStore, LeaseLostError, delete_job
from goldenhour_orchestrator.job import JobRunner
from goldenhour_orchestrator.lease import Lease, acquire, renew
from goldenhour_orchestrator.searching import ShutdownError
from goldenhour_orchestrator.ticks import tick

LOOK_SECONDS = 0.25
"""Also how long a job is left for a replica that has fewer."""
MOST_DEATHS = 5
"""A job that kills every orchestrator, by its size for one, must not do so for ever."""
MOST_REFUSALS = 5
"""Nor is a job tried for ever if Redis, which serves everything else, refuses its commands."""

log = logging.getLogger(__name__)


def serve(redis: Redis, app: Celery, stop: threading.Event, beat: Callable[[], None]) -> None:
    """Orchestrate until `stop` is set. Unfinished jobs are left for another replica."""
    replica = _Replica(redis, app, stop, beat)
    position = b"0"
    while not stop.is_set():
        try:
            replica.keep_up()
            replica.claim_jobs()
            position = roster.await_doorbell(redis, position, LOOK_SECONDS)
        except RedisError:  # `beat` reports it, once
            replica.refusals.clear()
            time.sleep(LOOK_SECONDS)
    replica.join()


class _Replica:
    def __init__(
        self, redis: Redis, app: Celery, stop: threading.Event, beat: Callable[[], None]
    ) -> None:
        self._redis, self._app, self._stop, self._beat = redis, app, stop, beat
        self._name = secrets.token_hex(8)
        self._held: dict[str, tuple[threading.Thread, Lease]] = {}
        self._seen_at: dict[str, float] = {}
        self.refusals: dict[str, list[Exception]] = {}
        """By job, the errors that have interrupted it since Redis was last out of reach."""
        self._replicas = 1
        self._next_beat = 0.0

    def keep_up(self) -> None:
        """Renew this replica's presence and its leases, if that is due."""
        if time.monotonic() < self._next_beat:
            return
        self._next_beat = time.monotonic() + presence.BEAT_SECONDS - LOOK_SECONDS
        self._beat()
        renew(self._redis, [lease for _, lease in list(self._held.values())])
        members = presence.members(self._redis)
        self._replicas = max(1, sum(member.role == "orchestrator" for member in members))
        metrics.SLOTS.set(sum(member.slots for member in members))
        metrics.QUEUED.set(queued_tasks(self._redis))
        tick(self._redis)

    def claim_jobs(self) -> None:
        """Take a fair share of the jobs at once, and any that no other replica has taken."""
        active, now = roster.active_jobs(self._redis), time.monotonic()
        room = math.ceil(len(active) / self._replicas) - len(self._held)
        self._seen_at = {job: self._seen_at.get(job, now) for job in active - set(self._held)}
        wanted = [
            Lease(JobStore(self._redis, job), self._name)
            for place, (job, seen_at) in enumerate(self._seen_at.items())
            if place < room or now - seen_at >= LOOK_SECONDS
        ]
        for lease in acquire(self._redis, wanted):
            thread = threading.Thread(target=self._direct, args=(lease.store, lease))
            self._held[lease.store.id] = (thread, lease)
            thread.start()
            self.keep_up()

    def join(self) -> None:
        for thread, _ in list(self._held.values()):
            thread.join()

    @metrics.JOBS.track_inprogress()
    def _direct(self, store: JobStore, lease: Lease) -> None:
        about = {"job": store.id}
        log.info("job taken up", extra=about)
        try:
            self._run(store, lease)
            self.refusals.pop(store.id, None)
            log.info("job at rest", extra=about)
        except (LeaseLostError, ShutdownError):
            log.info("job let go", extra=about)
        except (RedisError, OperationalError) as error:
            # The job stays active, and is taken up again from its published plan.
            log.warning("job interrupted: %s", error, extra=about)
            if not (is_out_of_memory(error) or refuses_all_writes(error)):
                self.refusals.setdefault(store.id, []).append(error)
            time.sleep(LOOK_SECONDS)
        finally:
            with suppress(RedisError):
                lease.release()
            del self._held[store.id]
            with suppress(RedisError):
                roster.ring(self._redis)  # it may have been called again meanwhile

    def _run(self, store: JobStore, lease: Lease) -> None:
        if store.field("format") is None:  # called just as it was deleted
            delete_job(store)
            return
        if lease.deaths >= MOST_DEATHS:
            why = f"{lease.deaths} orchestrators died on it; it may need more memory than they have"
            store.abandon(lease.token, why)
            return
        if len(refusals := self.refusals.get(store.id, [])) >= MOST_REFUSALS:
            store.abandon(lease.token, f"Redis keeps refusing this job's data: {refusals[-1]}")
            return
        try:
            JobRunner(store, self._app, lease.token, self._stop).run()
        except (LeaseLostError, ShutdownError, RedisError, OperationalError):
            raise
        except Exception as error:
            if store.field("format") is None:
                raise LeaseLostError from error
            store.abandon(lease.token, f"the orchestrator failed: {error!r}")
            log.exception("job failed", extra={"job": store.id})
