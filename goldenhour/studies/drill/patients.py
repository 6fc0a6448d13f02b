"""What has really become of each casualty. Times are seconds."""

from dataclasses import dataclass
from typing import Self

from goldenhour.model.record import Located
from goldenhour.model.scenario import Casualty, Scenario
from goldenhour.studies.drill.agenda import seconds
from goldenhour.studies.drill.surprises import Luck

RELOADING_MINUTES = 5
"""The most that it takes to load someone who has been aboard before."""


@dataclass(eq=False)
class Patient:
    row: int
    """Their place among the casualties, which settles ties in a queue."""
    reported_as: Casualty
    person: Casualty
    """With the defaults of their colour."""
    truly: Casualty
    """With the colour that a hospital finds, and its treatment time."""
    wanted: bool = True
    """Neither withdrawn nor triaged black."""
    left_at: Located | None = None
    """Where a crew has set them down, or the hospital that they are at."""
    crew: str | None = None
    """The crew that is at work with them, or has them aboard."""
    hospital: str | None = None
    reached: int | None = None
    handed_over: int | None = None
    care: int | None = None

    @classmethod
    def of(cls, scenario: Scenario, person: Casualty, luck: Luck, row: int) -> Self:
        patient = cls(row, person, person, person)
        patient.describe(scenario, person, luck)
        return patient

    def describe(self, scenario: Scenario, person: Casualty, luck: Luck) -> None:
        self.reported_as, self.person = person, scenario.completed(person)
        truly = scenario.completed(luck.truly(person))
        if truly.treatment is None:
            truly = truly.model_copy(update={"treatment": scenario.rule(truly.triage).treatment})
        self.truly = truly

    def treat_on_scene(self, finished: int) -> None:
        self.crew, self.handed_over, self.care = None, finished, finished

    @property
    def place(self) -> Located:
        return self.left_at or self.person

    @property
    def can_be_fetched(self) -> bool:
        return self.crew is None and self.care is None

    @property
    def waits_for_a_crew(self) -> bool:
        return self.wanted and self.can_be_fetched and self.handed_over is None

    @property
    def seconds_on_scene(self) -> int:
        usual = self.person.on_scene
        return seconds(min(usual, RELOADING_MINUTES) if self.left_at else usual)
