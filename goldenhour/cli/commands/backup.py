"""`goldenhour backup`"""

from pathlib import Path
from typing import Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import running_farm


def backup(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder for the copy.")],
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="In place of a URL: the data of a `serve` or `farm` that runs on this machine. "
            "[default: that of `serve`]",
        ),
    ] = None,
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Copy a running farm's jobs, presets and tokens.

    `goldenhour serve --data DIR` starts from the copy.
    """
    from goldenhour.client.client import back_up
    from goldenhour.farm.lasting import default_folder, url_of_running_farm

    if data or not url:
        url = url_of_running_farm(data or default_folder().with_name("serve"))
    with running_farm(url, token) as client:
        back_up(client, folder)
    typer.echo(f"Wrote {folder}. It holds patients' details and the administrator's token.")
