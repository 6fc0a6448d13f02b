"""Who did what to a job or a preset, other than sending events. It lasts as long as they do."""

from typing import Any

from redis import Redis

from goldenhour.live.log import Action, action_field

# KEYS: job or preset. ARGV: the action.
_APPEND = """
if redis.call('EXISTS', KEYS[1]) == 0 then return end
redis.call('HSET', KEYS[1], 'action:' .. redis.call('HINCRBY', KEYS[1], 'actions', 1), ARGV[1])
"""


def append_action(redis: Redis, key: str, action: Action) -> None:
    redis.eval(_APPEND, 1, key, action.model_dump_json())


def actions_of(redis: Redis, key: str) -> list[Action]:
    count: Any = redis.hget(key, "actions")
    names = [action_field(number) for number in range(1, int(count or 0) + 1)]
    stored: Any = redis.hmget(key, names) if names else []
    return [Action.model_validate_json(text) for text in stored if text]
