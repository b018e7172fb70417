"""A schedule as a self-contained HTML report: late orders, loads, a Gantt chart and the dispatch lists.

`_Report` gives each section's figures, and `common/pages/templates/shop.html` lays them out. A new section needs both.
Figures that other outputs could use belong in `tables.py`.
"""

import datetime
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...common.pages.markup import as_text, render
from ...common.values.labels import counted
from ...common.values.records import Columns
from ..answer import Timetable
from ..instance import Instance
from ..timing import length_text
from .delays import Delays
from .gantt_parts import TimeAxis, pale_colour, rows_of_machines, short_names
from .tables import descriptive_headers, dispatch_lists, late_jobs, lateness_of, machine_loads, plan_columns

_HEADERS = {
    "setup_start": "set-up from",
    "setup": "set-up",
    "setup_operator": "set up by",
    "job_lateness": "late by",
    "wait": "wait after",
}


class _Span(NamedTuple):
    """A stretch of the time axis, in shares of the chart's width."""

    left: float
    width: float


class _Box(NamedTuple):
    """An operation, a set-up, an off-shift period or a break. `kind` has its classes in the stylesheet."""

    kind: str
    span: _Span
    job: int | None = None
    title: str = ""


def _filled(columns: Columns) -> Columns:
    return {header: cells for header, cells in columns.items() if any(map(as_text, cells))}


class _Report:
    def __init__(self, instance: Instance, plan: Timetable) -> None:
        self.instance, self.plan, self.axis = instance, plan, TimeAxis(instance, plan)
        self.columns, self.late = plan_columns(instance, plan), late_jobs(instance, plan).tolist()
        self.is_late = np.isin(np.arange(len(instance.jobs)), self.late)
        self.has_due_dates, self.order_count = np.isfinite(instance.due).any(), counted(len(instance.jobs), "order")
        self.jobs = list(zip(instance.jobs, short_names(instance), map(pale_colour, range(len(instance.jobs)))))
        self.low, self.high = self.axis([self.axis.first, self.axis.last]).tolist()
        # The descriptive columns that are constant within each job, such as its part and its customer.
        firsts = instance.first[instance.job_of]
        self.job_notes = [
            header
            for header in descriptive_headers(instance, self.columns)
            if all(cell == self.columns[header][first] for cell, first in zip(self.columns[header], firsts))
        ]

    def when(self, time: float) -> str:
        """A time as text, such as "Mon 2 Mar 07:00" if it has a date."""
        text = self.instance.clock.text(time)
        if self.instance.clock.first_day is None or not text[:4].isdigit() or " " not in text:
            return text
        date = datetime.date.fromisoformat(text[:10])
        return f"{date:%a} {date.day} {date:%b} {text[11:]}"

    def row_attributes(self, jobs: Iterable[int]) -> list[dict[str, object]]:
        """By these the script lights up a job's rows, and the stylesheet marks the late ones."""
        return [{"data-job": job, "class": "late" if self.is_late[job] else None} for job in jobs]

    def late_orders(self) -> Columns:
        instance, late = self.instance, np.array(self.late)
        columns: Columns = {"job": instance.jobs.take(late)}
        columns |= {header: [self.columns[header][at] for at in instance.first[late]] for header in self.job_notes}
        own = {
            "due": list(map(self.when, instance.due[late])),
            "ends": list(map(self.when, self.plan.completions(instance)[late])),
            "late by": [length_text(instance, time) for time in lateness_of(instance, self.plan)[late]],
            "why": Delays(instance, self.plan).explained(late),
        }
        columns |= {header + " " * (header in columns): cells for header, cells in own.items()}
        return _filled(columns)

    def loads(self) -> tuple[list[int], Columns, list[list[float]]]:
        """The machines that are used, the busiest first; their table; and their shares of work and of set-ups."""
        instance, (work, setups, available) = self.instance, machine_loads(self.instance, self.plan)
        shares = np.column_stack([work, setups]) / np.where(available > 0, available, 1)[:, None]
        order = [
            machine for machine in np.argsort(-shares.sum(axis=1), kind="stable") if work[machine] + setups[machine]
        ]
        columns: Columns = {
            "machine": instance.machines.take(order),
            "work": [length_text(instance, work[at]) for at in order],
            "set-ups": [length_text(instance, setups[at]) if setups[at] else None for at in order],
            "available": [length_text(instance, available[at]) for at in order],
            "load": [f"{shares[at].sum():.0%}" for at in order],
        }
        return order, _filled(columns) | {"": [None] * len(order)}, shares[order].tolist()  # the last is for a meter

    def _share(self, place: float) -> float:
        return (place - self.low) / (self.high - self.low or 1)

    def _span(self, left: float, right: float) -> _Span:
        return _Span(self._share(left), self._share(right) - self._share(left))

    def lanes(self) -> list[tuple[Hashable, list[_Box]]]:
        """Each machine and its boxes, in the order of the chart's rows."""
        instance, plan, axis, columns = self.instance, self.plan, self.axis, self.columns
        lanes: list[list[_Box]] = [[] for _ in instance.machines]
        ends = plan.ends(instance)
        places = axis([plan.starts, ends, plan.setup_starts, plan.setup_ends()]).T.tolist()
        for at, (job, machine) in enumerate(zip(instance.job_of.tolist(), instance.machine[plan.options].tolist())):
            step = columns["step"][at] if "step" in columns else columns["operation"][at] + 1
            span = f"{self.when(plan.starts[at])} to {self.when(ends[at])}"
            facts = [f"{instance.jobs[job]}, step {step} on {instance.machines[machine]}: {span}"]
            facts += [
                f"{header}: {columns[header][at]}"
                for header in descriptive_headers(instance, columns)
                if columns[header][at] is not None
            ]
            if instance.due[job] < np.inf:
                facts.append(f"due {self.when(instance.due[job])}" + (", late" if self.is_late[job] else ""))
            title = "; ".join(facts)
            if plan.setups[at]:
                lanes[machine].append(_Box("setup", self._span(*places[at][2:]), job, title))
            if instance.duration[plan.options[at]]:
                kind = "bar" + " late" * bool(self.is_late[job]) + " fixed" * bool(instance.fixed[at] < np.inf)
                lanes[machine].append(_Box(kind, self._span(*places[at][:2]), job, title))
        for machine, lane in enumerate(lanes):
            for kind, spans in (("off", axis.pauses(machine)), ("break", axis(instance.breaks_of(machine)))):
                lane += [_Box(kind, self._span(left, right)) for left, right in spans if right > left]
        return [(instance.machines[machine], lanes[machine]) for machine in np.argsort(rows_of_machines(instance))]

    def divisions(self) -> list[tuple[_Span, str]]:
        """The days of the time axis, or round intervals if it has fewer than two, and their names."""
        days = [(left, right, f"{date:%a} {date.day} {date:%b}") for left, right, date in self.axis.days()]
        if len(days) < 2 and not self.axis.is_folded and self.high > self.low:
            rough = (self.high - self.low) / 12
            size = (
                self.instance.clock.unit.size / 60 if self.instance.clock.is_shown and self.instance.clock.unit else 1
            )
            power = 10 ** np.floor(np.log10(rough * size)) / size
            step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * 0.999)
            days = [
                (time, time + step, self.when(time))
                for time in np.arange(np.ceil(self.low / step) * step, self.high, step)
            ]
        return [(self._span(left, right), name) for left, right, name in days]

    def due_dates(self) -> Iterator[tuple[int, float, str]]:
        """Each job that has one, with its place on the chart and its text."""
        for job, due in enumerate(self.instance.due.tolist()):
            if due < np.inf:
                yield job, min(self._share(float(self.axis(due))), 0.999), self.when(due)

    def zoom(self) -> float:
        """How many times to double the chart's width, so that about 40 typical bars fill the window."""
        lengths = self.axis(self.plan.ends(self.instance)) - self.axis(self.plan.starts)
        typical = np.median(lengths[lengths > 0]) if lengths.any() else np.inf
        return float(np.clip(np.log2(max(1e-9, (self.high - self.low) / typical / 40)), 0, 6))

    def dispatch_lists(self) -> Iterator[tuple[int, Hashable, Columns, list[int]]]:
        """Each machine's position and name, its list, and the job in each row."""
        instance, plan = self.instance, self.plan
        readable = dict(self.columns)
        suffix = "_clock" if instance.clock.is_shown else ""
        times = {
            f"start{suffix}": plan.starts,
            f"end{suffix}": plan.ends(instance),
            f"setup_start{suffix}": plan.setup_starts,
        }
        times["due"] = instance.due[instance.job_of]
        readable |= {
            name: [self.when(t) if t < np.inf else None for t in each]
            for name, each in times.items()
            if name in readable
        }
        for name in {"duration", "setup", "wait", "working wait", "job_lateness"} & readable.keys():
            readable[name] = [
                length_text(instance, time) if time > 2 * instance.grace else None for time in readable[name]
            ]
        for machine, columns in dispatch_lists(instance, plan, readable).items():
            table = _filled({_HEADERS.get(header, header): cells for header, cells in columns.items()})
            yield instance.machines.position(machine), machine, table, instance.jobs.positions(columns["job"]).tolist()


def report_of(instance: Instance, plan: Timetable | None, title: str, facts: Sequence[str]) -> str:
    return render("shop.html", title=title, facts=facts, report=None if plan is None else _Report(instance, plan))
