"""Runs the suites named, or all of them, and prints their tables as Markdown."""

import argparse
import importlib
import os
import warnings
from pathlib import Path

import nicholson as nc

SUITES = (
    "routes",
    "hierarchy",
    "tours",
    "fleets",
    "limits",
    "fleet_proofs",
    "access",
    "traffic",
    "maps",
    "lines",
    "shops",
    "large_schedules",
    "week",
    "flows",
    "textbook",
    "projects",
    "models",
    "first_runs",
    "refusals",
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}")
    chosen = parser.parse_args().suites or SUITES
    for unknown in set(chosen) - set(SUITES):
        parser.error(f"there is no suite {unknown!r}")
    os.environ.setdefault("NICHOLSON_DATA", str(Path(__file__).resolve().parents[2] / "shared" / "data"))
    os.environ["NICHOLSON_ALWAYS_COMPILE"] = "1"
    warnings.simplefilter("ignore", nc.InputWarning)
    for suite in chosen:
        importlib.import_module(f"benchmarks.{suite}").run()


main()
