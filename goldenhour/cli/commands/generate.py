"""`goldenhour generate`"""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from goldenhour.cli.outputs import ensure_not_the_output
from goldenhour.errors import InputError

FAMILY_HELP = """\b
region              one hospital and a few ambulances
city-even           as many casualties near every hospital
city-quake          most casualties in five districts
istanbul            an invented coastal city, damaged on one side
uncertain           city-quake, with deadlines as estimates
crowded             city-quake, with colours and hospital queues
istanbul-uncertain  istanbul, with deadlines as estimates
istanbul-crowded    istanbul, with colours and hospital queues
crash               three collection points near a small hospital
seats               several seats, and time to dig casualties out
nyu                 the ambulance game: four seats, five hospitals
evacuate            carry everyone as soon as can be (makespan)
triage              red, yellow and green casualties (triage)
orienteering        one long trip for each vehicle"""
IN_PROPORTION = "Default: in the family's proportion to the casualties."


def generate(
    family: Annotated[str | None, Argument(metavar="FAMILY", help=FAMILY_HELP)] = None,
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE", help="Where to write; - is standard output.")
    ] = "-",
    seed: Annotated[int, Option(help="The same seed gives the same scenario.")] = 0,
    casualties: Annotated[int | None, Option(help="Default: the family's usual number.")] = None,
    hospitals: Annotated[int | None, Option(help=IN_PROPORTION)] = None,
    ambulances: Annotated[int | None, Option(help=IN_PROPORTION)] = None,
    copies: Annotated[int, Option(help="Lay this many copies side by side.")] = 1,
    events: Annotated[
        Path | None,
        Option(
            metavar="FILE.jsonl",
            help="Make an incident for `drill`: the scenario holds what is known at minute 0, "
            "and this file what is reported later.",
        ),
    ] = None,
    template: Annotated[
        bool, Option("--template", help="Write a workbook to fill in. Default: scenario.xlsx.")
    ] = False,
) -> None:
    """Invent a scenario to try, or write a workbook to fill in."""
    if template == (family is not None):
        raise InputError("give either a FAMILY, such as city-quake, or --template")
    if family is None:
        from goldenhour.io.template import write_template

        print(f"Wrote {write_template(None if output == '-' else output)}.", file=sys.stderr)
        return

    from goldenhour.atomic import write_whole
    from goldenhour.io.documents import ensure_json_writable, write_scenario
    from goldenhour.studies.generate import generate as invent, unfold

    ensure_json_writable(output)
    ensure_not_the_output(output, "--events", events)
    sizes = {"casualties": casualties, "hospitals": hospitals, "ambulances": ambulances}
    scenario = invent(family, seed, copies=copies, **sizes)
    if events is not None:
        scenario, reports = unfold(scenario, seed)
        write_whole(events, "".join(json.dumps(report) + "\n" for report in reports).encode())
    write_scenario(scenario, output)
