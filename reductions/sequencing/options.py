"""The user's own options, laid over what a file says."""

from collections.abc import Mapping

from ..inputs.amounts import is_by_label
from ..inputs.given import Arguments
from ..inputs.labels import Labels
from ..inputs.quantities import Clock
from ..inputs.reading import Ledger
from .rule_tables import with_rule_tables

_BY_JOB = ("release", "due", "deadline", "weight", "family")


def with_options(found: Arguments, options: Arguments, ledger: Ledger, clock: Clock) -> Arguments:
    """An option that names jobs or machines changes those alone. Any other replaces what the file says."""
    given = with_rule_tables({name: value for name, value in options.items() if value is not None}, ledger, clock)
    jobs = Labels(found["jobs"] if isinstance(found["jobs"], Mapping) else range(len(found["jobs"])), "job")
    for name in _BY_JOB:
        if name in found and is_by_label(given.get(name), jobs):
            own = found[name] if isinstance(found[name], Mapping) else zip(jobs, found[name])
            given[name] = dict(own) | jobs.by_label(given[name], name)
    if "machines" in found and isinstance(given.get("machines"), Mapping):
        given["machines"] = found["machines"] | dict(given["machines"])
    return found | given
