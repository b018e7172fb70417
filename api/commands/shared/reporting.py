"""The flags that commands share, and how a solution is printed, checked and saved."""

import functools
import inspect
import json
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from nicholson.commands.shared.printing import ANSWERED, CHECK_DISAGREES, NO_ANSWER, complain, say
from nicholson.commands.shared.saving import Writer, failing_if_unsaved, save
from nicholson.core.errors import InputError, InputWarning
from nicholson.core.runtime.budget import checked_limit
from nicholson.datasets import writers
from nicholson.reductions.common.answers.checking import Verdict
from nicholson.reductions.common.answers.solution import Solution
from nicholson.reductions.common.problem import Tabular
from nicholson.reductions.common.tables.ledger import in_brief
from nicholson.reductions.common.tables.options import own_options
from nicholson.reductions.common.tables.table_keys import MAIN, parted
from nicholson.reductions.common.values.records import Json, json_ready

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHECK_SECONDS = 60
_ROWS_SHOWN, _COLUMNS_SHOWN = 200, 30

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Check = Annotated[bool, typer.Option("--check", help="Solve again with OR-Tools and compare.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop with the best answer so far.")]
MemoryLimit = Annotated[float | None, typer.Option(metavar="MB", help="Stop a search that outgrows this.")]
Seed = Annotated[int, typer.Option(metavar="N", help="For the random choices; one seed gives one answer.")]
Output = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="Write a .csv, .tsv, .xlsx, .json or .parquet table.")
]
OutputEncoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="Of a .csv or .tsv output. For Excel on Windows, give utf-8-sig.")
]
Plot = Annotated[Path | None, typer.Option(metavar="PICTURE", help="Draw a .png, .svg or .pdf picture.")]
ColumnFlags = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="[TABLE.]PURPOSE=HEADER", help="Say what a column is for; may be repeated."),
]
SheetNames = Annotated[
    list[str] | None, typer.Option("--sheet", metavar="[TABLE=]NAME", help="A workbook's sheet; may be repeated.")
]
HeaderRows = Annotated[
    list[str] | None,
    typer.Option("--header", metavar="[TABLE=]ROW", help="The line of the header, from 1; or none."),
]
NoHeader = Annotated[bool, typer.Option("--no-header", help="The first table begins with data.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The encoding of text files, such as gbk.")]
Strict = Annotated[bool, typer.Option("--strict", help="Make every warning about the input an error.")]
LayoutName = Annotated[
    str | None, typer.Option(metavar="NAME", help="The table's layout, where it is in doubt; see `template`.")
]
DayFirst = Annotated[bool | None, typer.Option(help="Whether a date such as 03/04/2026 has its day first.")]
Show = Annotated[bool, typer.Option("--show", help="Print the problem as it was understood, and solve nothing.")]
Read = TypeVar("Read", bound=Tabular)


def say_json(data: dict[str, Any]) -> None:
    print(json.dumps(json_ready(data), allow_nan=False))


@dataclass(frozen=True)
class Flags:
    as_json: AsJson = False
    check: Check = False
    time_limit: TimeLimit = None
    output: Output = None
    output_encoding: OutputEncoding = None
    plot: Plot = None
    column: ColumnFlags = None
    sheet: SheetNames = None
    header: HeaderRows = None
    no_header: NoHeader = False
    encoding: Encoding = None
    layout: LayoutName = None
    dayfirst: DayFirst = None
    strict: Strict = False
    show: Show = False

    @property
    def columns(self) -> dict[str, list[str]]:
        columns: dict[str, list[str]] = {}
        for choice in self.column or ():
            purpose, equals, header = choice.partition("=")
            if not equals:
                raise InputError(f"--column takes PURPOSE=HEADER, such as latest='Shuts at', not {choice!r}")
            columns.setdefault(purpose.strip(), []).append(header.strip())
        return columns

    @property
    def headers(self) -> dict[str, bool | int] | None:
        """The `header` option, by table."""
        rows: dict[str, bool | int] = {MAIN: False} if self.no_header else {}
        for choice in self.header or ():
            table, _, row = choice.rpartition("=")
            if not row.isdecimal() and row.casefold() != "none":
                raise InputError(f"--header takes a line's number or none, as in 3 or vehicles=3, not {choice!r}")
            if (table or MAIN) in rows:
                raise InputError("the header of one table is given twice; for another, say --header TABLE=ROW")
            rows[table or MAIN] = int(row) if row.isdecimal() else False
        return rows or None

    @property
    def sheets(self) -> dict[str, Any]:
        """The `sheet` option, by table."""
        pairs = [choice.split("=", 1) for choice in self.sheet or () if "=" in choice]
        plain = [choice for choice in self.sheet or () if "=" not in choice]
        if len(dict(pairs)) < len(pairs):
            raise InputError("the sheet of one table is given twice")
        return dict(pairs) | ({MAIN: plain} if plain else {})

    @property
    def _choices(self) -> dict[str, Any]:
        return {"columns": self.columns, "header": self.headers, "sheet": self.sheets or None}

    def addressed_to(self, key: str) -> dict[str, Any]:
        """The `columns`, `header` and `sheet` of a table that is read apart."""
        return parted(self._choices, key)[0]

    def read(self, reader: Callable[..., Read], *paths: Path | None, apart: Any = (), **options: object) -> Read:
        """Read a problem, and say how its tables were understood. The tables `apart` have readers of their own."""
        if len(self.sheets.get(MAIN, ())) > max(1, len(paths)):
            raise InputError("--sheet is given more often than there are tables")
        choices = self._choices
        for key in apart:
            choices = parted(choices, key)[1]
        if "dayfirst" in inspect.signature(reader).parameters:
            options["dayfirst"] = self.dayfirst
        problem = reader(*paths, layout=self.layout, encoding=self.encoding, **choices, **options)
        self._say_how_read(problem)
        return problem

    def _say_how_read(self, problem: Tabular) -> None:
        """With `--show`, the command ends here."""
        complain(problem.summary)
        line = str(problem.reading) if self.show else in_brief(problem.reading)
        if line and problem.reading.columns:
            complain(line)
        self.notes["reading"] = problem.reading.to_dict()
        if self.show:
            self._show(problem)

    def _show(self, problem: Tabular) -> None:
        table = problem.to_frame()
        self.save_table(table)
        if own_options(table):
            complain(f"not in the table, and so to be given again with it: {', '.join(own_options(table))}")
        if self.as_json:
            say_json({"summary": problem.summary, "table": table.to_dict("records")} | self.notes)
        else:
            shown = table.astype(object).where(table.notna(), "")
            say(f"{problem.summary}\n{shown.to_string(index=False, max_rows=_ROWS_SHOWN, max_cols=_COLUMNS_SHOWN)}")
        raise typer.Exit(ANSWERED)

    @cached_property
    def notes(self) -> Json:
        """Keys that every JSON answer has."""
        return {}

    def validate(self, inputs: list[Path], other_outputs: tuple[str, ...]) -> None:
        checked_limit(self.time_limit, "--time-limit", "seconds")
        if self.show and (self.check or self.plot):
            raise InputError("--show solves nothing, so there is nothing to check or to draw")
        writers.require_encoding(self.output, self.output_encoding)
        for path, suffixes in (
            (self.output, writers.TABLE_OUTPUTS + (() if self.show else other_outputs)),
            (self.plot, writers.PICTURE_OUTPUTS),
        ):
            if path is not None:
                target = path.expanduser()
                if os.path.exists(target) and any(source.exists() and target.samefile(source) for source in inputs):
                    raise InputError(f"{path} is an input, and would be lost; choose another name")
                writers.require_output(path, suffixes)

    def save_table(self, table: Any, write: Writer | None = None) -> None:
        """Write --output, if it is given. `write` is for a format that `write_table` does not know."""

        def write_table(path: Path) -> None:
            writers.write_table(table, path, encoding=self.output_encoding)
            is_text = path.suffix.lower() in writers.TEXT_OUTPUTS
            if is_text and self.output_encoding is None and not path.expanduser().read_bytes().isascii():
                complain(f"{path} is UTF-8; for Excel on Windows, add --output-encoding utf-8-sig")

        save(self.output, write or write_table, functools.partial(writers.write_table, table))

    def save_plot(self, draw: Callable[["Axes"], object]) -> None:
        save(self.plot, functools.partial(writers.write_picture, draw))

    def report(
        self,
        solution: Solution,
        *,
        extra: dict[str, Any] | None = None,
        write: Writer | None = None,
        has_table: bool = False,
    ) -> None:
        """Print, save, check, and exit. `has_table` says that there are rows to save even with no objective."""
        answered = solution.objective is not None
        if not self.as_json:
            say(solution)
        if answered or has_table:
            self.save_table(solution, write)
        elif self.output is not None:
            complain(f"{self.output} was not written, since there is no answer")
        self.save_plot(solution.plot)
        check = solution.cross_check(time_limit=self.time_limit or CHECK_SECONDS) if self.check else None
        if self.as_json:
            say_json(solution.to_dict() | self.notes | (extra or {}) | ({"check": check.to_dict()} if check else {}))
        elif check:
            say(check)
        if check and check.status == Verdict.DISAGREES:
            raise typer.Exit(CHECK_DISAGREES)
        raise typer.Exit(ANSWERED if answered else NO_ANSWER)


def with_flags(*other_outputs: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the shared flags, which it receives together as its first argument."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        shared = inspect.signature(Flags).parameters
        own = list(inspect.signature(command).parameters.values())[1:]

        @functools.wraps(command)
        def run(**given: Any) -> None:
            flags = Flags(**{name: given.pop(name) for name in shared})
            flags.validate([value for value in given.values() if isinstance(value, Path)], other_outputs)
            if flags.strict:
                warnings.simplefilter("error", InputWarning)
            with failing_if_unsaved():
                command(flags, **given)

        run.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in [*own, *shared.values()]}
        return run

    return decorate


def values_by_name(words: list[str] | None) -> object:
    """A repeated flag as one value for all, a list of values, or a mapping from `NAME=VALUE` words."""
    if words and not any("=" in word for word in words):
        values = ",".join(words).split(",")
        return values if len(values) > 1 else values[0]
    pairs = [word.rpartition("=") for word in words or ()]
    return {name: value for name, _, value in pairs} or None
