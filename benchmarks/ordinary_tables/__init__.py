"""Seeded tables such as users write, in every layout, each with the problem that it was made from.

`drawing` varies the names, sizes and orders of columns. The generators are in `networks`, `stops`, `shops` and `tasks`,
and each makes one `Case`. `outcomes` reads a case and compares the result with its facts.
"""

from . import networks, shops, stops, tasks
from .drawing import Case, Draw

# By application and layout
GENERATORS = networks.GENERATORS | stops.GENERATORS | shops.GENERATORS | tasks.GENERATORS


def case_of(layout: str, seed: int) -> Case:
    return GENERATORS[layout](Draw(layout, seed))
