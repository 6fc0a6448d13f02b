"""`goldenhour status`"""

import json

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import AsJson, JobId, opened, overview


def status(
    job_id: JobId, as_json: AsJson = False, url: options.Url = None, token: options.Token = None
) -> None:
    """Say how a job stands."""
    from goldenhour.cli.summary import figure, labelled

    with opened(job_id, url, token) as job:
        facts = overview(job)
    left = "" if facts["seconds_left"] is None else f"{facts['seconds_left']:.0f} s left"
    state = (facts["state"], facts["phase"], left, facts["error"])
    lines = {
        "Job": f"{facts['job']} {facts['name']}",
        "Submitted": facts["submitted"],
        "State": ", ".join(filter(None, state)),
        "Value": figure(facts["value"]),
        "Bound": figure(facts["bound"]),
        "Revision": f"{facts['revision']:,}, at minute {figure(facts['clock'])}",
        "Events": f"{facts['events']:,} in the plan, {facts['events_waiting']:,} waiting",
    }
    typer.echo(json.dumps(facts) if as_json else labelled(lines))
