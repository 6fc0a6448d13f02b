"""`goldenhour serve`"""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.stopping import until_stopped
from goldenhour.errors import InputError


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: options.Port = 8080,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where its own farm keeps jobs. [default: ~/.local/share/goldenhour/serve]",
        ),
    ] = None,
    osm: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Jobs in lat and lon that name no metric drive on this OpenStreetMap extract.",
        ),
    ] = None,
    public_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar="GOLDENHOUR_PUBLIC_URL",
            help="The address that links and QR codes carry. It may have a path.",
        ),
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Speak TLS with this chain, in PEM.")
    ] = None,
    key: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The certificate's key, if it has a file of its own."),
    ] = None,
    url: Annotated[
        str | None, typer.Option(help="A running farm's Redis.", envvar="GOLDENHOUR_URL")
    ] = None,
    tiles: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|URL",
            help="Pictures for the map: an MBTiles file, or an address with {z}, {x} and {y}.",
        ),
    ] = None,
    tiles_credit: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The credit to show under those tiles.")
    ] = None,
    workers: options.Workers = None,
) -> None:
    """Serve the board and the HTTP interface.

    Without --url it runs a farm of its own, whose jobs go on when it is started again.
    """
    from goldenhour.api.addresses import checked_public_url
    from goldenhour.api.roads import Roads
    from goldenhour.api.server import listening, run
    from goldenhour.api.tiles import open_tiles
    from goldenhour.api.tls import tls_context
    from goldenhour.farm.lasting import LastingFarm, default_folder

    if url and (data or workers):
        raise InputError("a running farm has its own data and workers; leave them out, or the URL")
    public_url, tls = public_url and checked_public_url(public_url), tls_context(certificate, key)
    pictures = open_tiles(tiles, tiles_credit) if tiles else None
    roads = Roads(osm) if osm else None
    with until_stopped(), listening(host, port) as listener, ExitStack() as own:
        if not url:
            folder = data or default_folder().with_name("serve")
            url = own.enter_context(LastingFarm(folder, workers)).url
        run(url, listener, host, public_url=public_url, tls=tls, roads=roads, tiles=pictures)
