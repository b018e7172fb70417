"""`nicholson template`."""

import csv
import importlib
import io
from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

from nicholson.commands.shared.printing import complain, say
from nicholson.core.errors import InputError
from nicholson.reductions.common.files.outputs import has_contents, replacing, require_writable, write_text
from nicholson.reductions.common.tables.layouts import Layout
from nicholson.reductions.common.values.labels import Labels

# Where each command's layouts are declared.
COMMANDS = {
    "route": "common.links.layouts",
    "matrix": "common.links.layouts",
    "tour": "salesman.reading.layouts",
    "fleet": "fleets.reading.layouts",
    "sequence": "sequencing.reading.layouts",
    "balance": "balancing.reading",
    "assign": "traffic.reading.layouts",
    "study": "traffic.reading.scenario_tables",
    "ship": "shipping.reading.layouts",
    "plan": "projects.reading.layouts",
}


def _declarations(command: str) -> ModuleType:
    Labels(COMMANDS, "command").position(command)
    return importlib.import_module(f"nicholson.reductions.{COMMANDS[command]}")


def layouts_of(command: str) -> list[Layout]:
    """Those that have an example, the default first."""
    return [layout for layout in _declarations(command).LAYOUTS if layout.example]


def _typed(cell: str) -> object:
    try:
        return int(cell) if cell.lstrip("-").isdigit() else float(cell)
    except ValueError:
        return cell or None


def _write(layout: Layout, path: Path) -> None:
    require_writable(path, (".csv", ".tsv", ".xlsx"))
    rows, suffix = list(csv.reader(io.StringIO(layout.example))), path.suffix.lower()
    text = layout.example if suffix == ".csv" else "".join("\t".join(row) + "\n" for row in rows)
    if has_contents(path) and path.expanduser().read_text("utf-8", "replace") != text:
        raise InputError(f"{path} exists, and would be lost; choose another name")
    if suffix != ".xlsx":
        write_text(path, text)
        return
    import openpyxl

    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(list(map(_typed, row)))
    with replacing(path) as temporary:
        book.save(temporary)


def _columns(layout: Layout) -> str:
    needed = ", ".join(" or ".join(column.key for column in group) for group in layout.groups)
    optional = ", ".join(column.key for column in layout.optional)
    return f"needs: {needed}" + (f"; may have: {optional}" if optional else "")


def template(
    command: Annotated[str, typer.Argument(help=f"One of {', '.join(COMMANDS)}.")],
    layout: Annotated[str | None, typer.Option(metavar="NAME", help="By default the first that is listed.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a .csv, .tsv or .xlsx to edit.")] = None,
) -> None:
    """List the layouts of table that a command reads, or write a filled example of one."""
    layouts, companions = layouts_of(command), getattr(_declarations(command), "COMPANIONS", ())
    if layout is not None:
        layouts += companions
        layouts = [layouts[Labels((each.name for each in layouts), "layout").position(layout)]]
    if output is not None:
        _write(layouts[0], output)
        complain(f'wrote the layout "{layouts[0].name}" to {output}')
        return
    for each in layouts:
        example = "".join(f"    {line}\n" for line in each.example.splitlines())
        say(f"{each.name}: {each.summary}\n  {_columns(each)}\n{example}")
    if companions and layout is None:
        say(f"Tables that go with another have examples too: {', '.join(each.name for each in companions)}")
