"""How long a refusal of a large table takes, with its advice, beside reading the same table once it is sound."""

import io
import time
from collections.abc import Callable
from typing import Any

import nicholson as nc

ROWS = 100_000


def _links(header: str, weight: Callable[[int], object] = lambda at: at % 9 + 1) -> str:
    return header + "".join(f"n{at},n{at + 1},{weight(at)}\n" for at in range(ROWS))


def _tasks(header: str) -> str:
    return header + "".join(f"t{at},{at % 9 + 1},{f't{at - 1}' if at else ''}\n" for at in range(ROWS))


def _seconds(reader: Callable[..., Any], text: str) -> float:
    file = io.StringIO(text)
    file.name = "table.csv"
    began = time.process_time()
    try:
        reader(file)
    except nc.InputError as error:
        assert error.tries or error.faults, error
    return time.process_time() - began


def run() -> None:
    links, tasks = "from,to,km\n", "task,duration,predecessors\n"
    cases = {
        "Links, with a foreign header": (nc.read_network, _links(links), _links("from,to,dlugosc\n")),
        "Activities, with a foreign header": (nc.read_project, _tasks(tasks), _tasks("task,duree,predecessors\n")),
        "Links, with every weight bad": (nc.read_network, _links(links), _links(links, lambda at: -at - 1)),
    }
    print(f"| {ROWS:,} rows | Read when sound | Refused |\n|---|---|---|")
    for name, (reader, sound, refused) in cases.items():
        times = (min(_seconds(reader, text) for _ in range(3)) for text in (sound, refused))
        print(f"| {name} | " + " | ".join(f"{seconds:.2f} s" for seconds in times) + " |")
