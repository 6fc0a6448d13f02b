"""`goldenhour check`"""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli.inputs import takes_scenario

if TYPE_CHECKING:
    from goldenhour.model.plan import Plan
    from goldenhour.model.scenario import Scenario

FAULTS_FOUND = 1
_MOST_SHOWN = 200
_REVISED_PLAN = (
    "note: this plan follows events. Check it against the scenario as they left it, "
    "which `job.scenario(plan)` returns."
)
_LIVE_PLAN = (
    "note: this plan is from a live incident, and check knows nothing of its events or its clock. "
    "A stop that was right when it was made, such as a delivery before the hospital filled, "
    "may be listed as a fault."
)


@takes_scenario
def check(
    scenario: "Scenario",
    plan: "Plan",
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
) -> None:
    """Replay anyone's plan and list the rules that it breaks."""
    from goldenhour.io.check import check as replay
    from goldenhour.io.reading.faults import escaped

    verdict = replay(scenario, plan.model_copy(update={"objective": scenario.objective}))
    faults = verdict.violations
    if as_json:
        print(json.dumps(verdict.to_dict()))
    else:
        for violation in faults[:_MOST_SHOWN]:
            print(escaped(f"{violation} [{violation.rule}]"))
        if len(faults) > _MOST_SHOWN:
            print(f"... and {len(faults) - _MOST_SHOWN:,} more, which --json lists")
        print(
            f"The plan has {len(faults):,} fault{'s' * (len(faults) > 1)}."
            if faults
            else "The plan is valid.",
            f"Value ({verdict.objective}): {verdict.value}.",
            f"Served: {verdict.served:,} of {len(scenario.casualties) + len(scenario.skipped):,}.",
            f"On time: {verdict.on_time:,}. Last completion: minute {verdict.makespan}.",
        )
    if faults and plan.events:
        typer.echo(_LIVE_PLAN if plan.clock else _REVISED_PLAN, err=True)
    if faults:
        raise typer.Exit(FAULTS_FOUND)
