"""A table of operations, turned into a shop's arguments."""

from collections.abc import Hashable

import numpy as np

from ...core.errors import InputError
from ..inputs.given import Arguments
from ..inputs.table import DURATION, Column, Table

JOB = Column("job", "job job_id job_name part product")
MACHINE = Column("machine", "machine machine_id machine_name resource station workstation work_centre work_center")
STEP = Column("order of a job's operations", "step operation op sequence seq position order")
RELEASE = Column("release time", "release release_time release_date ready ready_time")


def shop_arguments(table: Table) -> Arguments:
    (names,), (machines,) = table.labels(table.require(JOB)), table.labels(table.require(MACHINE))
    durations, releases = table.numbers(table.require(DURATION)), table.optional_numbers(RELEASE, np.nan)
    step = next(iter(STEP.among(list(table.columns))), None)
    has_steps = step is not None and table.attribute(step).dtype != object
    jobs: dict[Hashable, list[tuple[Hashable, float]]] = {name: [] for name in names}
    release: dict[Hashable, float] = {}
    for row in np.argsort(table.numbers(step, negative=True), kind="stable") if has_steps else range(len(table)):
        jobs[names[row]].append((machines[row], durations[row]))
        if not np.isnan(releases[row]) and release.setdefault(names[row], releases[row]) != releases[row]:
            raise InputError(f"{table.row(row)}: job {names[row]!r} has a second release time; it can have one")
    return {"jobs": jobs, "release": release}
