"""The base class of every public problem: an immutable object that knows how its tables were read."""

from typing import TYPE_CHECKING, Protocol, TypeVar

from ...core.errors import warn
from .tables.ledger import Ledger, Reading

if TYPE_CHECKING:
    import pandas as pd

AnyProblem = TypeVar("AnyProblem", bound="Problem")


class Problem:
    """A problem is validated when it is made, so each attribute can be set only once."""

    account = Reading()

    @property
    def reading(self) -> Reading:
        """Which column of the user's tables served as what, in which unit, and which went unused.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_job_shop(nc.datasets.example("jobs.csv")).reading
        read 'job' as job, 'machine' as machine, 'duration' as duration
        """
        return self.account

    def _doubt(self) -> str | None:
        """Why a valid problem is still unlikely to be the one that the user meant, if it is."""
        return None

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__:
            raise AttributeError(f"{type(self).__name__} is immutable; make a new one instead of setting {name!r}")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")


class Tabular(Protocol):
    """A problem that can show itself as a table."""

    @property
    def reading(self) -> Reading: ...

    @property
    def summary(self) -> str: ...

    def to_frame(self) -> "pd.DataFrame": ...


def nothing_to_do(why: str) -> str:
    return f"there is nothing to do, since {why}; check that the input is complete, and was read as you meant"


def vetted(problem: AnyProblem) -> AnyProblem:
    """Warn of any doubt about a problem that a user has just stated. Those that we derive from it are not vetted."""
    if doubt := problem._doubt():  # noqa: SLF001
        warn(doubt)
    return problem


def accounted(problem: AnyProblem, ledger: Ledger) -> AnyProblem:
    """Close the ledger, which warns of unused columns, attach its summary as `reading`, and vet the problem."""
    problem.account = ledger.close()
    return vetted(problem)
