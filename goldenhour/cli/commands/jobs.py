"""`goldenhour jobs`"""

import json
from contextlib import suppress

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import AsJson, overview, running_farm
from goldenhour.errors import InputError

_COLUMNS = ("job", "submitted", "state", "revision", "events", "value", "name")


def jobs(as_json: AsJson = False, url: options.Url = None, token: options.Token = None) -> None:
    """List a farm's jobs, the oldest first."""
    from goldenhour.cli.summary import table

    found = []
    with running_farm(url, token) as client:
        for job in client.jobs():
            with suppress(InputError):  # It was deleted just now.
                found.append(overview(job))
    if as_json:
        typer.echo(json.dumps(found))
    elif found:
        typer.echo(table(_COLUMNS, [[job[column] for column in _COLUMNS] for job in found]))
    else:
        typer.echo("This farm has no jobs. `goldenhour submit` starts one.", err=True)
