"""Reads the same ordinary tables here and in other Pythons' installations, and lists every difference in outcome.

Run it from the top of the repository. It fails if a release reads a table better than this tree does.
"""

import argparse
import pickle
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.ordinary_tables import GENERATORS, case_of
from benchmarks.ordinary_tables.drawing import Case
from benchmarks.ordinary_tables.outcomes import Outcome, outcome_of

KINDS = ("right", "warned", "refused", "unsupported", "crashed", "misread")
_MERITS = {"right": 2, "warned": 1}
Key = tuple[str, int]  # a layout and a seed


def _serve(folder: Path) -> None:
    cases = pickle.loads((folder / "cases").read_bytes())
    (folder / "outcomes").write_bytes(pickle.dumps({key: outcome_of(case, folder) for key, case in cases.items()}))


def _outcomes(python: str, cases: dict[Key, Case]) -> dict[Key, Outcome]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cases").write_bytes(pickle.dumps(cases))
        subprocess.run([python, "-m", "benchmarks.earlier_releases", "--serve", folder], check=True)
        return pickle.loads(Path(folder, "outcomes").read_bytes())


def _cause(outcome: Outcome) -> str:
    """The outcome without what is peculiar to one table."""
    if outcome.kind == "misread":
        return f"misread the {outcome.detail.partition(':')[0]}"
    text = outcome.detail
    if outcome.kind != "unsupported":
        text = re.sub(r"^\w+\.csv(, \w+ \d+)?:? ", "", text)
        text = re.split(r"[;.] |, such as|: ", re.sub(r"('[^']*'|\d+)(, ('[^']*'|\d+))*", "…", text))[0]
    return f"{outcome.kind}: {text[:90]}" if text else outcome.kind


def _is_a_loss(ours: Outcome, theirs: Outcome) -> bool:
    return _MERITS.get(ours.kind, 0) < _MERITS.get(theirs.kind, 0)


def _differences(ours: dict[Key, Outcome], theirs: dict[Key, Outcome]) -> Iterator[list[object]]:
    """A row for each cause, the losses first."""
    groups, sizes = defaultdict(list), Counter(layout for layout, _ in ours)
    for key in ours:
        if ours[key].kind != theirs[key].kind:
            groups[not _is_a_loss(ours[key], theirs[key]), _cause(theirs[key]), _cause(ours[key])].append(key)
    for (is_no_loss, then, now), keys in sorted(groups.items()):
        seeds = defaultdict(list)
        for layout, seed in keys:
            seeds[layout].append(str(seed))
        tables = "; ".join(
            f"{name} {'all' if len(own) == sizes[name] else ' '.join(own)}" for name, own in seeds.items()
        )
        yield [then, now if is_no_loss else f"**{now}**", len(keys), tables]


def main() -> None:
    from benchmarks.measuring import table

    parser = argparse.ArgumentParser("python -m benchmarks.earlier_releases", description=__doc__)
    parser.add_argument("pythons", nargs="*", metavar="PYTHON", help="the interpreter of another installation")
    parser.add_argument("--only", default="", metavar="TEXT", help="only the layouts whose names hold this")
    parser.add_argument("--seeds", type=int, default=16, help="how many tables of each layout")
    parser.add_argument("--show", nargs=2, metavar=("LAYOUT", "SEED"), help="print one case's tables, and stop")
    given = parser.parse_args()
    if given.show:
        print(*case_of(given.show[0], int(given.show[1])).files.values(), sep="\n")
        return
    keys = [(layout, seed) for layout in GENERATORS if given.only in layout for seed in range(given.seeds)]
    if not keys:
        parser.error(f"no layout has {given.only!r} in its name")
    cases = {key: case_of(*key) for key in keys}
    with ThreadPoolExecutor() as pool:
        ours, *rest = pool.map(lambda python: _outcomes(python, cases), [sys.executable, *given.pythons])
    others = dict(zip(given.pythons, rest))
    counts = {name: Counter(each.kind for each in own.values()) for name, own in ({"This tree": ours} | others).items()}
    rows = ([name, *(own[kind] for kind in KINDS)] for name, own in counts.items())
    table(f"Outcomes of {len(cases):,} ordinary tables", ["Installation", *KINDS], rows)
    faults = ([*key, each.kind, each.detail[:120]] for key, each in ours.items() if each.kind != "right")
    table("Not read rightly by this tree", ["Layout", "Seed", "Outcome", "Detail"], faults)
    for python, theirs in others.items():
        table(
            f"Differences from {python}", ["There", "Here", "Tables", "Layouts and seeds"], _differences(ours, theirs)
        )
    if losses := sum(any(_is_a_loss(ours[key], theirs[key]) for theirs in others.values()) for key in keys):
        raise SystemExit(f"another installation reads {losses} of the tables better")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--serve"]:
        _serve(Path(sys.argv[2]))
    else:
        main()
