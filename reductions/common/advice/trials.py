"""Calling a reader again with each candidate's options, so that a refusal offers only what is known to work."""

import functools
import inspect
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast, get_args

from ....core.errors import InputError, InputWarning, Try, warn
from ..tables.attempts import Attempt, Seen, attempting, is_attempting
from ..tables.faults import add_other_faults
from ..tables.headers import is_unnamed
from ..tables.no_header import has_a_first_row_of_data, is_headless
from ..tables.table_keys import MAIN
from ..tables.unused import deserves_a_warning
from ..values.labels import counted, listed
from .candidates import Options, candidates, lacks_a_header
from .flags import FOR_COMMANDS, as_flags

Given = ParamSpec("Given")
Read = TypeVar("Read")
MOST_TRIES = 3
_MOST_TRIALS = 12
_MOST_ROWS = 10_000  # in all the trials after the first, which keeps advice on a large file to one more reading
_MOST_TABLES = 3  # that are mended at once


def merged(options: Mapping[str, Any], more: Mapping[str, Any]) -> Options:
    """Options with `more` laid over them. Those that go by purpose or by table are joined."""
    joined = dict(options)
    for name, value in more.items():
        earlier = options.get(name)
        if (
            name in ("header", "sheet")
            and earlier is not None
            and any(isinstance(each, Mapping) for each in (earlier, value))
        ):
            earlier, value = (each if isinstance(each, Mapping) else {MAIN: each} for each in (earlier, value))
        joined[name] = {**earlier, **value} if isinstance(earlier, Mapping) and isinstance(value, Mapping) else value
    return joined


def is_idle(warnings_given: str) -> bool:
    """Whether a reading leaves nothing to do, and so cannot be what was meant."""
    return "there is nothing to do" in warnings_given


def _drops_a_row(seen: Seen) -> bool:
    """Whether a row of data was taken for the header or for a title."""
    if seen.proposal is None or seen.grid.frame is not None or seen.grid.has_header is not None:
        return False
    table, grid = seen.proposal.table, seen.grid
    if table.row_noun != grid.row_noun or seen.proposal.agreeing or not len(table):
        return False
    above = [cells for line, cells in grid.rows[:50] if line < cast(int, table.rows[0])]
    wide = sum(2 * sum(map(bool, cells)) > len(table.columns) for cells in above)
    return wide > (0 if is_headless(grid) and has_a_first_row_of_data(grid) else 1)


class _Success(NamedTuple):
    options: Options
    result: Any
    warned: list[warnings.WarningMessage]
    tables: list[Seen]
    is_forced: bool  # whether only a header was lacking, and every column is used

    @property
    def left_out(self) -> list[Hashable]:
        """The unused columns that hold numbers, that could matter, or that have no header to say what they are."""
        proposals = [each.proposal for each in self.tables if each.proposal is not None]
        return [
            header
            for each in proposals
            for header in each.free
            if is_unnamed(header) or each.table.is_numeric(header) or deserves_a_warning(each, header)
        ]

    @property
    def as_try(self) -> Try:
        summary = getattr(self.result, "summary", None)
        if not isinstance(summary, str):
            proposal = self.tables[-1].proposal if self.tables else None
            summary = counted(0 if proposal is None else len(proposal.table), "row")
        if self.left_out:
            summary += f", leaving out {listed(map(repr, self.left_out), 5)}"
        return Try(self.options, summary, any(each.category is InputWarning for each in self.warned))


class _Trials:
    """The trials that follow one refusal. `read` takes the options to add."""

    def __init__(self, read: Callable[[Options], Any], keywords: set[str], loaded: dict[Hashable, Any]) -> None:
        self._read, self._keywords, self._loaded = read, keywords, loaded
        self._count = self._rows = 0
        self.for_commands: list[Options] = []
        self.is_conclusive = True  # whether every reading that is not among the successes was ruled out
        self.next_fault = ""  # of a table that was not understood, when it is read in the only way that it can be

    def after(self, error: InputError, tables: list[Seen], earlier: Options, depth: int = 1) -> Iterator[_Success]:
        """The readings that work. Where one mends a table and a later table is refused, that is mended in turn."""
        last = tables[-1] if tables else None
        found = candidates(tables, error)
        self.for_commands += [merged(earlier, each) for each in found if each.keys() & FOR_COMMANDS]
        found = [each for each in found if each.keys() <= self._keywords]
        is_forced = last is not None and lacks_a_header(last) and not error.hints
        for more in found:
            self._rows += sum(table.grid.shape[0] for table in tables) if self._count else 0
            self._count += 1
            if self._count > _MOST_TRIALS or self._rows > _MOST_ROWS:
                self.is_conclusive = False
                return
            options, attempt = merged(earlier, more), Attempt(self._loaded)
            try:
                with attempting(attempt), warnings.catch_warnings(record=True, action="always") as warned:
                    result = self._read(options)
            except InputError as refusal:
                is_the_only_way = last is not None and last.proposal is None and len(found) == 1
                has_a_bad_cell = any(fault.row is not None for fault in refusal.faults)
                is_telling = is_the_only_way and (is_forced or has_a_bad_cell)
                if has_a_bad_cell:  # this may be the reading that was meant, but for a slip
                    self.is_conclusive = False
                if is_telling and any(each.proposal for each in attempt.tables[len(tables) - 1 : len(tables)]):
                    self.next_fault = f"Read with {' '.join(as_flags(options))}, it has this fault: {refusal.args[0]}"
                has_moved_on = len(attempt.tables) > len(tables) or bool(refusal.hints)
                if has_moved_on and depth < _MOST_TABLES:
                    for each in self.after(refusal, attempt.tables, options, depth + 1):
                        yield each._replace(is_forced=each.is_forced and is_forced)
                continue
            if not any(map(_drops_a_row, attempt.tables)) and not any(is_idle(str(each.message)) for each in warned):
                yield _Success(options, result, warned, attempt.tables, is_forced and _uses_every_column(attempt, last))


def _uses_every_column(attempt: Attempt, mended: Seen | None) -> bool:
    proposals = (each.proposal for each in attempt.tables if mended is not None and each.key == mended.key)
    return all(each is not None and len(each.table.roles or ()) == len(each.table.columns) for each in proposals)


def _taken(only: _Success, first: Attempt) -> Any:
    """The one reading that the cells allow, with a warning."""
    grid = first.tables[-1].grid
    columns = [
        f"{listed(own, joint=' and ') if isinstance(own, list) else own} as {purpose}"
        for purpose, own in only.options.get("columns", {}).items()
    ]
    how = f"its columns are read by their cells: {listed(columns)}" if columns else f"it is read as {only.as_try.reads}"
    keywords = ", ".join(f"{name}={value!r}" for name, value in only.options.items())
    flags = f"{' '.join(as_flags(only.options))}, or the same as keywords"
    warn(f"{grid.name} has no header row, so {how}. To confirm it, give {flags if grid.frame is None else keywords}")
    said = {doubt for table in first.tables if table.proposal is not None for doubt in table.proposal.doubts}
    for each in only.warned:
        if str(each.message) not in said:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return only.result


def _keywords(reader: Callable[..., Any]) -> set[str]:
    """The options that a reader takes, with those that `**options: Unpack[...]` stands for."""
    names = set()
    for name, parameter in inspect.signature(reader).parameters.items():
        unpacked = get_args(parameter.annotation) if parameter.kind is parameter.VAR_KEYWORD else ()
        names |= set(unpacked[0].__annotations__) if unpacked else {name}
    return names


def _is_spent(argument: object) -> bool:
    """Whether a second call would find an argument empty. What a stream held is remembered."""
    return isinstance(argument, Iterator) and not hasattr(argument, "read")


def advised(reader: Callable[Given, Read]) -> Callable[Given, Read]:
    """Give a reader's refusals their `tries`. A table with no header is taken if its cells allow only one reading."""

    @functools.wraps(reader)
    def read(*given: Given.args, **options: Given.kwargs) -> Read:
        if is_attempting() or any(map(_is_spent, (*given, *options.values()))):
            return reader(*given, **options)
        first = Attempt({})
        try:
            with attempting(first):
                return reader(*given, **options)
        except InputError as error:
            known = _keywords(reader) - set(list(inspect.signature(reader).parameters)[: len(given)])
            trials = _Trials(lambda more: cast(Any, reader)(*given, **merged(options, more)), known, first.loaded)
            found: list[_Success] = []
            for each in trials.after(error, first.tables, {}):
                if all(each.options != other.options for other in found):
                    found.append(each)
                if len(found) == MOST_TRIES:
                    break
            if len(found) == 1 and found[0].is_forced and trials.is_conclusive:
                return cast(Read, _taken(found[0], first))
            fewest = min((len(each.left_out) for each in found), default=0)
            error.tries = tuple(each.as_try for each in found if len(each.left_out) == fewest)
            error.hints = tuple(trials.for_commands)
            if trials.next_fault and not found:
                last = first.tables[-1]
                said = f"{last.grid.name} has no header row. " if lacks_a_header(last) else f"{error.args[0]}\n"
                error.args = (said + trials.next_fault,)
                raise
            with attempting(Attempt(first.loaded)):
                add_other_faults(error, lambda: reader(*given, **options))
            raise

    return read
