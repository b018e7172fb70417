"""`nicholson sequence`: the command-line form of `JobShop`."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any

import typer

from nicholson.commands.shared.reporting import Flags, MemoryLimit, Seed, values_by_name, with_flags
from nicholson.commands.shared.saving import save
from nicholson.core.errors import InputError
from nicholson.datasets.readers.shops import read_job_shop
from nicholson.reductions.common.files.outputs import PAGE_OUTPUTS, require_writable
from nicholson.reductions.common.tables.options import given_only
from nicholson.reductions.sequencing.instance import OBJECTIVES
from nicholson.reductions.sequencing.problem import JobShop

ByJob = Annotated[
    list[str] | None,
    typer.Option(metavar="JOB=VALUE", help="May be repeated; or a value for each job, with commas between."),
]


def _shifts(words: list[str]) -> object:
    """The `shifts` option from each --shifts: one text or file, or texts by machine."""
    if len(words) == 1 and ("=" not in words[0] or os.path.isfile(words[0])):
        return words[0]
    by_machine = defaultdict(list)
    for machine, _, text in (word.rpartition("=") for word in words):
        by_machine[machine.strip() or None].append(text)
    return dict(by_machine)


def _counts(words: list[str]) -> dict[str, str]:
    """The size of each operator pool, from each --operators."""
    pairs = [part.rpartition("=") for word in words for part in (word.split(",") if word.count("=") > 1 else [word])]
    for _, _, word in (pair for pair in pairs if not pair[0]):
        raise InputError(f"--operators takes NAME=COUNT, such as setter=1, not {word!r}")
    return {name.strip(): count for name, _, count in pairs}


def _read(file: Path, routings: Path | None, *, dayfirst: bool | None, **options: Any) -> JobShop:
    """`read_job_shop` with both tables as positional arguments, so that --sheet can be given for each."""
    return read_job_shop(file, routings=routings, dayfirst=dayfirst, **options)


@with_flags()
def sequence(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="A table of operations or of orders; or JSPLIB, Taillard, .fjs, wt40.")],
    jobs: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Only these two: names, or positions from 0.")
    ] = None,
    objective: Annotated[str | None, typer.Option(help=f"One of {', '.join(OBJECTIVES)}.")] = None,
    permutation: Annotated[bool, typer.Option("--permutation", help="Keep one order on all machines.")] = False,
    release: ByJob = None,
    due: ByJob = None,
    deadline: ByJob = None,
    weight: ByJob = None,
    setups: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="From, to, setup and perhaps machine; or a square.")
    ] = None,
    breaks: Annotated[Path | None, typer.Option(metavar="TABLE", help="Start, end and perhaps machine.")] = None,
    machines: Annotated[list[str] | None, typer.Option(metavar="NAME=COUNT", help="A pool of like machines.")] = None,
    routings: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Each part's operations, for a table of orders.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="WHEN", help='As "2026-03-02 07:00".')] = None,
    shifts: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help='As "Mon-Fri 07:00-15:30", or MACHINE=TEXT; may be repeated; or a table.'),
    ] = None,
    holidays: Annotated[list[str] | None, typer.Option(metavar="DATES", help="With commas between.")] = None,
    operators: Annotated[
        list[str] | None, typer.Option(metavar="NAME=COUNT", help="A pool of people or tools; may be repeated.")
    ] = None,
    fixed: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="What is done, running or fixed; or an earlier plan.")
    ] = None,
    due_time: Annotated[str | None, typer.Option(metavar="TIME", help="For due dates with no time of day.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="NAME", help="Of times that state none, such as hours.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="HTML", help="Write a report that needs no internet.")] = None,
    instance: Annotated[
        int | None, typer.Option(metavar="K", help="Which one, from 1, in a file such as wt40.")
    ] = None,
    memory_limit: MemoryLimit = None,
    seed: Seed = 0,
) -> None:
    """Schedule jobs on machines."""
    named = {"release": release, "due": due, "deadline": deadline, "weight": weight, "machines": machines}
    options = {name: values_by_name(words) for name, words in named.items()}
    options |= {"objective": objective and objective.replace("-", "_"), "permutation": permutation}
    options |= {"setups": setups, "breaks": breaks, "start": start, "fixed": fixed, "due_time": due_time, "unit": unit}
    options |= {"shifts": shifts and _shifts(shifts), "holidays": holidays and "; ".join(holidays)}
    options |= {"operators": operators and _counts(operators)}
    flags.validate([Path(word) for word in shifts or () if os.path.isfile(word)], ())
    if report is not None:
        if flags.show:
            raise InputError("--show solves nothing, so there is nothing to report")
        require_writable(report, PAGE_OUTPUTS)
    shop = flags.read(_read, file, routings, instance=instance, **given_only(options))
    if jobs:
        shop = shop.select(jobs)
    schedule = shop.solve(time_limit=flags.time_limit, memory_limit=memory_limit, seed=seed)
    save(report, schedule.report)
    flags.report(schedule)
