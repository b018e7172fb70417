"""A table of orders and one of routings, as an ERP system exports them, joined into a list of operations."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.tables.grid import Grid
from ...common.tables.headers import NAMING, Column, Rank
from ...common.tables.layouts import Evidence, Layout, Proposal, Told
from ...common.tables.ledger import Ledger
from ...common.tables.matching import completed, header_row, matched, with_blanks_filled
from ...common.tables.relevance import could_matter_to_shops
from ...common.tables.table import Table
from ...common.tables.tasks import DURATION
from ...common.units.clocks import folded
from ...common.units.units import MOMENT
from ...common.values.labels import listed
from .columns import (
    ALTERNATIVE,
    BASE_QUANTITY,
    DUE,
    FAMILY,
    FLOOR,
    JOB,
    JOB_NUMBERS,
    JOB_WEIGHT,
    MACHINE,
    ORDER,
    PART,
    POOL,
    PRIORITY,
    PROGRESS,
    QUANTITY,
    SETUP,
    SPARE_MACHINE,
    STATUS,
    STEP,
)
from .floor_columns import WorkState, state_named, with_floor_checked
from .operation_layouts import (
    batch_times,
    pieces_timed,
    repeated_step_warning,
    step_header,
    step_keys,
    with_alternatives_checked,
    with_colons_checked,
    with_stages_as_machines,
)

_ORDER_STATUS = Column("status of each order", "order_status status", also="state", extra="job order system")
_NAME_OF_STEP = Column("", "operation op text activity process", extra="name code short text operation op")
_URGENCIES = (
    "low niedrig c",
    "normal medium standard regular mittel b",
    "high hoch a",
    "urgent rush critical hot dringend",
)


# What ERP systems call things. In a table of another kind, these headers could mean something else.
_IN_ORDERS = {
    DUE: Column(
        "",
        "required_date need_date want_date",
        "finish_date end_date ending_date ship_date endtermin",
        "basic order scheduled time",
        dimension=MOMENT,
    ),
}
_IN_ROUTINGS = {
    PART: Column("", "routing_no routing_id routing_number routing_code"),
    STEP: Column("", "opr_seq opr_no operation_activity activity"),
    MACHINE: Column("", "resource_group resource_grp machine_group", extra=NAMING),
    DURATION: Column("", "prod production labor labour", extra="time", dimension="time", per=DURATION.per),
    SETUP: Column("", "set setting", extra="time", dimension="time"),
}


def _by_erp_names(layout: Layout, grid: Grid, told: Told, names: Mapping[Column, Column]) -> Proposal:
    """Matches the layout's columns, falling back on the ERP synonyms in `names` for any that is not named."""
    cut = grid.under(header_row(layout, grid, told))
    proposal, table = Proposal.of(layout, cut, told), cut.table
    for column, synonyms in names.items():
        named = [header for header in table.columns if column.fits(header, Rank.SYNONYM)]
        named = [header for header in named if column != STEP or step_keys(table, header) is not None]
        is_named = named or told.headers_for(column, layout.columns)
        headers = [header for header in synonyms.among(proposal.free) if not told.names(header)]
        if not is_named and len(headers) == 1 and (column.dimension != "time" or table.is_numeric(headers[0])):
            proposal = proposal.using(headers, column, Evidence.NAMED)
    if not proposal.table.has(PART) and not PART.among(table.columns) and not told.headers_for(ORDER, layout.columns):
        proposal = proposal.using(ORDER.among(proposal.free)[:1], ORDER, Evidence.NAMED)  # and not the order of steps
    return matched(layout, cut, told, proposal)


def _as_orders(layout: Layout, grid: Grid, told: Told) -> Proposal:
    return completed(_by_erp_names(layout, grid, told, _IN_ORDERS), told)


def _as_routings(layout: Layout, grid: Grid, told: Told) -> Proposal:
    proposal = _by_erp_names(layout, grid, told, _IN_ROUTINGS)
    if proposal.table.has(PART) and not told.headers_for(ORDER, layout.columns):
        # A weak match, such as "id", is only the row's own number.
        proposal = proposal.leaving(h for h in proposal.table.find_all(ORDER) if ORDER.rank(h) == Rank.WEAK)
    proposal = with_stages_as_machines(completed(proposal, told), told)
    if proposal.lacking or proposal.fault:
        return proposal
    table = proposal.table
    if table.has(STEP) and step_keys(table, STEP) is None:
        why = None if _NAME_OF_STEP.rank(table.find(STEP)) is not None else "its cells cannot be put in order"
        proposal = proposal.leaving([table.find(STEP)], why)
    is_text = (header for header in proposal.free if not table.is_numeric(header))
    proposal = proposal.leaving(header for header in is_text if _NAME_OF_STEP.rank(header) is not None)
    key = table.find(ORDER if table.has(ORDER) else PART)
    proposal = with_alternatives_checked(proposal, key)
    by_job = proposal.using([key], JOB, Evidence.NAMED)
    if proposal.table.has(STEP) and (doubt := repeated_step_warning(by_job)):
        proposal = proposal.assuming(doubt, told)
    if not table.has(ORDER):
        is_all_open = {state_named(cell) for cell in table.cells(STATUS)} <= {WorkState.OPEN, WorkState.BLANK}
        for column in PROGRESS:
            why = None if column == STATUS and is_all_open else "the routings are by part, so it names no order"
            proposal = proposal.leaving(table.find_all(column), why)
    return with_floor_checked(with_colons_checked(proposal))


ORDERS = Layout(
    "orders",
    "with --routings: a row for each order, with its part",
    ((PART, ORDER),),
    (QUANTITY, *JOB_NUMBERS, PRIORITY, FAMILY, _ORDER_STATUS),
    "order,part,customer,quantity,release,due,priority\nWO-1,axle,Acme,20,2026-03-02 07:00,2026-03-03 15:00,high\n"
    "WO-2,gear,Borg,10,2026-03-02 07:00,2026-03-04 12:00,normal\n"
    "WO-3,axle,Borg,5,2026-03-03 07:00,2026-03-04 12:00,low\n",
    propose=_as_orders,
)
ROUTINGS = Layout(
    "routings",
    "for --routings: a row for each operation of each part",
    ((PART, ORDER), MACHINE, DURATION),
    (STEP, ALTERNATIVE, SPARE_MACHINE, POOL, SETUP, BASE_QUANTITY, FAMILY, *FLOOR, *PROGRESS),
    "part,step,machine,setup (h),run (h per piece),setup operator,wait after (h)\naxle,10,saw,0.25,0.05,,\n"
    "axle,20,lathe,1,0.2,setter,\naxle,30,paint,0.5,0.05,,12\ngear,10,saw,0.25,0.1,,\ngear,20,mill,1.5,0.6,setter,\n",
    propose=_as_routings,
    picks={STEP: step_header},
    relevance=could_matter_to_shops,
)


def _join_key(cell: object) -> str:
    """A part or order number in a form for matching, since one export writes 000417 or 417.0 for another's 417."""
    text = folded(cell).removesuffix(".0")
    return (text.lstrip("0") or "0") if text.isdigit() else text


def _open_orders(orders: Table) -> Table:
    cells = orders.cells(_ORDER_STATUS)
    states = [state_named(cell) for cell in cells]
    doubtful = dict.fromkeys(
        cell for cell, state in zip(cells, states) if state not in (WorkState.BLANK, WorkState.OPEN, WorkState.DONE)
    )
    if doubtful:
        warn(f"{orders.name}: orders whose status is {listed(map(repr, doubtful), 5)} are planned like any other")
    kept = [row for row, state in enumerate(states) if state != WorkState.DONE]
    if not kept:
        raise InputError(f"{orders.name}: every order is done, so there is nothing to plan")
    return orders.only(kept)


def _job_names(orders: Table) -> list[Hashable]:
    """A job name for each row: its order number, or else its part, with /1, /2, ... where those repeat."""
    names = orders.labels(ORDER if orders.has(ORDER) else PART)[0]
    counts, seen = Counter(names), Counter[Hashable]()
    rows = Counter(zip(*(map(str, cells) for cells in orders.columns.values())))
    if max(rows.values()) > 1:
        warn(f"{orders.name} has the same row more than once; each is taken as an order of its own")
    numbered: list[Hashable] = []
    for name in names:
        seen[name] += 1
        numbered.append(name if counts[name] == 1 else f"{name}/{seen[name]}")
    return numbered


def _weights(orders: Table, is_confirmed: bool) -> list[float]:
    """Job weights from priorities. A number is a rank, lowest first; each named level doubles the weight."""
    if orders.is_numeric(PRIORITY):
        ranks = orders.numbers(PRIORITY, blank=np.nan)
        ranks = np.nan_to_num(ranks, nan=np.nanmax(ranks, initial=0))
        weights = len(np.unique(ranks)) - np.unique(ranks, return_inverse=True)[1]
        if weights.max() > 1 and not is_confirmed:
            header = orders.find(PRIORITY)
            warn(
                f"{orders.name}: {header!r} is taken as a rank, with {ranks.min():g} the most urgent and of weight "
                f'{weights.max()}. Confirm that with columns={{"priority": {header!r}}} or --column priority=...; '
                "if a greater number is more urgent, say weight in place of priority"
            )
        return list(weights.tolist())
    levels = {word: 2.0**level for level, words in enumerate(_URGENCIES) for word in words.split()}
    cells = [folded("normal" if cell is None else cell) for cell in orders.cells(PRIORITY)]
    for row in (row for row, cell in enumerate(cells) if cell not in levels):
        raise InputError(
            f"{orders.cell(row, PRIORITY)} is {cells[row]!r}; a priority is a number, or low, normal, high or urgent. "
            'To plan without it, say columns={"ignore": ...} or --column ignore=...'
        )
    return [levels[cell] for cell in cells]


def _pieces(operations: Table, orders: Table, ledger: Ledger) -> float | Array | None:
    """How many pieces the routings' times are for; None if they stand for a whole order."""
    header, said = operations.find(DURATION), operations.header(DURATION)
    pieces = (
        operations.numbers(BASE_QUANTITY, blank=1)
        if operations.has(BASE_QUANTITY)
        else pieces_timed(operations, header)
    )
    if not orders.has(QUANTITY):
        if pieces is not None:
            how = 'name one with columns={"quantity": ...} or --column quantity=...'
            warn(f"{operations.name}: {header!r} is taken as it stands, since the orders have no quantity; {how}")
        return None
    if pieces is None:
        if said.per is not None or {"total", "batch", "lot"} & set(said.words):
            ledger.set_aside(orders, QUANTITY)
            return None
        if operations.has(ORDER):
            why = f"{header!r} is taken as the time of the whole quantity; if it is for one, add 'per piece'"
            ledger.set_aside(orders, QUANTITY, why)
            return None
        how = "to say which, add 'per piece' or 'per order' to its header"
        warn(f"{operations.name}: {header!r} is taken as the time of one piece, and not of a whole order; {how}")
        pieces = 1.0
    for row in np.flatnonzero(np.asarray(pieces) == 0):
        raise InputError(f"{operations.cell(row, BASE_QUANTITY)} is 0; it must be more")
    return pieces


def _routing_rows(orders: Table, routings: Table) -> list[list[int]]:
    """For each order, its rows in the routings, joined on the order number, the part or both."""
    shared = [column for column in (ORDER, PART) if orders.has(column) and routings.has(column)]
    if not shared:
        shared = [PART] if routings.has(PART) else [ORDER]
        named = {*map(_join_key, routings.cells(shared[0]))}
        own = next(column for column in (ORDER, PART) if orders.has(column))
        if not named.issuperset(map(_join_key, orders.cells(own))):
            orders.require(shared[0])
        keys = [[_join_key(cell) for cell in orders.cells(own)]]
    else:
        keys = [[_join_key(cell) for cell in orders.labels(column)[0]] for column in shared]
    rows_of = defaultdict(list)
    for row, key in enumerate(
        zip(*(map(_join_key, with_blanks_filled(routings, column).labels(column)[0]) for column in shared))
    ):
        rows_of[key].append(row)
    wanted = list(zip(*keys))
    lacking = [row for row, key in enumerate(wanted) if key not in rows_of]
    if lacking:
        cells = orders.cells(shared[-1] if orders.has(shared[-1]) else next(c for c in (ORDER, PART) if orders.has(c)))
        missing = listed(dict.fromkeys(repr(cells[row]) for row in lacking), 8)
        raise InputError(f"{orders.row(lacking[0])}: {routings.name} has no operations for {missing}")
    return [rows_of[key] for key in wanted]


def _holds_operations(given: object) -> bool:
    return any(
        DURATION.among(top) and (MACHINE.among(top) or STEP.among(top)) for top in Grid.of(given, "a table").top()
    )


def _warn_of_jobs_left_out(orders: Table, routings: Table) -> None:
    """Routings by part are a catalogue, but those by job are work to be done."""
    if orders.has(ORDER) and routings.has(ORDER) and not routings.has(PART):
        known = set(map(_join_key, orders.cells(ORDER)))
        if others := dict.fromkeys(
            job for job in routings.cells(ORDER) if job is not None and _join_key(job) not in known
        ):
            warn(f"{orders.name} has no row for {listed(map(repr, others), 5)}, whose operations are left out")


def joined_tables(given: object, routings: object, ledger: Ledger) -> tuple[Table, Table, list[int]]:
    """The operations of all open orders, those orders, and each operation's order. Both tables gain a job column."""
    if _holds_operations(given) and not _holds_operations(routings):
        given, routings = routings, given
    all_orders = ledger.read(given, (ORDERS,), "the table of orders", "sequence")
    orders = _open_orders(all_orders)
    routings_read = ledger.read(routings, (ROUTINGS,), "the table of routings", "sequence")
    names, rows = _job_names(orders), _routing_rows(orders, routings_read)
    _warn_of_jobs_left_out(all_orders, routings_read)
    order_rows = [order for order, own in enumerate(rows) for _ in own]
    operations = routings_read.only([row for own in rows for row in own])
    pieces = _pieces(operations, orders, ledger)
    quantities = {} if pieces is None else {QUANTITY: orders.numbers(QUANTITY)[order_rows]}
    times = batch_times(operations.with_columns(quantities), DURATION, pieces)
    operations = operations.with_columns({operations.find(DURATION): times, JOB: [names[row] for row in order_rows]})
    derived: dict[Hashable, object] = {JOB: names}
    if orders.has(PRIORITY) and orders.has(JOB_WEIGHT):
        ledger.set_aside(orders, PRIORITY)
    elif orders.has(PRIORITY):
        is_confirmed = ledger.told.headers_for(PRIORITY, ORDERS.columns) is not None
        derived[JOB_WEIGHT] = np.array(_weights(orders, is_confirmed), float)
    return operations, orders.with_columns(derived), order_rows
