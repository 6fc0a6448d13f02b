"""The options of a job."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from goldenhour.planning.budget import Budget

DEFAULT_SECONDS = 10.0


class Options(BaseModel):
    """How a job is to be solved. `iterations`, if given, takes the place of `seconds`."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    seconds: Annotated[float, Field(gt=0, le=1e6)] = DEFAULT_SECONDS
    iterations: Annotated[int, Field(gt=0, le=10**15)] | None = None
    solvers: tuple[str, ...] = ()
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    regions_only: bool = False
    late: bool = True
    ignore_beds: bool = False
    """Whether the client took the limits on beds out of the scenario."""
    margin: Annotated[float, Field(ge=0, le=1e4)] = 0
    """The minutes that clients take off each deadline before they store it."""
    confirm: bool = False
    """No stop is taken to have happened until its crew reports it."""
    wall_clock: bool = False
    """The incident's clock follows real time."""
    learn: bool | None = None
    """Correct the scenario's speeds and times by the reports. By default, under `confirm`."""
    background: bool = False
    """No crew waits for it, even if it takes events, so it gives way to live incidents."""

    @property
    def learns(self) -> bool:
        return self.confirm if self.learn is None else self.learn

    def budget(self, began: float) -> Budget:
        """Return the budget of a plan that was begun at this moment, by `time.monotonic`."""
        if self.iterations:
            return Budget(iterations=self.iterations)
        return Budget(began + self.seconds)
