"""A table of operations, or of jobs by machines, turned into a shop's arguments."""

import itertools
import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs.amounts import tidied
from ..inputs.given import Arguments
from ..inputs.headers import NAMING, Column, header_key, parsed_header
from ..inputs.quantities import Clock, Quantity, in_one_unit, on_one_clock
from ..inputs.relevance import could_matter
from ..inputs.squares import grid_of, row_names
from ..inputs.table import Table
from ..inputs.task_tables import DURATION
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
SHOP_COLUMNS = (JOB, MACHINE, DURATION, STEP, RELEASE, QUANTITY)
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


def _row_order(table: Table, jobs: list[Hashable]) -> list[int]:
    """The rows in the order of their steps."""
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
    if not keys:
        return list(range(len(table)))
    orders = {header: sorted(range(len(table)), key=key.__getitem__) for header, key in keys.items()}
    header = next(iter(keys))
    table.choose(STEP, header, keys)
    if len(set(zip(jobs, keys[header]))) < len(jobs):
        warn(
            f"{table.name}: a job has the same step twice under {header!r}; such operations are done one after another"
        )
    return orders[header]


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
    rows: list[int]
    machines: list[Hashable]
    durations: Quantity


def _by_row(table: Table, jobs: list[Hashable]) -> _Operations:
    header = table.require(DURATION)
    (machines,), durations, rows = (
        table.labels(table.require(MACHINE)),
        _durations(table, header),
        _row_order(table, jobs),
    )
    for name in {name for name in machines if re.search(r"[|;,/]| or ", str(name))}:
        warn(f"{table.name}: {name!r} is taken as one machine, and not as a choice of machines")
    return _Operations(rows, [machines[row] for row in rows], durations._replace(values=durations.values[rows]))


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
        if all(column.rank(header) is None for column in (JOB, STEP, RELEASE, QUANTITY))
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


def _by_job(table: Table, jobs: list[Hashable], values: Array, what: str) -> dict[Hashable, float]:
    found: dict[Hashable, float] = {}
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        if found.setdefault(jobs[row], values[row]) != values[row]:
            raise InputError(f"{table.row(row)}: job {jobs[row]!r} has a second {what}; it can have one")
    return found


def _jobs(table: Table) -> list[Hashable]:
    is_unnamed = not table.has(JOB) and not table.has(MACHINE) and not table.has(DURATION)
    if is_unnamed and not any(header_key(header) == "order" for header in table.columns):
        return row_names(table)[0]
    return _names_down(table, _job_header(table))


def shop_arguments(table: Table) -> tuple[Arguments, Clock]:
    table.expect(*SHOP_COLUMNS)
    if table.has(MACHINE) and not table.has(JOB) and not table.has(DURATION) and len(table.columns) > 2:
        names, (rows, machines, durations) = _machines_down(table)
        releases = Quantity(np.full(len(names), np.nan), None, table.name)
    else:
        names = _jobs(table)
        rows, machines, durations = _operations(table, names)
        releases = table.quantity(table.find(RELEASE), "time", blanks=True)
    (durations, releases), clock = on_one_clock([durations], [releases])
    table.ledger.unit = clock.unit and clock.unit.name
    jobs: dict[Hashable, list[tuple[Hashable, float]]] = {name: [] for name in names}
    for row, machine, duration in zip(rows, machines, durations.values.tolist()):
        jobs[names[row]].append((machine, duration))
    release = _by_job(table, names, releases.values, "release time")
    if clock.is_shown and len(release) < len(jobs):
        warn(f"{releases.where} is blank for some jobs; they are taken to be ready when the first of the others is")
        release = dict.fromkeys(jobs, min(release.values())) | release
    return {"jobs": jobs, "release": release}, clock
