"""What changes as a search goes on: the temperature, the vacancies, the costs and the prizes."""

import numpy as np

from goldenhour.solvers.lns.anneal import anneal
from goldenhour.solvers.lns.prizes import opening_prizes, set_scale
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.tuning import Tuning

_URGING_ENDS = 0.7
_FORGETTING = 0.02
# A power of the progress, so that the costs keep their slope for most of the search.
_SHARPENING_DELAY = 4


class Schedule:
    def __init__(self, state: State, tuning: Tuning) -> None:
        self._tuning = tuning
        self._prizes = state.people["prize"].copy()
        self._opening_prizes = state.people["prize"] = opening_prizes(state)
        self._blur = np.array([state.costs["softness"], state.costs["busy"]])

    def advance(self, state: State, steps: int, progress: float) -> None:
        """Take some steps, with the settings for a point between the start, 0, and the end, 1."""
        tuning = self._tuning
        set_scale(state)
        temperature = _glide(tuning.first_temperature, tuning.last_temperature, progress)
        state.tuning["price_step"] = _glide(tuning.price_step, tuning.last_price_step, progress)
        vacancy = tuning.first_vacancy + (tuning.last_vacancy - tuning.first_vacancy) * progress
        sharpened = tuning.sharpening ** (progress**_SHARPENING_DELAY)
        state.costs["softness"], state.costs["busy"] = self._blur * sharpened
        # Slack costs driving, so it is sought only while someone could use it.
        wants_room = state.standing["unserved"] > 0 and state.sites["beds"].any()
        state.costs["slack"] = tuning.slack_worth if wants_room else 0
        if progress < _URGING_ENDS:
            state.tuning["unserved_seed"] = tuning.urged_seed
            self._urge(state)
        else:
            state.tuning["unserved_seed"] = tuning.unserved_seed
            state.people["prize"] = self._prizes
        anneal(state, steps, state.costs["scale"] * temperature, vacancy)

    def _urge(self, state: State) -> None:
        """Raise the prizes of those left out, until they displace others who fit more easily."""
        prizes, waiting = state.people["prize"], state.unserved[: state.standing["unserved"]]
        prizes += _FORGETTING * (self._opening_prizes - prizes)
        prizes[waiting] += self._tuning.urging * state.costs["trip"] / max(1, len(waiting))


def _glide(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)
