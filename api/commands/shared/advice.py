"""The lines `try: nicholson ...` with which a refusal ends. Each has been run as far as reading."""

import contextlib
import io
import itertools
import json
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from nicholson.core.errors import InputError, InputWarning
from nicholson.reductions.common.advice.flags import flag_words, quoted
from nicholson.reductions.common.advice.trials import MOST_TRIES, is_idle

Runner = Callable[[list[str]], None]
_MOST_RUNS = 12
_MOST_BYTES = 500_000  # read in all the runs after the first
_OUTPUTS = ("--output", "--output-encoding", "--plot", "--report")
# Commands whose names are easily taken for another's.
_INSTEAD: dict[str, list[dict[str, Any]]] = {
    "assign": [{"command": "ship"}, {"command": "ship", "assignment": True}],
    "plan": [{"command": "sequence"}],
    "sequence": [{"command": "plan"}],
    "route": [{"command": "ship"}],
}


class _Advice(NamedTuple):
    words: list[str]
    reads: str
    warns: bool
    table: object = None  # the tidy table, where the whole command was run


def table_flags(command: Any) -> list[str]:
    """A command's options that read a further table or a map."""
    options = [each for each in command.params if each.name != "output"]
    return [each.opts[0] for kind in ("TABLE", "MAP") for each in options if each.metavar == kind]


def _without(words: list[str], options: Mapping[str, Any]) -> list[str]:
    """The words without the flags that `options` overrule."""
    overruled = [("--column", f"{purpose}=") for purpose in options.get("columns", ())]
    overruled += [(f"--{name}", "") for name in ("layout", "by") if name in options]
    overruled += [("--sheet", "")] if isinstance(options.get("sheet"), str) else []
    kept: list[str] = []
    for word in words:
        if kept and any(kept[-1] == flag and word.startswith(start) for flag, start in overruled):
            kept.pop()
        elif not any(word.startswith(f"{flag}={start}") for flag, start in overruled):
            kept.append(word)
    return kept


def _command(words: list[str], options: Mapping[str, Any]) -> list[str]:
    name, *rest = _without(words, options)
    end = rest.index("--") if "--" in rest else len(rest)
    return [options.get("command", name), *rest[:end], *flag_words(options), *rest[end:]]


def _without_outputs(words: list[str]) -> list[str]:
    for flag in _OUTPUTS:
        while flag in words:
            at = words.index(flag)
            words = words[:at] + words[at + 2 :]
    return [word for word in words if word != "--check" and word.partition("=")[0] not in _OUTPUTS]


def _tried(run: Runner, words: list[str]) -> list[_Advice]:
    """Run a command as far as `--show` goes, with nothing printed or written."""
    name, *rest = _without_outputs(words)
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            run([name, "--show", "--json", *rest])
        except (InputError, InputWarning):
            return []
        except SystemExit as end:
            if end.code:
                return []
    if is_idle(err.getvalue()):
        return []
    shown = json.loads(out.getvalue())
    summary = shown["summary"].splitlines()
    reads = "; ".join(summary[:2]) + ("; ..." if summary[2:] else "")
    return [_Advice(words, reads, "warning:" in err.getvalue(), shown.get("table"))]


def _reads_apart(words: list[str]) -> bool:
    """Whether a refusal may come from a map or from one day's rows, which the command's flags do not reach alone."""
    return any(word.partition("=")[0] in ("--network", "--by") for word in words)


def _file_positions(words: list[str], command: Any) -> list[int]:
    """Where the files stand that no option has taken."""
    values = {flag: each.nargs for each in command.params if not getattr(each, "is_flag", True) for flag in each.opts}
    positions, at = [], 1
    while at < len(words):
        if os.path.isfile(words[at]):
            positions.append(at)
        at += 1 + values.get(words[at], 0)
    return positions


def _with_files_moved(words: list[str], command: Any) -> Iterator[list[str]]:
    """The command with files given to the options that take a table: its last files, and then any others."""
    positions = _file_positions(words, command)
    flags = [flag for flag in table_flags(command) if flag not in words]
    room = sum(each.param_type_name == "argument" for each in command.params)
    count = max(1, len(positions) - room)
    for moved in itertools.combinations(reversed(positions), count) if count < len(positions) else ():
        kept = [word for at, word in enumerate(words) if at not in moved]
        ways = [list(zip(own, (words[at] for at in moved))) for own in itertools.permutations(flags, count)]
        # A file is often called after what it holds.
        ways.sort(key=lambda pairs: -sum(flag[2:6] in file.casefold() for flag, file in pairs))
        for pairs in ways:
            yield [*kept, *itertools.chain(*pairs)]


def _others(error: InputError, words: list[str], command: Any, run: Runner) -> Iterator[_Advice]:
    """The advice that only a whole run can try, the likeliest first. Large files get fewer runs."""
    size = sum(os.path.getsize(word) for word in words if os.path.isfile(word))
    most = min(_MOST_RUNS, _MOST_BYTES // (size + 1))
    hints = [*error.hints, *(each.options for each in error.tries if _reads_apart(words))]
    for options in hints[: max(1, most)]:
        yield from _tried(run, _command(words, options))
    if error.tries:
        return
    moved = itertools.islice(_with_files_moved(words, command), max(1, most))
    found = [advice for each in moved for advice in _tried(run, each)]
    found = [each for at, each in enumerate(found) if not each.table or each.table not in [o.table for o in found[:at]]]
    yield from ([each for each in found if not each.warns] or found)[:2]
    for options in _INSTEAD.get(words[0], [])[:most] if not found else ():
        yield from (each for each in _tried(run, _command(words, options)) if not each.warns)


def try_lines(error: InputError, words: list[str], command: Any, run: Runner) -> list[str]:
    """The advice after `command`, as Typer made it, has refused these words."""
    tries = () if _reads_apart(words) else error.tries
    found = [_Advice(_command(words, each.options), each.reads, each.warns) for each in tries]
    if "-" not in words:  # standard input cannot be read again
        found = [*_others(error, words, command, run), *found]
    lines = []
    for each in [each for each in found if not (each.warns and "--strict" in words)][:MOST_TRIES]:
        lines += [f"try: nicholson {' '.join(map(quoted, each.words))}", f"     which reads {each.reads}"]
    return lines
