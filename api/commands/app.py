"""The commands, joined into one program."""

import ast
import importlib
import os
import re
import sys
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from nicholson import __version__
from nicholson.commands.shared.help import GroupedCommand, Overview
from nicholson.commands.shared.printing import BAD_INPUT, complain
from nicholson.core.errors import InputError, InputWarning

# Each is a function in a module of the same name.
COMMANDS = (
    "route",
    "matrix",
    "access",
    "tour",
    "fleet",
    "sequence",
    "balance",
    "assign",
    "study",
    "ship",
    "plan",
    "template",
    "demo",
)


class _Command(GroupedCommand):
    """A command for which a file too many is bad input, and so gets advice."""

    allow_extra_args = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        surplus = super().parse_args(ctx, args)
        if not surplus:
            return surplus
        if not all(map(os.path.isfile, surplus)):
            ctx.fail(f"Got unexpected extra argument(s) ({' '.join(surplus)})")
        from nicholson.commands.shared.advice import table_flags

        flags = table_flags(self)
        option = f", or give it to the option for what it holds: {', '.join(flags)}" if flags else ""
        raise InputError(f"{self.name} has no place for {surplus[0]}; put its columns in the first table{option}")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"nicholson {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", metavar="", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Solve problems by reducing them to shortest routes.

    Exit status: 0 with an answer, 1 without, 2 for bad input, 3 when the check disagrees.
    """


def _summary(name: str) -> str | None:
    """A command's docstring, from its source, since importing it would load the solvers."""
    source = ast.parse(Path(__file__).with_name(f"{name}.py").read_bytes())
    (command,) = (part for part in source.body if isinstance(part, ast.FunctionDef) and part.name == name)
    return ast.get_docstring(command)


def program(wanted: Collection[str] = COMMANDS) -> typer.Typer:
    """The program with only the `wanted` commands loaded. With none, it lists them all for the help, and runs none."""
    app = typer.Typer(cls=Overview, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_overview)
    for name in wanted:
        app.command(cls=_Command)(getattr(importlib.import_module(f"nicholson.commands.{name}"), name))
    if not wanted:
        for name in COMMANDS:
            app.command(name, help=_summary(name))(lambda: None)
    return app


def program_for(arguments: list[str]) -> typer.Typer:
    """Only a command that is named is loaded, so that help and the version come at once."""
    if arguments and arguments[0] in COMMANDS:
        return program(arguments[:1])
    return program(COMMANDS if set(arguments) & set(COMMANDS) else ())


def _run_printing_warnings(app: typer.Typer, arguments: list[str]) -> None:
    # A place south of the equator begins with a minus sign, and a space keeps it from being taken for an option.
    words = [re.sub(r"^(?=-[\d.]+,)", " ", word) for word in arguments]
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        app(words, prog_name="nicholson")


def _run_afresh(arguments: list[str]) -> None:
    _run_printing_warnings(program_for(arguments), arguments)


def run(app: typer.Typer, arguments: list[str]) -> None:
    try:
        _run_printing_warnings(app, arguments)
    except InputWarning as error:
        complain(f"error: {error}")
        sys.exit(BAD_INPUT)
    except InputError as error:
        from nicholson.commands.shared.advice import try_lines

        complain(f"error: {error.args[0]}")
        if command := cast(Any, typer.main.get_command(app)).commands.get(arguments[0]):
            for line in try_lines(error, arguments, command, _run_afresh):
                complain(line)
        sys.exit(BAD_INPUT)
