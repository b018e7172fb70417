"""The lines `try: nicholson ...` with which a refusal ends. Each has been run as far as reading."""

import contextlib
import io
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from nicholson.core.errors import InputError, InputWarning, Try
from nicholson.reductions.common.advice.flags import flag_words, quoted
from nicholson.reductions.common.advice.trials import MOST_TRIES

Runner = Callable[[list[str]], None]
# Commands whose names are easily taken for another's.
_INSTEAD: dict[str, list[dict[str, Any]]] = {
    "assign": [{"command": "ship"}, {"command": "ship", "assignment": True}],
    "plan": [{"command": "sequence"}],
    "sequence": [{"command": "plan"}],
    "route": [{"command": "ship"}],
}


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


def _tried(run: Runner, words: list[str], options: Mapping[str, Any]) -> Iterator[Try]:
    """Run a command as far as `--show` goes, with nothing printed or written."""
    name, *rest = _command(words, options)
    for flag in ("--output", "--output-encoding", "--plot", "--report"):
        at = rest.index(flag) if flag in rest else len(rest)
        rest = [word for word in rest[:at] + rest[at + 2 :] if word != "--check" and not word.startswith(f"{flag}=")]
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            run([name, "--show", "--json", *rest])
        except (InputError, InputWarning):
            return
        except SystemExit as end:
            if end.code:
                return
    summary = json.loads(out.getvalue())["summary"].splitlines()
    yield Try(dict(options), "; ".join(summary[:2]) + ("; ..." if summary[2:] else ""), "warning:" in err.getvalue())


def try_lines(error: InputError, words: list[str], run: Runner) -> list[str]:
    tries = list(error.tries)
    if "-" not in words:  # standard input cannot be read again
        for hint in error.hints[:MOST_TRIES]:
            tries += _tried(run, words, hint)
        for hint in _INSTEAD.get(words[0], ()) if not tries else ():
            tries += [each for each in _tried(run, words, hint) if not each.warns]
    lines = []
    for each in [each for each in tries if not (each.warns and "--strict" in words)][:MOST_TRIES]:
        command = " ".join(quoted(word.strip()) for word in _command(words, each.options))
        lines += [f"try: nicholson {command}", f"     which reads {each.reads}"]
    return lines
