"""The keys by which an option reaches one table among several, as in `vehicles.capacity` or {"vehicles": 3}."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from .headers import header_key

MAIN = "table"
# Any of these is a command's first table.
_MAIN_KEYS = (MAIN, "orders", "stops", "links", "costs", "activities", "tasks", "operations", "jobs")
HeaderChoice = bool | int | Mapping[str, bool | int] | None


def key_of(name: str) -> str:
    """The key of the table that messages call `name`: "the table of set-ups" is `setups`."""
    words = name.removeprefix("the ").removeprefix("table of ").removesuffix(" operations")
    key = words.replace("-", "").replace(" ", "_")
    return MAIN if key in _MAIN_KEYS else key


def means(word: object, key: str, file: str = "") -> bool:
    """Whether the user's word is a table's key, or the name of its file. A file with sheets may hold several."""
    known = (*((*_MAIN_KEYS, "network") if key == MAIN else [key]), "" if ", sheet " in file else PurePath(file).stem)
    return header_key(word).removesuffix("s") in {header_key(each).removesuffix("s") for each in known if each}


def choice_for(choice: Any, key: str, file: str = "") -> Any:
    """One table's part of an option that is a mapping by table, or else is for the first table alone."""
    if not isinstance(choice, Mapping):
        return choice if key == MAIN else None
    return next((own for word, own in choice.items() if means(word, key, file)), None)


def parted(options: Mapping[str, Any], key: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Of `columns`, `header` and `sheet`: what is addressed to a table that is read apart, and what is not."""
    own: dict[str, Any] = {"columns": None, "header": None, "sheet": None}
    rest = dict(options)
    for name in own:
        if isinstance(given := options.get(name), Mapping):
            tables = {word: str(word).rpartition(".")[0] if name == "columns" else word for word in given}
            own[name] = {word: given[word] for word in given if means(tables[word], key)} or None
            rest[name] = {word: given[word] for word in given if not means(tables[word], key)}
    return own, rest | {"header": None if rest.get("header") == {} else rest.get("header")}


def qualified(key: str, purpose: str) -> str:
    return purpose if key == MAIN else f"{key}.{purpose}"
