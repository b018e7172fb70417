"""The command line."""

import atexit
import gc
import io
import re
import sys
import warnings
from typing import Annotated

import typer

from nicholson import __version__
from nicholson.commands import assign, balance, demo, matrix, plan, route, sequence, ship, study, tour
from nicholson.commands.reporting import BAD_INPUT, complain
from nicholson.core.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for module in (route, matrix, tour, sequence, balance, assign, study, ship, plan, demo):
    app.command()(getattr(module, module.__name__.rsplit(".")[-1]))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"nicholson {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Solve problems by reducing them to shortest routes.

    Exit status: 0 with an answer, 1 without, 2 for bad input, 3 when the check disagrees.
    """


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        # As a program of its own, it need never collect what its imports made, which saves a sixth of a short run.
        gc.freeze()
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A place south of the equator begins with a minus sign, and a space keeps it from being taken for an option.
    words = [re.sub(r"^(?=-[\d.]+,)", " ", word) for word in (sys.argv[1:] if arguments is None else arguments)]
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        try:
            app(words, prog_name="nicholson")
        except InputError as error:
            complain(f"error: {error}")
            sys.exit(BAD_INPUT)
