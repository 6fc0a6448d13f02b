"""How a drill's world differs from its scenario. The figures are assumptions, not measurements."""

import math
import random
from dataclasses import dataclass, replace

from goldenhour.errors import InputError
from goldenhour.model.scenario import Casualty


@dataclass(frozen=True)
class Surprises:
    pace: float = 1
    """Every drive takes this many times as long."""
    jam: float = 1
    """And this many times as long again, within `jam_km` of one hospital."""
    jam_km: float = 2.5
    drive_noise: float = 0
    """The standard deviation of a drive's time, as a share of its mean."""
    work: float = 1
    """Work on scene and handovers take this many times as long."""
    work_noise: float = 0
    walk_ins: float = 0
    """The chance that a casualty has a neighbour, as badly hurt, who goes to hospital unaided."""
    longest_queue: float = math.inf
    """While more than this many wait for each bay, crews with no red are held at the door."""
    overtriage: float = 0
    """The share of reds who are really yellow."""
    undertriage: float = 0
    """The share of yellows who are really red."""
    forgotten_taps: float = 0
    silences: float = 0
    """The share of pickups after which the crew is stuck, and says nothing."""
    silent_minutes: float = 50


_SLOW = {"pace": 1.4, "jam": 2.5, "work": 1.8, "drive_noise": 0.25, "work_noise": 0.25}
_WALK_INS = {"walk_ins": 0.7, "longest_queue": 1.5}
_MISTRIAGE = {"overtriage": 0.25, "undertriage": 0.12}
_FORGETFUL = {"forgotten_taps": 0.12, "silences": 0.03}
WORLDS = {
    "as-told": Surprises(),
    "slow": Surprises(**_SLOW),
    "fast": Surprises(pace=0.75, work=0.7, drive_noise=0.15, work_noise=0.15),
    "walk-ins": Surprises(**_WALK_INS),
    "mistriage": Surprises(**_MISTRIAGE),
    "forgetful": Surprises(**_FORGETFUL, drive_noise=0.15, work_noise=0.15),
    "all": Surprises(**_SLOW, **_WALK_INS, **_MISTRIAGE, **_FORGETFUL),
}
AS_TOLD = WORLDS["as-told"]


def surprises_of(world: str | None, noise: float = 0) -> Surprises:
    """Return those of a named world. A `noise` takes the place of its own, for drives."""
    if world is not None and world not in WORLDS:
        raise InputError(f"--world: there is no world {world!r}; there are {', '.join(WORLDS)}")
    named = AS_TOLD if world is None else WORLDS[world]
    return replace(named, drive_noise=noise) if noise else named


@dataclass(frozen=True)
class Luck:
    """Each draw depends only on the seed and on what it is about, so policies share their luck."""

    surprises: Surprises
    seed: int

    def draw(self, about: str) -> random.Random:
        return random.Random(f"{self.seed} {about}")

    def happens(self, chance: float, about: str) -> bool:
        return chance > 0 and self.draw(about).random() < chance

    def factor(self, noise: float, about: str) -> float:
        """Return a log-normal factor with mean 1 and this standard deviation."""
        sigma = math.sqrt(math.log1p(noise**2))
        return self.draw(about).lognormvariate(-(sigma**2) / 2, sigma) if noise else 1

    def truly(self, person: Casualty) -> Casualty:
        """Return a casualty with the colour that a hospital finds."""
        about = f"triage {person.id}"
        if person.triage == "red" and self.happens(self.surprises.overtriage, about):
            return person.model_copy(update={"triage": "yellow"})
        if person.triage == "yellow" and self.happens(self.surprises.undertriage, about):
            return person.model_copy(update={"triage": "red"})
        return person
