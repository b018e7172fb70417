"""Solve problems by reducing them to shortest routes, and have OR-Tools check the answers."""

from nicholson.core.errors import InputError, InputWarning
from nicholson.datasets.job_shops import read_job_shop
from nicholson.datasets.networks import read_network
from nicholson.datasets.tours import read_tsp
from nicholson.datasets.tsplib import write_tour
from nicholson.datasets.writing import write_table
from nicholson.reductions.checking import CrossCheck
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.routing.solution import Route
from nicholson.reductions.salesman.problem import TravellingSalesman
from nicholson.reductions.salesman.solution import Tour
from nicholson.reductions.sequencing.problem import JobShop
from nicholson.reductions.sequencing.solution import Schedule
from nicholson.reductions.solution import Solution, Status

__version__ = "0.1.0"

__all__ = [
    "CrossCheck",
    "InputError",
    "InputWarning",
    "JobShop",
    "Network",
    "Route",
    "Schedule",
    "Solution",
    "Status",
    "Tour",
    "TravellingSalesman",
    "read_job_shop",
    "read_network",
    "read_tsp",
    "write_table",
    "write_tour",
]
