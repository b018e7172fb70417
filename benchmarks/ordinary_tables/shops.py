"""Tables of jobs and machines."""

from functools import partial

from .drawing import Case, Draw, text_of

Jobs = dict[str, list[tuple[str, float]]]
_DURATION = "duration|time|processing time|duration (h)"
# As the header of a column of times, each of these says something else than a machine or a job.
_OF_A_JOB = (
    "Start End Finish Time Total Duration Due Weight Setup Release Job Task Machine Step Name Order Cost "
    "Hours Day min h s km kg Miles"
)


def _jobs(draw: Draw, most: int = 60) -> Jobs:
    names, machines = draw.names(draw.size(1, most), "job"), draw.names(draw.size(2, 8), "machine")
    times = draw.matrix(len(names), len(machines))
    return {name: list(zip(draw.shuffled(machines), row)) for name, row in zip(names, times)}


def _listing(draw: Draw, jobs: Jobs, job: str = "job") -> str:
    rows = [(name, step + 1, *operation) for name, route in jobs.items() for step, operation in enumerate(route)]
    return draw.listing([job, "step|operation", "machine", _DURATION], rows)


def _operations(draw: Draw) -> Case:
    jobs = _jobs(draw)
    if draw.random() < 0.5:
        return Case("read_job_shop", {"path": _listing(draw, jobs)}, {"jobs": jobs})
    rows = [(name, *operation) for name, route in jobs.items() for operation in route]
    return Case("read_job_shop", {"path": draw.listing(["job", "machine", _DURATION], rows)}, {"jobs": jobs})


def _one_machine(draw: Draw) -> Case:
    names = draw.names(draw.size(), "job")
    times, due = (dict(zip(names, draw.amounts(len(names), most))) for most in (99, 900))
    rows = [(name, times[name], due[name]) for name in names]
    text = draw.listing(["job", "duration|processing time", "due"], rows)
    facts = {"times of jobs": {name: [time] for name, time in times.items()}, "due": due}
    return Case("read_job_shop", {"path": text}, facts, {"objective": "weighted_tardiness"})


def _flow_shop(draw: Draw, *, is_across: bool) -> Case:
    names = draw.names(
        draw.size(2), "job", but=f"{_OF_A_JOB} Capacity" if is_across else "Total Job Machine Time Duration"
    )
    machines = draw.names(draw.size(2, 8), "machine", but=_OF_A_JOB)
    times = draw.matrix(len(names), len(machines))
    if is_across:
        text = draw.grid("machine|Machine", machines, names, zip(*times))
    else:
        text = draw.grid("job|Job", names, machines, times)
    jobs = {name: list(zip(machines, row)) for name, row in zip(names, times)}
    # Only their names can show that the columns under a corner "job" are machines.
    return Case("read_job_shop", {"path": text}, {"jobs": jobs}, is_a_guess=not is_across and draw.style != "codes")


def _routes(draw: Draw) -> Case:
    jobs = _jobs(draw)
    steps = range(1, len(next(iter(jobs.values()))) + 1)
    top = ["job", *(f"{word} {step}" for step in steps for word in ("machine", "time"))]
    rows = [[name, *(cell for operation in route for cell in operation)] for name, route in jobs.items()]
    return Case("read_job_shop", {"path": text_of([top, *rows])}, {"jobs": jobs})


def _orders_and_routings(draw: Draw) -> Case:
    parts = _jobs(draw, 10)
    orders = {name: draw.choice(list(parts)) for name in draw.names(draw.size(), "order")}
    files = {"path": draw.listing(["order", "part"], orders.items()), "routings": _listing(draw, parts, "part")}
    return Case("read_job_shop", files, {"jobs": {name: parts[part] for name, part in orders.items()}})


def _plan(draw: Draw) -> Case:
    jobs, rows, now = _jobs(draw), [], 0.0
    for name, route in jobs.items():
        for step, (machine, time) in enumerate(route):
            rows.append((name, step, machine, now, time, round(now + time, 1), "" if rows else "fixed"))
            now = round(now + time, 1)
    text = text_of([["job", "operation", "machine", "start", "duration", "end", "status"], *rows])
    return Case("read_job_shop", {"path": text}, {"jobs": jobs, "fixed start": {next(iter(jobs)): 0}})


def _fixed(draw: Draw) -> Case:
    jobs = _jobs(draw)
    starts = {name: 100 * (at + 1) for at, name in enumerate(list(jobs)[: draw.size()])}
    fixed = draw.listing(["job", "step", "status", "start"], [(name, 1, "fixed", at) for name, at in starts.items()])
    return Case("read_job_shop", {"path": _listing(draw, jobs), "fixed": fixed}, {"jobs": jobs, "fixed start": starts})


def _setups(draw: Draw, *, as_square: bool) -> Case:
    names = draw.names(draw.size(2, 20), "job")
    times = [[0 if a == b else draw.randint(1, 30) for b in names] for a in names]
    setups = [(a, b, time) for a, row in zip(names, times) for b, time in zip(names, row) if time]
    files = {
        "path": draw.listing(["job", "machine", "duration"], [(name, "press", draw.randint(1, 99)) for name in names]),
        "setups": draw.grid("|from/to", names, names, times)
        if as_square
        else draw.listing(["from", "to", "setup"], setups),
    }
    return Case("read_job_shop", files, {"setups": set(setups)})


def _machines_of(jobs: Jobs) -> list[str]:
    return [machine for machine, _ in next(iter(jobs.values()))]


def _breaks(draw: Draw) -> Case:
    jobs = _jobs(draw, 10)
    rows = [(machine, draw.randint(1, 50), draw.randint(51, 99)) for machine in _machines_of(jobs)]
    files = {"path": _listing(draw, jobs), "breaks": draw.listing(["machine", "start", "end"], rows)}
    return Case("read_job_shop", files, {"jobs": jobs, "breaks": {machine: [span] for machine, *span in rows}})


def _shifts(draw: Draw, *, layout: str) -> Case:
    machines = draw.names(draw.size(2, 8), "machine")
    hours = {machine: (f"0{draw.randint(5, 9)}:00", f"{14 + at}:30") for at, machine in enumerate(machines)}
    if layout == "shifts":
        shifts = draw.listing(["machine", "days", "start", "end"], [(m, "Mon-Fri", *span) for m, span in hours.items()])
    elif layout == "shift-texts":
        shifts = draw.listing(["machine", "shifts"], [(m, f"Mon-Fri {'-'.join(span)}") for m, span in hours.items()])
    else:
        rows = [(machine, *["-".join(span)] * 5) for machine, span in hours.items()]
        shifts = draw.listing(["machine", "Mon", "Tue", "Wed", "Thu", "Fri"], rows)
    operations = draw.listing(["job", "machine", "duration (h)"], [("axle", machine, 2) for machine in machines])
    days = ["mon", "tue", "wed", "thu", "fri"] if layout == "shift-week" else ["Mon-Fri"]
    facts = {"shifts": {name: [f"{day} {'-'.join(span)}" for day in days] for name, span in hours.items()}}
    return Case("read_job_shop", {"path": operations, "shifts": shifts}, facts, {"start": "2026-03-02 00:00"})


GENERATORS = {
    "sequencing/operations": _operations,
    "sequencing/one-machine": _one_machine,
    "sequencing/jobs-down": partial(_flow_shop, is_across=False),
    "sequencing/jobs-across": partial(_flow_shop, is_across=True),
    "sequencing/routes": _routes,
    "sequencing/orders": _orders_and_routings,
    "sequencing/routings": _orders_and_routings,
    "sequencing/plan": _plan,
    "sequencing/fixed": _fixed,
    "sequencing/setup-pairs": partial(_setups, as_square=False),
    "sequencing/setup-square": partial(_setups, as_square=True),
    "sequencing/breaks": _breaks,
    **{f"sequencing/{name}": partial(_shifts, layout=name) for name in ("shifts", "shift-texts", "shift-week")},
}
