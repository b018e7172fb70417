"""What every problem is: a validated instance behind an interface that cannot be changed."""

from typing import TypeVar

Kind = TypeVar("Kind", bound="Problem")


class Problem:
    """A problem is validated when it is made, so each attribute can be set only once."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__:
            raise AttributeError(f"{type(self).__name__} is immutable; make a new one instead of setting {name!r}")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")


def stated(kind: type[Kind], instance: object) -> Kind:
    """A problem round an instance that a reader or a generator has already validated."""
    problem = object.__new__(kind)
    vars(problem)["instance"] = instance
    return problem
