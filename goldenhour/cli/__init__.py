"""The command line. Commands import what they need when they run, so that --help is quick."""

import errno
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from goldenhour.cli import commands
from goldenhour.errors import FarmError, InputError

BAD_INPUT = 2
FARM_FAILED = 3
COMMANDS = (
    *("demo", "solve", "check", "report", "convert", "generate", "allocate", "drill", "assess"),
    *("submit", "jobs", "status", "send", "plan", "log", "restore", "cancel", "delete"),
    *("why", "preview", "record", "tracking", "after-action"),
    *("serve", "farm", "backup", "worker", "orchestrator", "flower"),
)
"""In the order of --help. Each is the function of its name, in the module of its name."""

app = typer.Typer(
    help="Plan who fetches which casualty, and takes them where, so that the most survive.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name in COMMANDS:
    spelt = name.replace("-", "_")
    command = getattr(import_module(f"{commands.__name__}.{spelt}"), spelt)
    # Left to itself, the list of commands cuts a long sentence short.
    app.command(name, short_help=command.__doc__.partition(".")[0] + ".")(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"goldenhour {version('goldenhour')}")
        raise typer.Exit


@app.callback()
def _group(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run()
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except FarmError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(FARM_FAILED)


def _run() -> None:
    """Run a command, and see its output written."""
    try:
        try:
            app()
        finally:
            print(end="", flush=True)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EPIPE):
            raise
        # Python would try to write what is left once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:  # as typer does when a reader such as `head` has had enough
            sys.exit(1)
        raise InputError(f"cannot write: {error.strerror}; make room on the disk") from None
