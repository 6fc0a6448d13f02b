"""A race's data in Redis: its subproblem, its best incumbent and its best bound."""

import json
from typing import Any, NamedTuple

import numpy as np
from redis import Redis

from goldenhour.arrays import Floats, pack, unpack
from goldenhour.core import OBJECTIVES, Bound, Objective, Routes, Score, Subproblem
from goldenhour.farm.store import SCRATCH_SECONDS
from goldenhour.planning.race import Standing
from goldenhour.solvers.control import Checkpoint

# Replaces one entry of the race if its rank is greater, and returns the score and the bound.
# KEYS: race. ARGV: the rank's field, the rank, then fields and values.
_COMPARE_AND_SET = """
if redis.call('EXISTS', KEYS[1]) == 0 then return false end
local held = redis.call('HGET', KEYS[1], ARGV[1])
local better = not held
if held then
    local old, new = cjson.decode(held), cjson.decode(ARGV[2])
    for i = 1, #new do
        if new[i] ~= old[i] then better = new[i] > old[i]; break end
    end
end
if better then redis.call('HSET', KEYS[1], unpack(ARGV)) end
return redis.call('HMGET', KEYS[1], 'score', 'bound')
"""
# Writes only to a race that still exists, so that nothing outlives it. KEYS: race.
_SET = "if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HSET', KEYS[1], unpack(ARGV)) end"
# KEYS: race. ARGV: the order's own counter, and its own start if it was postponed.
_ENTER = """
if redis.call('HGET', KEYS[1], 'state') ~= 'open' then return false end
local attempt = redis.call('HINCRBY', KEYS[1], ARGV[1], 1)
local routes = redis.call('HEXISTS', KEYS[1], ARGV[2]) == 1 and ARGV[2] or 'routes'
return {attempt, unpack(redis.call('HMGET', KEYS[1], 'problem', 'subproblem', routes, 'prices'))}
"""


class Entry(NamedTuple):
    """What a racer needs to start."""

    attempt: int
    problem_key: str
    subproblem: bytes
    incumbent: Routes
    prices: Floats | None


class RaceStore:
    def __init__(self, redis: Redis, key: str) -> None:
        self._redis = redis
        self.key = key

    def open(
        self,
        problem_key: str,
        subproblem: Subproblem,
        start: Routes,
        score: Score | None,
        prices: Floats | None = None,
    ) -> None:
        """Open the race. With no score, `start` is only a start, and any finding replaces it."""
        fields: dict[Any, Any] = {
            "state": "open",
            "problem": problem_key,
            "subproblem": pack(subproblem._asdict()),
            "routes": _encode(start),
        }
        if prices is not None:
            fields["prices"] = pack({"prices": prices})
        if score:
            fields |= {"rank": json.dumps(score.rank), "score": _score_as_json(score)}
        with self._redis.pipeline() as batch:
            batch.hset(self.key, mapping=fields)
            batch.expire(self.key, SCRATCH_SECONDS)
            batch.expire(problem_key, SCRATCH_SECONDS)
            batch.execute()

    def enter(self, order_id: str) -> Entry | None:
        """Count an attempt at an order, and return None if the race is closed or gone."""
        fields = (f"attempts:{order_id}", f"start:{order_id}")
        found: Any = self._redis.eval(_ENTER, 1, self.key, *fields)
        if not found:
            return None
        attempt, problem_key, subproblem, routes, stored = found
        prices = unpack(stored)["prices"] if stored else None
        return Entry(attempt, problem_key.decode(), subproblem, _decode(routes), prices)

    def postpone(self, order_id: str, entry: Entry) -> None:
        """Take an attempt back. The next has the same start, and so finds the same routes."""
        attempts: Any = (f"attempts:{order_id}", entry.attempt - 1)
        self._redis.eval(
            _SET, 1, self.key, *attempts, f"start:{order_id}", _encode(entry.incumbent)
        )

    def bar(self, order_id: str, attempts: int) -> None:
        """Use up an order's attempts."""
        self._redis.eval(_SET, 1, self.key, f"attempts:{order_id}", attempts)

    def is_open(self, order_id: str = "") -> bool:
        """Whether the race goes on and, if an order is named, it has not been recalled."""
        found: Any = self._redis.hmget(self.key, ["state", f"recalled:{order_id}"])
        return bool(found == [b"open", None])

    def recall(self, order_id: str) -> None:
        """Ask one racer to hand in early."""
        self._redis.eval(_SET, 1, self.key, f"recalled:{order_id}", "")

    def offer_routes(self, routes: Routes, score: Score, solver: str) -> bool:
        """Keep the routes if they are the best so far. Return whether the race goes on."""
        fields = ("routes", _encode(routes), "score", _score_as_json(score), "winner", solver)
        return self._offer("rank", json.dumps(score.rank), *fields)

    def offer_bound(self, bound: Bound, objective: Objective) -> bool:
        """Keep the bound if it is the tightest so far. Return whether the race goes on."""
        bound = Bound(float(bound.value), int(bound.served))
        tightness = json.dumps(bound.tightness(objective))
        return self._offer("tightness", tightness, "bound", json.dumps(bound))

    def leave(self, checkpoint: Checkpoint) -> None:
        routes, prices, *effort = checkpoint
        arrays = routes._asdict() | {"prices": prices, "effort": np.array(effort, float)}
        self._redis.eval(_SET, 1, self.key, "checkpoint", pack(arrays))

    def standing(self) -> Standing:
        found: Any = self._redis.hmget(self.key, ["routes", "winner", "bound", "checkpoint"])
        routes, winner, bound, last = found
        return Standing(
            _decode(routes) if winner else None,
            winner.decode() if winner else None,
            Bound(*json.loads(bound)) if bound else None,
            _decode_checkpoint(last) if last else None,
        )

    def summary(self, solver: str) -> dict[str, Any]:
        """Return the race's value and bound, and whether this solver leads it."""
        found: Any = self._redis.hmget(self.key, ["score", "bound", "winner"])
        score, bound, winner = found
        if not score and not bound:
            return {"race": "over, or nothing found"}
        best = _score_from_json(score) if score else None
        return {
            **({best.objective.name: best.value} if best else {}),
            "bound": Bound(*json.loads(bound)).value if bound else None,
            "best_so_far": winner == solver.encode(),
        }

    def _offer(self, *arguments: str | bytes) -> bool:
        held: Any = self._redis.eval(_COMPARE_AND_SET, 1, self.key, *arguments)
        if not held:
            return False
        score, bound = held
        if score and bound and Bound(*json.loads(bound)).is_met_by(_score_from_json(score)):
            self._redis.eval(_SET, 1, self.key, "state", "closed")
            return False
        return True


def _encode(routes: Routes) -> bytes:
    return pack(routes._asdict())


def _decode(data: bytes) -> Routes:
    return Routes(**unpack(data))


def _decode_checkpoint(data: bytes) -> Checkpoint:
    arrays = unpack(data)
    routes, (steps, seconds) = Routes(arrays["offsets"], arrays["stops"]), arrays["effort"]
    return Checkpoint(routes, arrays["prices"], int(steps), float(seconds))


def _score_as_json(score: Score) -> str:
    return json.dumps([score.objective.name, *score[1:]])


def _score_from_json(data: bytes) -> Score:
    name, *figures = json.loads(data)
    return Score(OBJECTIVES[name], *figures)
