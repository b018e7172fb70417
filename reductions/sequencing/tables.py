"""A table of operations, or of jobs by machines, turned into a shop's arguments."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs.amounts import tidied
from ..inputs.given import Arguments
from ..inputs.headers import NAMING, Column, header_key, parsed_header
from ..inputs.labels import is_missing
from ..inputs.quantities import Clock, Quantity, in_one_unit, on_one_clock
from ..inputs.relevance import could_matter
from ..inputs.squares import grid_of, row_names
from ..inputs.table import Table
from ..inputs.task_tables import DURATION
from .options import with_options
from .steps import step_keys

JOB = Column(
    "job",
    "job job_id job_name part product",
    also="order work_order wo production_order shop_order lot item auftrag commande",
    extra=NAMING + " job customer",
    weak="batch task id name",
)
MACHINE = Column(
    "machine",
    "machine machine_id machine_name resource station workstation work_centre work_center",
    also="workcentre workcenter wc mc equipment work_station processor maschine máquina",
    extra=NAMING + " eligible",
    weak="line cell",
)
STEP = Column(
    "order of a job's operations",
    "step operation op sequence seq position order",
    also="oper opn stage routing arbeitsgang",
    extra=NAMING + " operation op step sequence seq order index routing process",
)
RELEASE = Column(
    "release time",
    "release release_time release_date ready ready_time",
    also="released available arrival arrives earliest earliest_start not_before start_after r rj",
    extra="time date from job material on",
    dimension="time",
)
QUANTITY = Column(
    "number of pieces", "quantity", also="qty pieces pcs units batch_size lot_size menge", extra="order job no number"
)
DUE = Column(
    "due date",
    "due",
    also="promised promise required_by needed_by d dj termin liefertermin",
    extra="date time by day delivery",
    weak="delivery",
    dimension="time",
)
DEADLINE = Column(
    "deadline", "deadline", also="must_finish_by latest_finish not_after", extra="hard date time", dimension="time"
)
JOB_WEIGHT = Column(
    "weight of each job",
    "weight",
    also="w wj importance penalty",
    extra="job priority tardiness late lateness",
    dimension="none",
)
SETUP = Column("set-up time", "setup", also="changeover change_over rüstzeit", extra="time duration", dimension="time")
FAMILY = Column(
    "family of each job", "family", also="setup_group setup_class", extra="product job part setup " + NAMING
)
POOL = Column(
    "number of like machines",
    "count",
    also="machine_count machines_available pool_size parallel copies",
    extra="machine no number",
)
_BY_JOB = (RELEASE, DUE, DEADLINE, JOB_WEIGHT, FAMILY)
SHOP_COLUMNS = (JOB, MACHINE, DURATION, STEP, QUANTITY, SETUP, POOL, *_BY_JOB)
_RULE_WORDS = frozenset(
    "due deadline priority weight setup changeover total sum cost price start finish end late".split()
)


def _names_down(table: Table, header: Hashable) -> list[Hashable]:
    """A name that is written once and left blank beneath, as merged cells are exported."""
    cells = table.cells(header)
    if None in cells[1:] and cells[0] is not None:
        warn(f"{table.cell(cells.index(None), header)} is empty; blanks there are taken to repeat the job above")
        table.columns[header] = list(itertools.accumulate(cells, lambda above, cell: above if cell is None else cell))
    return table.labels(header)[0]


def _job_header(table: Table) -> Hashable:
    """Of an order and its product, the job is the one that tells more rows apart."""
    ranks = table.candidates(JOB)
    if table.ledger.chosen(JOB, SHOP_COLUMNS) is None and len(STEP.among(table.columns)) == 1:
        # "Order" is a step, unless another column is.
        orders = [header for header in table.columns if header_key(header) == "order"]
        ranks |= {header: 2 for header in orders if header not in STEP.among(table.columns) or not ranks}
    if len(ranks) < 2:
        return table.use(next(iter(ranks)), JOB.key) if ranks else table.require(JOB)
    groups = {header: table.cells(header) for header in ranks}
    finest = max((h for h in ranks if ranks[h] < 3 or min(ranks.values()) == 3), key=lambda h: len(set(groups[h])))
    chosen = next(iter(ranks)) if min(ranks.values()) == 0 else finest
    for rival, cells in groups.items():
        follows_from_chosen = len(set(zip(groups[chosen], cells))) == len(set(groups[chosen]))
        is_the_same = follows_from_chosen and len(set(cells)) == len(set(groups[chosen]))
        if is_the_same or (ranks[rival] == 3 > ranks[chosen]) or (follows_from_chosen and ranks[chosen] == 0):
            table.set_aside(rival)
        else:
            table.choose(JOB, chosen, [rival])
    return table.use(chosen, JOB.key)


def _row_order(table: Table, jobs: list[Hashable], machines: list[Hashable]) -> list[list[int]]:
    """The rows of each operation, in the order of their steps. Several rows for one step are a choice of machines."""
    candidates = table.candidates(STEP)
    keys = {header: key for header in candidates if (key := step_keys(table, header)) is not None}
    for header in candidates.keys() - keys.keys():
        is_a_name = "operation" in table.header(header).words or len(set(jobs)) == len(jobs) or keys
        table.set_aside(
            header,
            None
            if is_a_name and not table.is_numeric(header)
            else "its cells cannot be put in order, so the rows' own order is used",
        )
    header = table.choose(STEP, next(iter(keys)), keys) if keys else next(iter(candidates), None)
    order = sorted(range(len(table)), key=keys[header].__getitem__) if keys else range(len(table))
    steps = keys[header] if keys else range(len(table)) if header is None else table.cells(header)
    operations: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for row in order:
        operations[jobs[row], steps[row]].append(row)
    repeated = [rows for rows in operations.values() if len(rows) > 1]
    if repeated and (not keys or any(len({machines[row] for row in rows}) < len(rows) for rows in repeated)):
        warn(
            f"{table.name}: a job has the same step twice under {header!r}; such operations are done one after "
            f"another. For a choice of machines, number the steps and give each machine one row"
        )
        return [[row] for row in order]
    return list(operations.values())


def _machines_in(cell: Hashable, known: Collection[Hashable], table: Table) -> list[Hashable]:
    """A bar or "or" makes a choice. Other marks do so only between names that stand alone elsewhere."""
    if str(cell).casefold() in ("any", "either", "all"):
        warn(f"{table.name}: {cell!r} is taken as a machine's name; for a choice of machines, put | between them")
    if not isinstance(cell, str) or not re.search(r"[|;,/]| or ", cell):
        return [cell]
    parts = [part.strip() for part in re.split(r"[|;,/]| or ", cell) if part.strip()]
    if not re.search(r"\|| or ", cell) and not any(part in known for part in parts):
        warn(f"{table.name}: {cell!r} is taken as one machine; for a choice of machines, put | between them")
        return [cell]
    return list(parts) or [cell]


def _durations(table: Table, header: Hashable, *, blanks: bool = False) -> Quantity:
    """A time for each piece is multiplied by the number of pieces."""
    durations, said = table.quantity(header, "time", blanks=blanks), table.header(header)
    pieces = table.find(QUANTITY)
    if pieces is None:
        return durations
    if said.per == "piece" or {"unit", "piece", "cycle"} & set(said.words):
        return durations._replace(values=tidied(durations.values * table.numbers(pieces)))
    table.set_aside(pieces, f"{header!r} is taken as the time of the whole quantity; if it is for one, add 'per piece'")
    return durations


class _Operations(NamedTuple):
    """An entry for each row or cell. `steps` groups them into operations, where that is not one each."""

    rows: list[int]
    machines: list[Hashable]
    durations: Quantity
    steps: list[list[int]] | None = None


def _by_row(table: Table, jobs: list[Hashable]) -> _Operations:
    header = table.require(DURATION)
    others = [
        h
        for h in table.columns
        if all(column.rank(h) is None for column in SHOP_COLUMNS) and could_matter(h, table.columns[h])
    ]
    is_one_machine = not table.has(MACHINE) and not others and len(set(jobs)) == len(jobs)
    machines = ["machine"] * len(table) if is_one_machine else table.labels(table.require(MACHINE))[0]
    return _Operations(list(range(len(table))), machines, _durations(table, header), _row_order(table, jobs, machines))


def _by_column(table: Table, machine_columns: Sequence[list[Hashable]], headers: Sequence[Hashable]) -> _Operations:
    """A row for each job, and its operations from left to right. A blank skips one."""
    columns = in_one_unit([_durations(table, table.use(header, DURATION.key), blanks=True) for header in headers])
    grid = np.column_stack([column.values for column in columns])
    rows, steps = np.nonzero(~np.isnan(grid))
    machines = [machine_columns[step][row] for row, step in zip(rows.tolist(), steps.tolist())]
    if None in machines:
        raise InputError(f"{table.row(rows[machines.index(None)])} has a time with no machine")
    return _Operations(rows.tolist(), machines, columns[0]._replace(values=grid[rows, steps]))


def _operations(table: Table, jobs: list[Hashable]) -> _Operations:
    numbered = [table.candidates(column, numbered=True) for column in (MACHINE, DURATION)]
    if len(numbered[0]) == len(numbered[1]) > 1 and not table.has(DURATION):
        machines, times = ([header for header in table.columns if header in found] for found in numbered)
        return _by_column(table, [table.cells(table.use(header, MACHINE.key)) for header in machines], times)
    free = [header for header in table.columns if header not in table.account.roles and table.is_numeric(header)]
    headers = [
        header
        for header in free
        if all(column.rank(header) is None for column in (JOB, STEP, QUANTITY, SETUP, *_BY_JOB))
        and not _RULE_WORDS & set(table.header(header).words)
        and header_key(header) not in table.ledger.named_headers()
        and could_matter(header, table.columns[header])
    ]
    if table.has(MACHINE) or table.has(DURATION) or len(headers) < 2 or len(set(jobs)) < len(jobs):
        return _by_row(table, jobs)
    for header in free:
        if header_key(header) in ("total", "sum"):
            table.set_aside(header)
    names = [re.sub(r"\s*[(\[].*[)\]]$", "", h) if isinstance(h, str) and table.header(h).unit else h for h in headers]
    return _by_column(table, [[name] * len(table) for name in names], headers)


def _machines_down(table: Table) -> tuple[list[Hashable], _Operations]:
    """A row for each machine, in the order in which jobs visit them, and a column for each job."""
    (machines,) = table.labels(table.require(MACHINE))
    jobs = [header for header in table.columns if header not in table.account.roles and table.is_numeric(header)]
    if len(set(machines)) < len(machines) or not jobs:
        table.require(JOB)
    for name in machines:
        if _RULE_WORDS & set(parsed_header(str(name)).words) or RELEASE.rank(name) is not None:
            warn(f"{table.name}: the row {name!r} is taken as a machine")
    grid, unit = grid_of(table, jobs, DURATION.key)
    columns, rows = np.nonzero(~np.isnan(grid.T))
    return jobs, _Operations(
        columns.tolist(), [machines[row] for row in rows], Quantity(grid[rows, columns], unit, table.name)
    )


def _by_name(
    table: Table, names: list[Hashable], values: Sequence[Any], what: str, noun: str = "job"
) -> dict[Hashable, Any]:
    found: dict[Hashable, Any] = {}
    for row, (name, value) in enumerate(zip(names, values)):
        if not is_missing(value) and found.setdefault(name, value) != value:
            raise InputError(f"{table.row(row)}: {noun} {name!r} has a second {what}; it can have one")
    return found


def _jobs(table: Table) -> list[Hashable]:
    is_unnamed = not table.has(JOB) and not table.has(MACHINE) and not table.has(DURATION)
    if is_unnamed and not any(header_key(header) == "order" for header in table.columns):
        return row_names(table)[0]
    return _names_down(table, _job_header(table))


def _jobs_from(table: Table, names: list[Hashable], found: _Operations, setups: Array) -> dict[Hashable, list[Any]]:
    jobs: dict[Hashable, list[Any]] = {name: [] for name in names}
    known, durations, own = set(found.machines), found.durations.values.tolist(), setups.tolist()
    choices = {cell: _machines_in(cell, known, table) for cell in dict.fromkeys(found.machines)}
    for entries in found.steps or ([entry] for entry in range(len(found.rows))):
        options = {name: (durations[at], own[found.rows[at]]) for at in entries for name in choices[found.machines[at]]}
        (name, (duration, setup)), *others = options.items()
        jobs[names[found.rows[entries[0]]]].append(options if others or setup else (name, duration))
    return jobs


def shop_arguments(table: Table, options: Arguments) -> tuple[Arguments, Clock]:
    """`options` are the user's own, and win over the table's."""
    table.expect(*SHOP_COLUMNS)
    if table.has(MACHINE) and not table.has(JOB) and not table.has(DURATION) and len(table.columns) > 2:
        names, found = _machines_down(table)
        (durations,), clock = on_one_clock([found.durations], [])
        jobs = _jobs_from(table, names, found, np.zeros(len(names)))
        return with_options({"jobs": jobs}, options, table.ledger, clock), clock
    names = _jobs(table)
    found, dates = _operations(table, names), (RELEASE, DUE, DEADLINE)
    setups, *moments = (
        table.quantity(table.find(column), "time", blanks=True, infinite=column in dates[1:])
        for column in (SETUP, *dates)
    )
    (durations, setups, *moments), clock = on_one_clock([found.durations, setups], moments)
    table.ledger.unit = clock.unit and clock.unit.name
    arguments: Arguments = {"jobs": _jobs_from(table, names, found._replace(durations=durations), setups.filled(0))}
    for column, moment in zip(dates, moments):
        arguments[column.key] = _by_name(
            table, names, moment.values.tolist() if moment.largest or column != RELEASE else (), column.purpose
        )
    for moment in moments[1:]:
        if moment.is_clock and clock.first_day is None and (moment.values < moments[0].values).any():
            warn(f"{moment.where} has a time of day before the job's release; if it is on the next day, write dates")
        if (
            moment.is_dated is not None
            and clock.unit is not None
            and not (moment.filled(0) * clock.unit.size % 1440).any()
        ):
            warn(
                f"{moment.where} holds dates with no time of day; "
                f"each is taken as the midnight at which that day begins"
            )
    arguments["weight"] = _by_name(table, names, table.optional_numbers(JOB_WEIGHT, np.nan).tolist(), "weight")
    if table.has(FAMILY):
        arguments["family"] = _by_name(table, names, table.labels(table.find(FAMILY))[0], "family")
    if table.has(POOL, MACHINE):
        arguments["machines"] = _by_name(
            table, found.machines, table.optional_numbers(POOL, np.nan).tolist(), "count", "machine"
        )
    first = min(arguments["release"].values(), default=0)
    arguments = with_options(arguments, options, table.ledger, clock)
    if clock.is_shown and isinstance(arguments["release"], dict) and len(arguments["release"]) < len(arguments["jobs"]):
        warn(f"{table.name}: jobs with no release time are taken to be ready at {clock.text(first)}")
        arguments["release"] = dict.fromkeys(arguments["jobs"], first) | arguments["release"]
    return arguments, clock
