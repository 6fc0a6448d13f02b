"""The raw results, kept between runs so that one contestant or scenario can be run again."""

from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel

from goldenhour.atomic import write_whole
from goldenhour.model.record import ObjectiveName


class Result(BaseModel):
    scenario: str
    contestant: str
    seed: int
    objective: ObjectiveName
    casualties: int
    budget: float
    machine: str
    seconds: float = 0
    """What it really took."""
    value: float | None = None
    """None if it had no answer."""
    served: int = 0
    bound: float | None = None
    curve: list[tuple[float, float]] = []
    """The seconds and the value of each better plan."""
    ending: str = ""
    """Why it did not end by itself."""

    @property
    def merit(self) -> tuple[int, float]:
        """Greater is better. It must have a value."""
        assert self.value is not None
        return (0, self.value) if self.objective == "saved" else (self.served, -self.value)

    def value_at(self, seconds: float) -> float | None:
        return next((value for at, value in reversed(self.curve) if at <= seconds), None)


class Results(BaseModel):
    format: Literal["goldenhour-peers/1"] = "goldenhour-peers/1"
    results: list[Result] = []

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.model_validate_json(path.read_bytes()) if path.exists() else cls()

    def write(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, self.model_dump_json().encode())

    def add(self, new: Result) -> None:
        """Keep a result. The first seed's begins a new series, and the old one goes."""
        earlier = self.of(new.scenario, new.contestant) if new.seed == 0 else []
        self.results = [*(old for old in self.results if old not in earlier), new]

    def of(self, scenario: str, contestant: str) -> list[Result]:
        return [r for r in self.results if (r.scenario, r.contestant) == (scenario, contestant)]

    def scenarios(self) -> list[Result]:
        """Return a result of each scenario: the cities first, and then by objective and name."""
        one_each = {result.scenario: result for result in self.results}.values()
        return sorted(
            one_each,
            key=lambda r: (
                r.objective != "saved",
                -r.budget,
                r.scenario.rstrip("0123456789"),
                r.casualties,
            ),
        )
