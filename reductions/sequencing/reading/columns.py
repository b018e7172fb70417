"""The columns of a shop's tables with the headers that name them, and words that tell jobs from machines.

A number for each job is one of `JOB_FIELDS`, from which it is read, overlaid, validated and written back. Any other
column is listed in a layout (`operation_layouts.py`, `order_tables.py`), read in `tables.py` and written in `tidy.py`.
"""

import math
import re
from collections.abc import Hashable, Iterable

from ...common.tables.fields import Field
from ...common.tables.headers import NAMING, Column, Holds, parsed_header
from ...common.units.units import MOMENT

JOB = Column(
    "job",
    "job job_id job_name part product",
    also="order work_order wo production_order shop_order lot item auftrag commande auftragsnr job_order mo",
    extra=NAMING + " job customer",
    weak="batch task id name j ticket",
    names_rows=True,
)
MACHINE = Column(
    "machine",
    "machine machine_id machine_name resource station workstation work_centre work_center",
    also="workcentre workcenter wc mc equipment work_station processor maschine máquina arbeitsplatz",
    extra=NAMING + " eligible",
    weak="line cell",
    holds=Holds.LABELS,
)
STEP = Column(
    "order of a job's operations",
    "step operation op sequence seq position",
    also="oper opn stage routing arbeitsgang vorgang",
    extra=NAMING + " operation op step sequence seq order index routing process",
    weak="order",
)
RELEASE = Column(
    "release time",
    "release release_time release_date ready ready_time",
    also="released available arrival arrives earliest earliest_start not_before start_after r rj",
    extra="time date from job material on",
    dimension=MOMENT,
)
QUANTITY = Column(
    "number of pieces",
    "quantity",
    also="qty pieces pcs units batch_size lot_size menge stückzahl auftragsmenge",
    extra="order job no number lot batch ordered prod production target make produce to",
)
DUE = Column(
    "due date",
    "due",
    also="promised promise required_by needed_by d dj termin liefertermin",
    extra="date time by day delivery req order",
    weak="delivery",
    dimension=MOMENT,
)
DEADLINE = Column(
    "deadline", "deadline", also="must_finish_by latest_finish not_after", extra="hard date time", dimension=MOMENT
)
JOB_WEIGHT = Column(
    "weight",
    "weight",
    also="w wj importance penalty late_fee",
    extra="job priority tardiness late lateness j",
    dimension="money",
    per=".*",
)
SETUP = Column(
    "set-up time",
    "setup",
    also="changeover change_over rüstzeit",
    extra="time duration",
    dimension="time",
    per="batch|lot|job|order",
)
FAMILY = Column(
    "family of each job", "family", also="setup_group setup_class", extra="product job part setup " + NAMING
)
POOL = Column(
    "number of like machines",
    "count",
    also="machine_count machines_available pool_size parallel",
    extra="machine no number",
    verbatim="no_of_machines number_of_machines num_machines n_machines",
)
ALTERNATIVE = Column(
    "number of each choice of machine", "alternative", also="alt option choice", extra=NAMING + " machine"
)
_SPARE_WORDS = "alternative alternate alt backup spare substitute fallback".split()
SPARE_MACHINE = Column(
    "other machine that can do an operation",
    "alternative_machine",
    also=" ".join(f"{word}_{name}" for word in _SPARE_WORDS for name in f"{MACHINE.names} {MACHINE.also}".split()),
    extra=NAMING,
    several=True,
)
OPERATOR = Column(
    "operator or tool that an operation needs",
    "operator",
    also="worker labour_pool labor_pool labour_class labor_class bediener",
    extra=NAMING + " pool group skill type class run tool",
)
SETTER = Column(
    "operator or tool that a set-up needs",
    "setup_operator setter",
    also="setup_by setup_worker setup_crew setup_labour_class setup_labor_class einrichter",
    extra=NAMING + " pool group skill type class",
)
WAIT = Column(
    "wait after each operation",
    "wait wait_after",
    also="waiting_after delay_after lag_after move transfer transport transit drying cooling curing outside_lead "
    "liegezeit transportzeit",
    extra="time after operation op business",
    dimension="time",
    several=True,
    is_elapsed=True,
)
STATUS = Column("status of each operation", "status", also="state progress", extra="operation op oper step")
IS_FIXED = Column("mark of a fixed operation", "fixed", also="locked frozen pinned fix lock")
FIXED_START = Column(
    "start of an operation that is fixed or under way",
    "fixed_start actual_start",
    also="started locked_start frozen_start pinned_start",
    extra="time date on",
    dimension=MOMENT,
)
PLANNED_START = Column(
    "start of an operation that has a status", "start", extra="time date scheduled", dimension=MOMENT
)
FIXED_MACHINE = Column("machine of a fixed operation", "fixed_machine", also="actual_machine assigned_machine")
REMAINING = Column(
    "time left of an operation under way", "remaining", also="time_left", extra="time run", dimension="time"
)
FLOOR = (OPERATOR, SETTER, WAIT)
PROGRESS = (STATUS, IS_FIXED, FIXED_START, PLANNED_START, FIXED_MACHINE, REMAINING)

# These occur only in the tables of orders and of routings, or in an earlier plan.
ORDER = JOB._replace(
    names="job job_id job_name",
    also=JOB.also.replace(" item ", " ") + " prod_order manufacturing_order jobnum fertigungsauftrag",
    weak="batch ticket id no name reference",
    names_rows=False,
)
PART = Column(
    "part that is made",
    "part product item",
    also="article artikel sku stock_code partnum teil sachnummer",
    extra=NAMING,
    weak="material material_no material_number materialnummer routing routing_no routing_id route model",
    holds=Holds.LABELS,
)
PRIORITY = Column(
    "priority of each order", "priority", also="prio urgency priorität", extra="order job code class level"
)
BASE_QUANTITY = Column("number of pieces that a time is for", "base_quantity", also="base_qty per_qty basismenge")
SETUP_BEGAN = Column("start of each set-up", "setup_start", dimension=MOMENT)
ENDED = Column("end of each operation", "end", dimension=MOMENT)
WORKING_WAIT = Column("wait in working time", "working_wait", dimension="time")

# Each option is also the name of the instance's array.
JOB_FIELDS = (
    RELEASE_TIME := Field(RELEASE, "release", 0),
    Field(DUE, "due", math.inf, may_be_negative=True),
    Field(DEADLINE, "deadline", math.inf),
    Field(JOB_WEIGHT, "weight", 1),
)
JOB_NUMBERS = tuple(field.column for field in JOB_FIELDS)
DATES = tuple(field.column for field in JOB_FIELDS if field.is_a_moment)
BY_JOB = (*JOB_NUMBERS, FAMILY, QUANTITY, SETUP)

# A column with one of these words holds something other than the times of a machine.
OTHER_AMOUNTS = frozenset(
    """due deadline priority weight setup changeover total sum cost price start finish end late profit revenue margin
    penalty qty quantity copy score rank rating ranking pricing weighting earning saving remaining waiting amount size
    slack completion flow tardiness lateness date value""".split()
)
_JOBS = frozenset("job j order part product item lot batch task wo book auftrag".split())
_MACHINES = frozenset(
    """machine m mc mach wc station workstation stage process processor operation op centre center cell line step
    maschine saw lathe mill drill grind grinder press oven furnace paint weld welder cut cutter laser cnc bend brake
    punch polish sand wash dry dryer pack assembly assemble inspection inspect test print printer bind sew iron mix
    mixer bake fill turn bore deburr coat plate prep treat router shaper planer kiln dye fabrication
    fold prime cure trim stitch laminate glue rivet solder form cast forge heat clean rinse label seal""".split()
)


def _kind_of(name: Hashable) -> Column | None:
    """`JOB` or `MACHINE`, if the name's words suggest one."""
    words = [word for word in parsed_header(str(name)).words if not word.isdigit()]
    if not words or len(str(name)) == 1 or OTHER_AMOUNTS.intersection(words):
        return None
    if words[0] in _JOBS:
        return JOB
    is_a_machine = _MACHINES.intersection(words) or any(re.fullmatch(r"[a-z]{3,}ing", word) for word in words)
    return MACHINE if is_a_machine else None


def are_machines(names: Iterable[Hashable]) -> list[bool]:
    """Whether each name sounds like a machine's, as `M2`, `Lathe` and `Sewing` do."""
    return [_kind_of(name) is MACHINE for name in names]


def are_jobs(names: Iterable[Hashable]) -> list[bool]:
    """Whether each name sounds like a job's, as `J1` and `Order 17` do."""
    return [_kind_of(name) is JOB for name in names]
