"""What every problem is: a validated instance behind an interface that cannot be changed."""

from typing import TypeVar, cast

from .reading import Ledger, Reading

Kind = TypeVar("Kind", bound="Problem")


class Problem:
    """A problem is validated when it is made, so each attribute can be set only once."""

    @property
    def reading(self) -> Reading:
        """Which column of the user's tables served as what, in which unit, and which went unused.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_job_shop(nc.datasets.example("jobs.csv")).reading
        read 'job' as job, 'machine' as machine, 'duration' as duration
        """
        return cast(Reading, vars(self).get("_reading", Reading()))

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__:
            raise AttributeError(f"{type(self).__name__} is immutable; make a new one instead of setting {name!r}")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")


def stated(kind: type[Kind], instance: object, ledger: Ledger | None = None) -> Kind:
    """A problem round an instance that a reader or a generator has already validated."""
    problem = object.__new__(kind)
    vars(problem)["instance"] = instance
    return problem if ledger is None else accounted(problem, ledger)


def accounted(problem: Kind, ledger: Ledger) -> Kind:
    """Close the account of the tables that a problem was made from."""
    vars(problem)["_reading"] = ledger.close()
    return problem
