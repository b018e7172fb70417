"""Example files, seeded generators, public benchmarks by name, and the readers behind `nicholson.read_*`."""

from nicholson.datasets.samples import example

__all__ = ["example"]
