"""Example files, seeded generators, public benchmarks by name, and the readers behind `nicholson.read_*`."""

from nicholson.datasets.benchmarks import catalogue, load
from nicholson.datasets.generators import (
    random_job_shop,
    random_line,
    random_network,
    random_program,
    random_project,
    random_salesman,
    random_town,
    random_traffic,
    random_transshipment,
)
from nicholson.datasets.samples import example

__all__ = [
    "catalogue",
    "example",
    "load",
    "random_job_shop",
    "random_line",
    "random_network",
    "random_program",
    "random_project",
    "random_salesman",
    "random_town",
    "random_traffic",
    "random_transshipment",
]
