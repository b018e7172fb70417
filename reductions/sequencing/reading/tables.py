"""The two entry points of reading: `shop_of_table` for tables, and `shop_of_jobs` for lists and benchmarks.

Both lay the user's options over what was found, build the instance, and add its floor rules.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.tables.fields import Field
from ...common.tables.ledger import Ledger
from ...common.tables.matching import one_by_name
from ...common.tables.options import given_only, is_written, overlaid, own_options
from ...common.tables.table import Table
from ...common.tables.tasks import DURATION
from ...common.units.quantities import Quantity
from ...common.units.timeline import Clock
from ...common.units.units import Unit
from ...common.values.argument_types import Arguments
from ...common.values.labels import Labels
from ..instance import Instance
from .arguments import shop_of_arguments
from .columns import (
    ALTERNATIVE,
    ENDED,
    FAMILY,
    FLOOR,
    JOB,
    JOB_FIELDS,
    MACHINE,
    ORDER,
    PART,
    POOL,
    RELEASE_TIME,
    SETUP,
    SPARE_MACHINE,
    STEP,
    WAIT,
    WORKING_WAIT,
)
from .dates import on_the_shop_clock, written_dates
from .descriptive_columns import descriptive_cells
from .floor_columns import names_under, operators_in
from .floor_rules import Draft, OptionNeeds, with_floor_rules
from .layouts import LAYOUTS
from .operation_layouts import stem, step_keys
from .order_tables import joined_tables
from .paired_matrices import melted_pair, paired_tables
from .plan_tables import warn_of_rules_left_behind
from .replanning import (
    by_operation,
    has_progress,
    moments_in,
    progress_in,
    read_fixed,
    rows_of_operations,
    time_remaining,
)
from .rule_tables import warn_of_long_operations, warn_of_single_breaks, with_rule_tables
from .table_files import with_files_read
from .working_days import Lengths, Reader, read_in_working_days

_NO_MACHINE = "no machine"  # of a step that is only a wait


class _Tables(NamedTuple):
    """The operations, and the table that holds each job's data. Without routings they are the same table."""

    operations: Table
    orders: Table
    order_rows: list[int]  # [row of `operations`]: its row in `orders`


def _operations(table: Table, jobs: list[Hashable], machines: list[Hashable]) -> list[list[int]]:
    """The rows of each operation, in the order of their steps. Several rows for one step are a choice of machines."""
    keys = step_keys(table, STEP) if table.has(STEP) else None
    if keys is None:
        return [[row] for row in range(len(table))]
    order = sorted(range(len(table)), key=keys.__getitem__)
    operations: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for row in order:
        operations[jobs[row], keys[row]].append(row)
    if any(len({machines[row] for row in rows}) < len(rows) for rows in operations.values() if len(rows) > 1):
        warn(
            f"{table.name}: a job has the same step twice under {table.find(STEP)!r}; such operations are done one "
            "after another. For a choice of machines, number the steps and give each machine one row"
        )
        return [[row] for row in order]
    return list(operations.values())


def _machines_in(cell: Hashable, known: Collection[Hashable], where: str) -> list[Hashable]:
    """The machines that a cell names. "|" or "or" always separates alternatives.

    A comma, semicolon or slash does so only if each part is a known machine, or all share a stem.
    """
    how = "for a choice of machines, put | between them"
    if str(cell).casefold() in ("any", "either", "all"):
        warn(f"{where}: {cell!r} is taken as a machine's name; {how}")
    parts = [part.strip() for part in re.split(r"[|;,/]| or ", cell) if part.strip()] if isinstance(cell, str) else []
    if len(parts) < 2 or re.search(r"\|| or ", str(cell)):
        return list(parts) if len(parts) > 1 else [cell]
    are_of_a_kind = len(set(map(stem, parts))) == 1
    if not are_of_a_kind and not all(part in known for part in parts):
        warn(f"{where}: {cell!r} is taken as one machine; {how}")
        return [cell]
    if "/" in str(cell) and not are_of_a_kind:
        warn(f"{where}: {cell!r} is taken as a choice of machines; put | between them to confirm it")
    return list(parts)


def _eligible(table: Table, machines: list[Hashable]) -> list[list[Hashable]]:
    """Each row's machines: those in its own cell, and then its alternative ones."""
    known = dict.fromkeys(machines)
    choices = {cell: [cell] if table.has(ALTERNATIVE) else _machines_in(cell, known, table.name) for cell in known}
    eligible, are_numbered = [choices[cell] for cell in machines], all(isinstance(name, int) for name in known)
    for header in table.find_all(SPARE_MACHINE):
        cells = names_under(table, header)
        spares = {cell: _machines_in(cell, known, table.name) for cell in dict.fromkeys(cells) if cell is not None}
        for row, cell in enumerate(cells):
            names = spares.get(cell, [])
            eligible[row] = eligible[row] + [int(str(n)) if are_numbered and str(n).isdecimal() else n for n in names]
    return eligible


def _routes(
    table: Table, names: list[Hashable], durations: Array, setups: Array, waits: Array
) -> tuple[dict[Hashable, list[Any]], list[int]]:
    """Each job's operations as plain arguments, and the table's row for each of their options in order."""
    has_no_machine = np.array([cell is None for cell in table.cells(MACHINE)], bool)
    for row in np.flatnonzero(np.isnan(durations) & (waits > 0) & ~has_no_machine)[:1]:
        warn(f"{table.cell(row, DURATION)} is empty, so the step is taken to be only its wait; to confirm that, put 0")
    durations = np.where(np.isnan(durations) & (waits > 0), 0, durations)
    is_a_wait = has_no_machine & (durations == 0) & (setups == 0) & (waits > 0)
    if is_a_wait.any():
        cells = [_NO_MACHINE if is_one else cell for cell, is_one in zip(table.columns[table.find(MACHINE)], is_a_wait)]
        table = table.with_columns({table.find(MACHINE): cells})
    is_idle = np.isnan(durations) & has_no_machine
    for row in np.flatnonzero(np.isnan(durations)).tolist():
        if not is_idle[row] or names.count(names[row]) > 1:
            table.refuse(row, DURATION)
        warn(f"{table.row(row)}: job {names[row]!r} has no work")
    jobs: dict[Hashable, list[Any]] = {name: [] for name in names}
    sources: dict[Hashable, list[int]] = {name: [] for name in names}
    kept = np.flatnonzero(~is_idle).tolist()
    if is_idle.any():
        table, names, durations, setups = table.only(kept), [names[row] for row in kept], durations[kept], setups[kept]
    (machines,), times, own = table.labels(MACHINE), durations.tolist(), setups.tolist()
    choices = _eligible(table, machines)
    for rows in _operations(table, names, machines):
        row = rows[0]
        if len(rows) == 1 and len(choices[row]) == 1 and not own[row]:  # the usual case, kept fast
            jobs[names[row]].append((choices[row][0], times[row]))
            sources[names[row]].append(kept[row])
            continue
        row_of = {name: row for row in rows for name in choices[row]}
        row_of |= {machines[row]: row for row in rows if machines[row] in row_of}  # its own row gives a machine's time
        options = {name: (times[row], own[row]) for name, row in row_of.items()}
        (name, (duration, setup)), *others = options.items()
        jobs[names[rows[0]]].append(options if others or setup else (name, duration))
        sources[names[rows[0]]] += [kept[row] for row in row_of.values()]
    return jobs, [row for rows in sources.values() for row in rows]


def _shop(
    found: Arguments, options: Arguments, jobs: Labels, clock: Clock, work_unit: Unit | None, ledger: Ledger
) -> Instance:
    """The instance from the arguments `found` in a file, overridden by the user's `options`."""
    arguments = found | with_rule_tables(options, ledger, clock, work_unit)
    arguments |= {field.option: field.overlaid(found.get(field.option), options, jobs) for field in JOB_FIELDS}
    arguments["family"] = overlaid(found.get("family"), options.get("family"), jobs, "family")
    if "machines" in found and isinstance(options.get("machines"), Mapping):
        pools = Labels.distinct(
            [*found["machines"], *(n for n in options["machines"] if str(n) not in map(str, found["machines"]))],
            "machine",
        )
        arguments["machines"] = overlaid(found["machines"], options["machines"], pools, "machines")
    releases = arguments["release"]
    if clock.is_shown and "start" not in options and isinstance(releases, dict) and len(releases) < len(jobs):
        first = min((found.get("release") or {}).values(), default=0)
        warn(
            f"jobs with no release time are taken to be ready at {clock.text(first)}; to say when, use release= or "
            "--release"
        )
        arguments["release"] = dict.fromkeys(jobs, first) | releases
    ledger.unit = clock.unit and clock.unit.name
    return replace(shop_of_arguments(**given_only(arguments)), clock=clock)


def _with_fixed_table(draft: Draft, fixed: Table | None) -> Draft:
    """The draft with the work in progress of the option `fixed`."""
    if fixed is None:
        return draft
    instance = draft.instance
    if draft.progress is not None and draft.progress.states.any():
        raise InputError(f"the operations have a status or a start already, so {fixed.name} would be a second")
    progress = progress_in(fixed, instance.clock, instance.start)
    progress = progress.at(rows_of_operations(fixed, progress.states, instance))
    return draft._replace(progress=progress, remaining=time_remaining(fixed, progress, instance, draft.work_unit))


def _finished(read: Reader, options: Arguments, ledger: Ledger) -> Instance:
    options = with_files_read(options)
    instance = with_floor_rules(*read_in_working_days(read, options, ledger), options, ledger)
    warn_of_single_breaks(instance)
    warn_of_long_operations(instance)
    return instance


def _draft_of_jobs(found: Arguments, options: Arguments, lengths: Lengths, ledger: Ledger) -> Draft:
    given, options, clock, dayfirst = found["jobs"], dict(options), Clock(), ledger.told.dayfirst
    jobs = Labels(given if isinstance(given, Mapping) else range(len(given) if isinstance(given, list) else 0), "job")
    fixed = read_fixed(options["fixed"], ledger) if "fixed" in options else None
    others = [] if fixed is None else moments_in(fixed)
    durations = lengths.filled(Quantity(np.ones(1), None, "each duration"))
    has_clock = "unit" in options or is_written(options.get("start")) or any(each.is_clock for each in others)
    if len(jobs) and (has_clock or written_dates(dict(options), jobs, dayfirst)):
        clock = on_the_shop_clock([durations], {}, others, options, jobs, dayfirst)[1]
    work_unit = lengths.filled(durations, clock).unit
    instance = _shop(found, options, jobs, clock, work_unit, ledger)
    return _with_fixed_table(Draft(instance, None, None, np.full(len(instance.machine), np.nan), work_unit), fixed)


def _listed(route: object) -> object:
    return list(route) if isinstance(route, Iterator) else route


def shop_of_jobs(found: Arguments, options: Arguments, ledger: Ledger) -> Instance:
    """The instance from `found`, the plain arguments of a caller or a benchmark file, whose times have no unit."""
    if options.get("routings") is not None:
        raise InputError("routings go with a table of orders, and these jobs have their operations already")
    jobs = found["jobs"]  # they may be read once for each length of day, so none may stay an iterator
    if isinstance(jobs, Mapping):
        jobs = {name: _listed(route) for name, route in jobs.items()}
    elif isinstance(jobs, Iterable):
        jobs = list(map(_listed, jobs))
    return _finished(partial(_draft_of_jobs, found | {"jobs": jobs}), given_only(options), ledger)


def _read(given: object, routings: object, ledger: Ledger) -> _Tables:
    if routings is None:
        table = ledger.read(given, LAYOUTS, command="sequence")
    elif pair := paired_tables(given, routings):
        table = melted_pair(pair, ledger)
    else:
        return _Tables(*joined_tables(given, routings, ledger))
    return _Tables(table, table, list(range(len(table))))


def _job_names(table: Table) -> list[Hashable]:
    is_a_row_of_headers = table.row_noun == "column" and MACHINE.rank(table.find(JOB)) is not None
    return table.cells(JOB) if is_a_row_of_headers else table.labels(JOB)[0]  # headers stay text


def _by_job(tables: _Tables, order_names: list[Hashable], numbers: Mapping[Field, Quantity], clock: Clock) -> Arguments:
    """The arguments that go by job: its fields and its family."""
    orders, found = tables.orders, {}
    for field, own in numbers.items():
        values = own.values.tolist() if orders.has(field.column) else ()
        found[field.option] = one_by_name(orders, order_names, values, f"job {{}} has a second {field.column.purpose}")
        if own.is_clock and clock.first_day is None and (own.values < numbers[RELEASE_TIME].values).any():
            warn(f"{own.where} has a time of day before the job's release; if it is on the next day, write dates")
    table, owners = (orders, range(len(orders))) if orders.has(FAMILY) else (tables.operations, tables.order_rows)
    if table.has(FAMILY):
        rows = [row for row, cell in enumerate(table.cells(FAMILY)) if cell is not None]
        named, names = table.only(rows), [order_names[owners[row]] for row in rows]
        found["family"] = one_by_name(named, names, named.labels(FAMILY)[0], "job {} has a second family")
    return found


def _pools(table: Table, ledger: Ledger) -> dict[Hashable, float]:
    """The number of identical machines in each pool that the table counts."""
    counts = table.numbers(POOL, blank=np.nan)
    counted = table.only(np.flatnonzero(~np.isnan(counts)).tolist())
    pools = one_by_name(
        counted, counted.labels(MACHINE)[0], counts[~np.isnan(counts)].tolist(), "machine {} has a second count"
    )
    is_told = ledger.told.headers_for(POOL, ()) is not None or "machine" in table.header(POOL).words
    if not is_told and max(pools.values(), default=0) > max(len(table), 10):
        how = 'confirm that with columns={"count": ...} or --column count=...'
        warn(f"{table.name}: {table.find(POOL)!r} is taken as the number of like machines; {how}")
    return pools


def _rows_of_options(instance: Instance, sources: list[int]) -> Array:
    """The table's row for each option. The members of a pool share the row that names it."""
    pools = instance.operation_of * len(instance.pools) + instance.pool_of[instance.machine]
    return np.array(sources, np.int64)[np.cumsum(np.diff(pools, prepend=-1) != 0) - 1]


def _notes(tables: _Tables, rows: Array, ledger: Ledger) -> dict[Hashable, Array]:
    """The descriptive columns of the orders and of the operations, given each option's row."""
    table, orders = tables.operations, tables.orders
    notes = descriptive_cells(orders, np.array(tables.order_rows)[rows], ledger)
    for header, cells in descriptive_cells(table, rows, ledger).items() if orders is not table else ():
        if header not in (table.find(PART), table.find(ORDER)) or header not in notes:
            notes[f"{header} (operation)" if header in notes else header] = cells
    return notes


def _summed_waits(
    waits: list[tuple[Quantity, bool]], rows: int, lengths: Lengths, clock: Clock, work_unit: Unit | None
) -> tuple[Array, Array]:
    """Each row's wait by the clock, and its wait in working time."""
    elapsed, working = np.zeros(rows), np.zeros(rows)
    for wait, is_working in waits:
        if is_working:
            working += wait.to(work_unit).filled(0)
        else:
            elapsed += lengths.filled(wait, clock, is_elapsed=True).to(clock.unit).filled(0)
    return elapsed, working


def _draft_of_table(given: object, options: Arguments, lengths: Lengths, ledger: Ledger) -> Draft:
    tables, options = _read(given, options.get("routings"), ledger), dict(options)
    table, orders = tables.operations, tables.orders
    warn_of_rules_left_behind(ledger.proposals[0].table, options)
    order_names = _job_names(orders)
    names, jobs = [order_names[row] for row in tables.order_rows], Labels.distinct(order_names, "job")
    fixed = read_fixed(options["fixed"], ledger) if "fixed" in options else None

    work = [lengths.filled(table.quantity(column, blanks=True)) for column in (DURATION, SETUP)]
    waits = [lengths.wait_in(table, header) for column in (WAIT, WORKING_WAIT) for header in table.find_all(column)]
    numbers = {field: field.read(orders) for field in JOB_FIELDS}
    dates = {field.option: own for field, own in numbers.items() if field.is_a_moment}
    others = [when for each in (table, fixed) if each is not None and has_progress(each) for when in moments_in(each)]
    dayfirst = orders.dayfirst if options.keys() & {"start", *dates} else None
    times, clock = on_the_shop_clock([*work, *(wait for wait, _ in waits)], dates, others, options, jobs, dayfirst)
    numbers |= zip((field for field in JOB_FIELDS if field.is_a_moment), times)
    # A plan's own days are elapsed ones, but its set-ups are given again as they were first written.
    is_a_plan = table.has(ENDED) and "setups" in options
    work_unit = lengths.filled(Quantity(np.ones(1), None, "each set-up") if is_a_plan else work[0], clock).unit
    durations, setups = (each.to(work_unit) for each in work)
    elapsed, working = _summed_waits(waits, len(table), lengths, clock, work_unit)

    found = _by_job(tables, order_names, numbers, clock)
    found["jobs"], sources = _routes(table, names, durations.values, setups.filled(0), elapsed + working)
    if table.has(POOL):
        found["machines"] = _pools(table, ledger)
    instance = _shop(found, options, jobs, clock, work_unit, ledger)
    rows = _rows_of_options(instance, sources)
    steps = np.fromiter(table.labels(STEP)[0], object)[rows[instance.first_option[:-1]]] if table.has(STEP) else None
    instance = replace(instance, steps=steps, notes=_notes(tables, rows, ledger))

    needs, progress, remaining = None, None, np.full(len(rows), np.nan)
    if waits or any(map(table.has, FLOOR)):
        operators, setters = ([pools[row] for row in rows] for pools in operators_in(table))
        needs = OptionNeeds(operators, setters, elapsed[rows], working[rows])
    if has_progress(table):
        progress = by_operation(progress_in(table, clock, instance.start), instance, rows)
        remaining = time_remaining(table, progress, instance, work_unit)
    return _with_fixed_table(Draft(instance, needs, progress, remaining, work_unit), fixed)


def shop_of_table(given: object, options: Arguments, ledger: Ledger) -> Instance:
    """The instance from a table in any layout, with a second one if `options` has routings."""
    return _finished(partial(_draft_of_table, given), own_options(given) | given_only(options), ledger)
