"""Tables of links: for routes, shipping and traffic."""

from functools import partial
from typing import Any

from .drawing import Case, Draw, text_of

Link = tuple[str, str, float]
_MARGINS = "Supply Demand Order Capacity Total Cost Weight km Miles From To"  # these head amounts or ends in a list


def _network(draw: Draw, least: int = 2, *, but: str = "") -> tuple[list[str], list[Link]]:
    names = draw.names(draw.size(least), "node", but=but)
    pairs = draw.pairs(len(names))
    return names, [(names[tail], names[head], amount) for (tail, head), amount in zip(pairs, draw.amounts(len(pairs)))]


def _with_some_ways_back(draw: Draw, links: list[Link]) -> list[Link]:
    """A matrix with an empty triangle leaves open whether its links run both ways."""
    both_ways = draw.sample(links, draw.randint(1, len(links)))
    return links + [(head, tail, round(weight + 1, 1)) for tail, head, weight in both_ways]


def _ends(draw: Draw) -> list[str]:
    return draw.word("from to|source target|origin destination").split()


def _cells(side: list[str], top: list[str], links: list[Link], blank: Any = "") -> list[list[Any]]:
    amounts = {(tail, head): amount for tail, head, amount in links}
    return [[amounts.get((tail, head), blank) for head in top] for tail in side]


def _links(draw: Draw) -> Case:
    _, links = _network(draw)
    headers, rows = [*_ends(draw), "weight|km|distance|cost|minutes|length"], links
    if draw.random() < 0.3:
        headers, rows = [*headers, "oneway"], [(*link, draw.word("yes|no")) for link in links]
        links = links + [(head, tail, weight) for tail, head, weight, oneway in rows if oneway == "no"]
    return Case("read_network", {"path": draw.listing(headers, rows)}, {"links": set(links)})


def _square(draw: Draw) -> Case:
    names, links = _network(draw)
    links = _with_some_ways_back(draw, links)
    text = draw.grid("|km|from/to", names, names, _cells(names, names, links, draw.choice(["", 0])))
    return Case("read_network", {"path": text}, {"links": set(links)})


def _bare_square(draw: Draw) -> Case:
    names, links = _network(draw, 3)
    links = _with_some_ways_back(draw, links)
    return Case("read_network", {"path": text_of([names, *_cells(names, names, links, 0)])}, {"links": set(links)})


def _chart(draw: Draw) -> Case:
    names = draw.chart_names()
    cells = draw.matrix(len(names), len(names))
    links = {(names[row], names[at], cells[row][at]) for row in range(len(names)) for at in range(row)}
    text = text_of([*cells[row][:row], name] for row, name in enumerate(names))
    links |= {(head, tail, weight) for tail, head, weight in links}
    return Case("read_network", {"path": text}, {"links": links}, {"undirected": True})


def _edge_list(draw: Draw) -> Case:
    _, links = _network(draw)
    return Case("read_network", {"path": text_of(links)}, {"links": set(links)})


def _shipping_network(draw: Draw, *, has_two_tables: bool) -> Case:
    names, links = _network(draw)
    amount = draw.randint(1, 99)
    facts = {"links": set(links), "demands": {names[0]: -amount, names[-1]: amount}}
    headers = [*_ends(draw), "cost|unit cost"]
    if has_two_tables:
        nodes = draw.listing(["node|name", "supply"], [(names[0], amount), (names[-1], -amount)])
        return Case("read_transshipment", {"path": draw.listing(headers, links), "second": nodes}, facts)
    rows = [*((*link, "", "") for link in links), (names[0], "", "", amount, ""), (names[-1], "", "", "", amount)]
    return Case("read_transshipment", {"path": draw.listing([*headers, "supply", "demand"], rows)}, facts)


def _transportation(draw: Draw, *, layout: str) -> Case:
    counts = draw.size(1, 20), draw.size(2, 20)
    sources, sinks = draw.two_sets(
        counts, ("plant", "market"), but=_MARGINS if layout == "tableau" else f"{_MARGINS} Name"
    )
    costs = draw.matrix(*counts)
    needs = {sink: draw.randint(1, 50) for sink in sinks}
    supplies = {source: sum(needs.values()) // len(sources) + draw.randint(1, 50) for source in sources}
    links = [(source, sink, cost) for source, row in zip(sources, costs) for sink, cost in zip(sinks, row)]
    if layout == "tableau":
        rows = [*([*row, supply] for row, supply in zip(costs, supplies.values())), [*needs.values(), ""]]
        files = {"path": draw.grid("|cost|from/to", [*sources, "Demand"], [*sinks, "Supply"], rows)}
    elif layout == "lanes":
        rows = [[source, sink, cost, supplies[source], needs[sink]] for source, sink, cost in links]
        files = {"path": draw.listing([*_ends(draw), "cost", "supply", "demand"], rows)}
    elif layout in ("supplies", "demands"):
        files = {
            "path": draw.listing([*_ends(draw), "cost"], links),
            "second": draw.listing(["node|name|plant", "supply|capacity"], supplies.items()),
            "demands_path": draw.listing(["node|name|customer", "demand"], needs.items()),
        }
    else:
        rows = [*([name, supply, ""] for name, supply in supplies.items()), *([n, "", d] for n, d in needs.items())]
        nodes = draw.listing(["node|name", "supply", "demand"], rows)
        files = {"path": draw.grid("|cost", sources, sinks, costs), "second": nodes}
    if layout == "tableau" and draw.has_numbers_as_names:  # a tableau numbers each of its two sides apart
        links = [(f"source {source}", f"destination {sink}", cost) for source, sink, cost in links]
        supplies = {f"source {name}": supply for name, supply in supplies.items()}
        needs = {f"destination {name}": need for name, need in needs.items()}
    facts = {"shipping costs": set(links), "supplies": supplies, "needs": needs}
    return Case("read_transshipment", files, facts)


def _bare_tableau(draw: Draw, *, layout: str) -> Case:
    """The margins are the sums of a plan, so they balance, which is all that shows where they are."""
    height, width = draw.size(2, 20), draw.size(2, 20)
    costs, plan = draw.matrix(height, width), [[draw.randint(50, 500) for _ in range(width)] for _ in range(height)]
    supplies, needs = list(map(sum, plan)), list(map(sum, zip(*plan)))
    rows = {
        "margins-last": [*([*row, supply] for row, supply in zip(costs, supplies)), [*needs, ""]],
        "margins-first": [["", *needs], *([supply, *row] for row, supply in zip(costs, supplies))],
        "lines-round": [supplies, *costs, needs],
        "lines-first": [supplies, needs, *costs],
        "lines-last": [*costs, supplies, needs],
    }[layout]
    sources, sinks = [f"source {at + 1}" for at in range(height)], [f"destination {at + 1}" for at in range(width)]
    links = {(source, sink, cost) for source, row in zip(sources, costs) for sink, cost in zip(sinks, row)}
    facts = {"shipping costs": links, "supplies": dict(zip(sources, supplies)), "needs": dict(zip(sinks, needs))}
    return Case("read_transshipment", {"path": text_of(rows)}, facts, is_a_guess=True)


def _assignment(draw: Draw, *, as_pairs: bool) -> Case:
    counts = draw.size(2, 20), draw.size(2, 20)
    workers, jobs = draw.two_sets(counts, ("worker", "job"), but=f"{_MARGINS} Name")
    costs = draw.matrix(*counts)
    links = [(worker, job, cost) for worker, row in zip(workers, costs) for job, cost in zip(jobs, row)]
    text = draw.listing(["worker", "job|task", "cost"], links) if as_pairs else draw.grid("|cost", workers, jobs, costs)
    header = text.partition("\n")[0].lower().split(",")
    if as_pairs and next(word for word in header if word != "cost") != "worker":  # the first to be named are the rows
        links = [(job, worker, cost) for worker, job, cost in links]
    is_a_guess = not as_pairs and draw.has_numbers_as_names  # the first column could hold costs
    return Case("read_transshipment", {"path": text}, {"matrix": set(links)}, {"assignment": True}, is_a_guess)


def _capacities(draw: Draw, *, as_matrix: bool) -> Case:
    names, links = _network(draw)
    if as_matrix:
        text = draw.grid("|capacity", names, names, _cells(names, names, links, draw.choice(["", 0])))
    else:
        text = draw.listing([*_ends(draw), "capacity"], links)
    ends = [int(name) if draw.style in ("numbers", "tens") else name for name in (names[0], names[-1])]
    return Case("read_transshipment", {"path": text}, {"capacities": set(links)}, {"max_flow": tuple(ends)})


def _traffic(draw: Draw, *, layout: str) -> Case:
    names, links = _network(draw, but="Total" if layout == "trip-matrix" else "")
    roads = [(*link, 100 * draw.randint(5, 40)) for link in links]
    zones = names[: draw.size(2, 12)]
    trips = [(zones[0], zone, draw.randint(1, 900)) for zone in zones[1:]]
    headers = [*_ends(draw), "free_flow_time|free flow time", "capacity"]
    if layout == "links-and-trips":
        rows = [*((*road, "") for road in roads), *((origin, zone, "", "", count) for origin, zone, count in trips)]
        files = {"path": draw.listing([*headers, "trips"], rows)}
    elif layout == "trip-matrix":
        files = {
            "path": draw.listing(headers, roads),
            "second": draw.grid("", zones, zones, _cells(zones, zones, trips, 0)),
        }
    else:
        demand = draw.listing(["origin", "destination", "trips|demand"], trips)
        files = {"path": draw.listing(headers, roads), "second": demand}
    capacities = {(tail, head, capacity) for tail, head, _, capacity in roads}
    return Case("read_traffic", files, {"links": set(links), "capacities": capacities, "trips": set(trips)})


def _scenarios(draw: Draw) -> Case:
    _, links = _network(draw)
    rows, changes = [], {}
    for name in draw.names(draw.size(), "scenario"):
        (tail, head, _), capacity = draw.choice(links), 100 * draw.randint(5, 40)
        is_closed = draw.random() < 0.5
        rows.append((name, "close", tail, head, "") if is_closed else (name, "change", tail, head, capacity))
        changes[name] = [[(tail, head)], []] if is_closed else [[], [(tail, head, capacity)]]
    text = draw.listing(["scenario", "action", "from", "to", "capacity"], rows)
    return Case("read_scenarios", {"path": text}, {"scenarios": changes})


GENERATORS = {
    "routing/links": _links,
    "routing/square": _square,
    "routing/bare-square": _bare_square,
    "routing/chart": _chart,
    "routing/edge-list": _edge_list,
    "shipping/network": partial(_shipping_network, has_two_tables=False),
    "shipping/links": partial(_shipping_network, has_two_tables=True),
    "shipping/nodes": partial(_shipping_network, has_two_tables=True),
    **{
        f"shipping/{name}": partial(_transportation, layout=name)
        for name in ("tableau", "lanes", "costs", "supplies", "demands")
    },
    **{
        f"shipping/{name}": partial(_bare_tableau, layout=name)
        for name in ("margins-last", "margins-first", "lines-round", "lines-first", "lines-last")
    },
    "shipping/assignment": partial(_assignment, as_pairs=False),
    "shipping/pairs": partial(_assignment, as_pairs=True),
    "shipping/capacities": partial(_capacities, as_matrix=False),
    "shipping/capacity-matrix": partial(_capacities, as_matrix=True),
    **{
        f"traffic/{name}": partial(_traffic, layout=name)
        for name in ("links-and-trips", "links", "trip-list", "trip-matrix")
    },
    "traffic/scenarios": _scenarios,
}
