"""What a study may be asked, and what it takes for granted in answering."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from goldenhour.studies.assessment.samples import Uncertainty

MOST_FIELD_HOSPITALS = 20
"""How many are tried for a target, unless a number is given."""
_Count = Annotated[int, Field(ge=0, le=100)]
_Size = Annotated[int, Field(ge=1, le=10_000)]


def _as_list(given: object) -> object:
    return (given,) if isinstance(given, str) else given or ()


class Questions(Uncertainty, extra="forbid"):
    samples: _Size = 10
    target: Annotated[float, Field(gt=0)] | None = None
    field_hospitals: _Count = 0
    field_beds: _Size = 200
    field_bays: _Size = 20
    posts: _Count = 0
    post_ambulances: _Size = 5
    rank_hospitals: bool = False
    vary: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    sensitivity: bool = True

    def counts_field_hospitals(self, candidates: object) -> bool:
        """Whether the number of field hospitals is left for the target to settle."""
        return bool(self.target and candidates and not self.field_hospitals and not self.posts)

    def premises(self, *, with_field_hospitals: bool) -> list[str]:
        sampled = f"{self.samples} disasters were" if self.samples > 1 else "One disaster was"
        said = {
            f"{sampled} sampled, and the typical one is their median. In each, the number and "
            f"places of the casualties vary by about {self.spread:.0%}, each hospital is lost with "
            f"a chance of {self.hospital_loss:.0%}, and travel is up to {self.slowdown:g} times as "
            "slow.": True,
            f"A field hospital has {self.field_beds} beds, {self.field_bays} bays and the "
            "hospitals' median time for the handover, unless its place says otherwise, and is "
            "ready at once.": with_field_hospitals,
            f"A post has {self.post_ambulances} new ambulances.": self.posts,
            "Every casualty is known from their report on, and every crew follows the plan, so a "
            "real response would do worse. Survival comes from curves that no study has validated "
            "for this use. Those with no curve, such as the walking wounded, count neither as at "
            "risk nor as survivors.": True,
            "No assumption was varied, so the advice may hang on any.": not self.sensitivity,
        }
        return [line for line, holds in said.items() if holds]
