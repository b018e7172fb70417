"""`nicholson plan`."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from nicholson.commands.shared.printing import ANSWERED, CHECK_DISAGREES, say
from nicholson.commands.shared.reporting import (
    CHECK_SECONDS,
    Flags,
    MemoryLimit,
    Seed,
    say_json,
    values_by_name,
    with_flags,
)
from nicholson.commands.shared.saving import save
from nicholson.core.errors import InputError
from nicholson.datasets import writers as writing
from nicholson.datasets.readers.projects import read_project
from nicholson.reductions.common.values.records import Json
from nicholson.reductions.projects.problem import Project
from nicholson.reductions.projects.solution import Plan

ByActivity = Annotated[list[str] | None, typer.Option(metavar="NAME=WHEN", help="A time or a date. May be repeated.")]


def _crash_terms(words: list[str] | None) -> dict[str, list[str]] | None:
    for word in words or ():
        if "=" not in word or word.rpartition("=")[2].count(",") != 1:
            raise InputError(f"--crash takes NAME=SHORTEST,COST, such as dig=2,150, not {word!r}")
    return {name: terms.split(",") for name, _, terms in (word.rpartition("=") for word in words or ())} or None


def _report_curve(flags: Flags, project: Project) -> None:
    """Report the time-cost curve and exit. With --check, the cheapest plan at each breakpoint is checked."""
    curve = project.time_cost_curve()
    notes: Json = {"time_cost_curve": curve.to_dict("records")}
    checks = []
    for duration, cost in curve.to_numpy().tolist() if flags.check else ():
        claimed = replace(project.solve(finish_by=duration), objective=cost, lower_bound=cost)
        checks.append(claimed.cross_check(time_limit=flags.time_limit or CHECK_SECONDS))
    if flags.as_json:
        say_json(notes | flags.notes | ({"checks": [check.to_dict() for check in checks]} if checks else {}))
    else:
        say("\n".join([curve.to_string(index=False), *map(str, checks)]))
    flags.save_table(curve)
    flags.save_plot(project.plot_time_cost_curve)
    raise typer.Exit(CHECK_DISAGREES if any(check.status == "disagrees" for check in checks) else ANSWERED)


def _report_probabilities(flags: Flags, found: Plan, by: str | None, runs: int | None, seed: int) -> Json:
    """Report PERT's probability and any simulation, which --plot then draws. Returns their keys for JSON."""
    notes: Json = {}
    lines = []
    simulation = None if runs is None else found.simulate(runs, seed=seed)
    if simulation is not None:
        notes["simulation"] = simulation.to_dict()
        lines.append(str(simulation))
    if by is not None:
        notes["probability"] = found.probability(by)
        lines.append(f"Chance of finishing by {by}: {notes['probability']:.1%} by PERT's normal curve")
    if by is not None and simulation is not None:
        notes["simulation"]["probability"] = simulation.probability(by)
        lines[-1] += f", {simulation.probability(by):.1%} in the simulation"
    if simulation is not None:
        flags.save_plot(simulation.plot)
    if lines and not flags.as_json:
        say("\n".join(lines))
    return notes


@with_flags()
def plan(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="A table of activity, duration, predecessors; or .xml, .sm or .rcp.")],
    capacities: Annotated[Path | None, typer.Argument(help="A table of resource and capacity, or of links.")] = None,
    resources: Annotated[bool, typer.Option("--resources", help="Keep within the file's resources.")] = False,
    capacity: Annotated[list[str] | None, typer.Option(metavar="NAME=COUNT", help="May be repeated.")] = None,
    release: ByActivity = None,
    deadline: ByActivity = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first day, as 2026-01-05.")] = None,
    working_days: Annotated[str | None, typer.Option(metavar="DAYS", help="By default Mon-Fri.")] = None,
    holidays: Annotated[str | None, typer.Option(metavar="DATES", help="With commas between.")] = None,
    crash: Annotated[
        list[str] | None, typer.Option(metavar="NAME=SHORTEST,COST", help="The cost is for each unit saved.")
    ] = None,
    finish_by: Annotated[
        str | None, typer.Option(metavar="WHEN", help="Find the cheapest crashing that does so.")
    ] = None,
    time_cost_curve: Annotated[
        bool, typer.Option("--time-cost-curve", help="Give the least cost of each duration.")
    ] = False,
    probability: Annotated[
        str | None, typer.Option(metavar="WHEN", help="Give PERT's chance of finishing by then.")
    ] = None,
    simulate: Annotated[
        int | None, typer.Option(metavar="RUNS", help="Draw the durations from their estimates.")
    ] = None,
    network: Annotated[Path | None, typer.Option(metavar="PICTURE", help="Draw the network, with its times.")] = None,
    memory_limit: MemoryLimit = None,
    seed: Seed = 0,
) -> None:
    """Find a project's critical path and each activity's slack, within its resources if asked."""
    if capacities and capacity:
        raise InputError("give capacities as a table or with --capacity, not both")
    if time_cost_curve and any(option is not None for option in (finish_by, probability, simulate, network)):
        raise InputError("--time-cost-curve covers every finish, and so gives no one plan to ask more of")
    if network is not None:
        writing.require_writable(network, writing.PICTURE_OUTPUTS)
    project = flags.read(
        read_project,
        file,
        resources=capacities or values_by_name(capacity) or resources,
        crash=_crash_terms(crash),
        release=values_by_name(release),
        deadline=values_by_name(deadline),
        start=start,
        working_days=working_days,
        holidays=holidays or None,
    )
    if time_cost_curve:
        _report_curve(flags, project)
    found = project.solve(finish_by=finish_by, time_limit=flags.time_limit, memory_limit=memory_limit, seed=seed)
    save(network, functools.partial(writing.write_picture, found.plot_network))
    notes = {} if found.objective is None else _report_probabilities(flags, found, probability, simulate, seed)
    if "simulation" in notes:
        notes, flags = notes | flags.notes, replace(flags, plot=None)
    flags.report(found, extra=notes)
