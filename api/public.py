"""The public names, gathered. The package loads this on first use, so that a command can start first."""

from nicholson import datasets
from nicholson.core.errors import InputError, InputWarning
from nicholson.datasets.assembly_lines import read_line
from nicholson.datasets.job_shops import read_job_shop
from nicholson.datasets.networks import read_network
from nicholson.datasets.programs import read_program
from nicholson.datasets.projects import read_project
from nicholson.datasets.scenarios import read_scenarios
from nicholson.datasets.shipments import read_transshipment
from nicholson.datasets.tours import read_tsp
from nicholson.datasets.traffic import read_traffic
from nicholson.datasets.tsplib import write_tour
from nicholson.datasets.writing import write_table
from nicholson.reductions.balancing.problem import AssemblyLine
from nicholson.reductions.checking import CrossCheck
from nicholson.reductions.custom.problem import StateSpace
from nicholson.reductions.programs.problem import ProgramFlow
from nicholson.reductions.projects.problem import Project
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.salesman.problem import TravellingSalesman
from nicholson.reductions.sequencing.problem import JobShop
from nicholson.reductions.shipping.problem import Transshipment
from nicholson.reductions.solution import Solution, Status
from nicholson.reductions.traffic.demand import VehicleClass
from nicholson.reductions.traffic.problem import Traffic
from nicholson.reductions.traffic.scenario import Scenario
from nicholson.studies import rank_closures, study

__all__ = [
    "AssemblyLine",
    "CrossCheck",
    "InputError",
    "InputWarning",
    "JobShop",
    "Network",
    "ProgramFlow",
    "Project",
    "Scenario",
    "Solution",
    "StateSpace",
    "Status",
    "Traffic",
    "Transshipment",
    "TravellingSalesman",
    "VehicleClass",
    "datasets",
    "rank_closures",
    "read_job_shop",
    "read_line",
    "read_network",
    "read_program",
    "read_project",
    "read_scenarios",
    "read_traffic",
    "read_transshipment",
    "read_tsp",
    "study",
    "write_table",
    "write_tour",
]
