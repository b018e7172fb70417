"""Solve problems by reducing them to shortest routes, and have OR-Tools check the answers."""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from nicholson.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        """Loading waits for the first use, so that the command line can take Ctrl-C while it starts."""
        if name.startswith("_") and name != "__all__":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name in ("cli", "commands", "core", "datasets", "public", "reductions", "studies"):
            return importlib.import_module(f"{__name__}.{name}")
        public = importlib.import_module(f"{__name__}.public")
        globals().update({each: getattr(public, each) for each in ["__all__", *public.__all__]})
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return ["__version__", *__getattr__("__all__")]
