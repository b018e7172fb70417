"""Reads a case, and compares the problem with the one that it was made from. Only public names are used."""

import functools
import itertools
import numbers
import os
import re
import warnings
from collections.abc import Callable, Mapping, Set
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import nicholson as nc

from .drawing import Case


class Outcome(NamedTuple):
    kind: str  # right, warned, misread, refused, crashed, or unsupported where a release lacks the reader or an option
    detail: str = ""


class _Views:
    """A problem, with its tidy table and its graph made when they are first asked for."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem

    @functools.cached_property
    def frame(self) -> Any:
        return self.problem.to_frame().rename(columns=lambda header: re.sub(r" \(.*\)$", "", str(header)))

    @functools.cached_property
    def graph(self) -> Any:
        return self.problem.to_networkx()

    def option(self, key: str) -> Any:
        return self.frame.attrs["nicholson"][key]

    def rows(self, *headers: str) -> set[tuple[Any, ...]]:
        """The rows that have all these cells."""
        return set(self.frame[list(headers)].dropna().itertuples(index=False, name=None))

    def links(self, amount: str) -> set[tuple[Any, ...]]:
        return self.rows("from", "to", amount)


def _matrix(views: _Views) -> set[tuple[Any, ...]]:
    cells = views.frame.set_index(views.frame.columns[0]).drop(columns=["demand", "Demand"], errors="ignore")
    return {(row, column, cell) for column in cells for row, cell in cells[column].items()}


def _durations(views: _Views) -> dict[Any, float]:
    """In a project's graph, each activity has a link to the finish that weighs minus its duration."""
    links = views.graph.in_edges(views.graph.graph["target"], data="weight")
    return {name: -weight for name, _, weight in links}


def _travel_times(views: _Views) -> Any:
    times = views.option("travel_times")
    return times["times"] if isinstance(times, Mapping) else times  # as an earlier release has them


def _shifts(views: _Views) -> dict[Any, list[str]]:
    texts = views.option("shifts").items()
    return {name: re.findall(r"[\w-]+ [\d:]+-[\d:]+", text.replace(" - ", "-")) for name, text in texts}


def _scenarios(views: _Views) -> dict[str, Any]:
    return {
        each.name: [each.close, [(*link, values["capacity"]) for link, values in each.change.items()]]
        for each in views.problem
    }


FACTS: dict[str, Callable[[_Views], Any]] = {
    "links": lambda views: set(views.graph.edges(data="weight")),
    "demands": lambda views: {node: demand for node, demand in views.graph.nodes(data="demand") if demand},
    "shipping costs": lambda views: views.links("cost"),
    "supplies": lambda views: dict(views.rows("from", "supply")),
    "needs": lambda views: dict(views.rows("from", "demand")),
    "capacities": lambda views: views.links("capacity"),
    "trips": lambda views: views.links("trips"),
    "matrix": _matrix,
    "scenarios": _scenarios,
    "places": lambda views: list(views.problem.cities),
    "distances": lambda views: np.asarray(views.problem.distances).tolist(),
    "travel times": _travel_times,
    "depot": lambda views: views.option("vehicles")[0]["start"],
    "vehicle capacities": lambda views: [size for van in views.option("vehicles") for size in van["capacity"].values()],
    "vehicles": lambda views: {(v["name"], *v["capacity"].values(), v["fixed_cost"]) for v in views.option("vehicles")},
    "jobs": lambda views: views.problem.jobs,
    "times of jobs": lambda views: {job: [time for _, time in route] for job, route in views.problem.jobs.items()},
    "setups": lambda views: {tuple(setup[1:]) for setup in views.option("setups")},
    "breaks": lambda views: views.option("breaks"),
    "shifts": _shifts,
    "task times": lambda views: views.problem.times,
    "line's precedences": lambda views: set(views.problem.precedences),
    "durations": _durations,
    "precedences": lambda views: {ends for ends in views.graph.edges() if not any(isinstance(e, tuple) for e in ends)},
}


def _plain(value: Any) -> Any:
    """Names and numbers as text, so that 7, 7.0 and "7" agree but "007" does not."""
    if isinstance(value, Mapping):
        value = value.items()
    if isinstance(value, Set):
        return sorted(map(_plain, value))
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return f"{value:.8g}" if isinstance(value, numbers.Real) else str(value)


def _found(views: _Views, key: str, meant: Any) -> Any:
    if key in FACTS:
        return FACTS[key](views)
    # Any other fact is a column of the tidy table, for the rows that it names.
    header = {str(header).casefold(): header for header in views.frame.columns}[key]
    return {name: cell for name, cell in views.rows(views.frame.columns[0], header) if str(name) in meant}


def _misreading(problem: Any, facts: Mapping[str, Any]) -> str | None:
    views = _Views(problem)
    for key, meant in facts.items():
        try:
            found = _plain(_found(views, key, meant))
        except (KeyError, TypeError):
            return f"{key}: none"
        except AttributeError:
            if hasattr(nc.Project, "to_frame"):
                raise
            continue  # releases without tidy tables cannot show this fact
        if found != _plain(meant):
            pairs = itertools.zip_longest(found, _plain(meant))
            return next(f"{key}: {ours!s:.80} for {theirs!s:.80}" for ours, theirs in pairs if ours != theirs)
    return None


def outcome_of(case: Case, folder: Path) -> Outcome:
    """What comes of reading the case's tables, which are saved in `folder`."""
    if not hasattr(nc, case.reader):
        return Outcome("unsupported", f"no {case.reader}")
    paths = {argument: folder / f"{argument}.csv" for argument in case.files}
    for argument, path in paths.items():
        path.write_text(case.files[argument], encoding="utf-8")
    by_position = [paths.pop(argument) for argument in ("path", "second") if argument in paths]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            problem = getattr(nc, case.reader)(*by_position, **paths, **case.options)
        except nc.InputError as error:
            return Outcome("refused", str(error).replace(f"{folder}{os.sep}", ""))
        except Exception as error:
            is_an_option = isinstance(error, TypeError) and re.search(r"unexpected keyword|no option", str(error))
            return Outcome("unsupported", "no such option") if is_an_option else Outcome("crashed", repr(error))
        said = [str(each.message) for each in caught if issubclass(each.category, nc.InputWarning)]
        misreading = _misreading(problem, case.facts)
    warning = said[0].replace(f"{folder}{os.sep}", "") if said else ""
    if misreading:
        return Outcome("misread", misreading + (f", with the warning: {warning}" if warning else ""))
    return Outcome("warned", warning) if warning and not case.is_a_guess else Outcome("right")
