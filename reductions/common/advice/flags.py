"""A reader's keyword arguments, spelt as the flags of a command."""

import shlex
from collections.abc import Mapping
from typing import Any

from ..tables.table_keys import MAIN

FOR_COMMANDS = frozenset(["by", "command"])  # hints that no reader takes


def _words(name: str, value: Any) -> list[str]:
    flag = name.replace("_", "-")
    if name == "columns":
        pairs = [(key, each) for key, own in value.items() for each in (own if isinstance(own, list) else [own])]
        return [word for purpose, header in pairs for word in ("--column", f"{purpose}={header}")]
    if isinstance(value, Mapping):  # by table
        words = []
        for table, own in value.items():
            words += _words(name, own) if table == MAIN else [f"--{flag}", f"{table}={'none' if own is False else own}"]
        return words
    if isinstance(value, bool):
        return [f"--{flag}" if value else f"--no-{flag}"]
    return [f"--{flag}", str(value)]


def flag_words(options: Mapping[str, Any]) -> list[str]:
    return [word for name, value in options.items() if name != "command" for word in _words(name, value)]


def as_flags(options: Mapping[str, Any]) -> list[str]:
    """The flags, quoted for a shell."""
    return list(map(quoted, flag_words(options)))


def quoted(word: str) -> str:
    """Double quotes serve in Windows' shells as well, so they are used wherever they are safe."""
    if shlex.quote(word) == word or any(sign in word for sign in '"$`\\!%'):
        return shlex.quote(word)
    return f'"{word}"'
