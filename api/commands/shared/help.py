"""A command's `--help`: the options that most people need, then the others in groups, and last an example."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

# By command: the options that lead, and an example.
LEADS = {
    "route": ("--weight --undirected --mode", "roads.csv Depot Harbour --weight minutes"),
    "matrix": ("--origins --destinations --weight", "roads.csv --weight minutes --output times.csv"),
    "access": ("--within --closest --mode", "town.geojson homes.csv schools.csv --mode foot"),
    "tour": ("--start --end --open --network", "cities.csv --plot tour.png"),
    "fleet": ("--capacity --vehicles --depot --network --report", "orders.csv vans.csv --output plan.xlsx"),
    "sequence": ("--objective --start --shifts --routings --report", "jobs.csv --plot gantt.png"),
    "balance": ("--cycle-time --stations", "line.csv --cycle-time 12"),
    "assign": ("--zones --trip-rate --counts --report", "braess.csv trips.csv --output flows.csv"),
    "study": ("--rank-closures --trip-rate --places --report", "braess.csv trips.csv --rank-closures"),
    "ship": ("--assignment --max-flow --maximise", "shipping.csv --output flows.csv"),
    "plan": ("--start --resources --finish-by", "project.csv --plot gantt.png"),
    "template": ("--layout", "sequence --layout jobs-down --output shop.xlsx"),
    "demo": ("", ""),
}
_ALWAYS_LEADING = "--time-limit --output --plot --show"
_PROBLEM = "More about the problem"  # whatever no other group names
_GROUPS: dict[str | None, str] = {
    _PROBLEM: "",
    "If a table is not understood": "--column --header --no-header --layout --sheet --encoding --dayfirst --strict",
    "Solving and saving": "--check --seed --memory-limit --json --output-encoding --report",
}


def _name_its_value(option: Any) -> None:
    """Typer would show a Python type, such as <bool>."""
    if option is not None and option.metavar is None:
        option.metavar = "" if option.is_flag else "VALUE"


class _WithPlainHelpOption:
    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)  # type: ignore[misc]
        _name_its_value(option)
        return option


class Overview(_WithPlainHelpOption, TyperGroup):
    """The program's own help, which lists the commands."""


class GroupedCommand(_WithPlainHelpOption, TyperCommand):
    def __init__(self, name: str | None, **settings: Any) -> None:
        super().__init__(name, **settings)
        leads, example = LEADS[str(name)]
        groups = {None: f"{leads} {_ALWAYS_LEADING}", **_GROUPS}
        self.epilog = f"Example: nicholson {name} {example}".strip()
        options: list[Any] = [each for each in self.params if each.param_type_name == "option"]
        for option in options:
            naming = (title for title, flags in groups.items() if option.opts[0] in flags.split())
            option.rich_help_panel = next(naming, _PROBLEM)
            _name_its_value(option)
        options.sort(key=lambda option: list(groups).index(option.rich_help_panel))
        self.params = [each for each in self.params if each not in options] + options
