"""Changes to a network: new weights, closures, congestion and turn rules."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..tables.headers import Column
from ..values.amounts import amount, amounts, as_floats, unmasked
from ..values.labels import counted, one_each
from .closures import keys_to_close, links_closed_by
from .keys import LinkChoice
from .links import Links
from .streets import chosen_links
from .tables import CAPACITY

ALPHA, BETA = Column("BPR factor", "b alpha vdf_alpha1 vdf_alpha"), Column("BPR power", "power beta vdf_beta1 vdf_beta")
USUAL_ALPHA, USUAL_BETA = 0.15, 4.0


def per_link(links: Links, values: Any, others: Array | float, what: str) -> Array:
    """A number for each link: from a column's name, one number, a list in order, or a mapping by id or (from, to)."""
    values = unmasked(values, np.nan)
    if isinstance(values, str):
        values, what = links.attribute(values), repr(values)
    elif hasattr(values, "index") and hasattr(values, "to_numpy"):
        in_order = len(values) == len(links.ids) and values.index.tolist() in (
            list(links.ids),
            list(range(len(values))),
        )
        values = values.to_numpy() if in_order and not _is_reordered(links, values) else one_each(values.items(), what)
    if isinstance(values, Mapping):
        numbers = np.broadcast_to(np.asarray(others, float), len(links.ids)).copy()
        for key, value in values.items():
            numbers[chosen_links(links, key).links] = as_floats(value, lambda _, key=key: f"{what} of link {key!r}")  # type: ignore[misc]
        return numbers
    if np.ndim(values) > 0 and np.shape(values) != (len(links.ids),):
        raise InputError(f"{what} needs a value for each of the {len(links.ids):,} links, not {np.size(values):,}")
    return as_floats(np.broadcast_to(values, len(links.ids)), lambda link: f"{what} of {links.describe(link)}")


def _is_reordered(links: Links, series: Any) -> bool:
    """Whether an index of 0, 1, 2 and so on holds the links' own ids, in another order than theirs."""
    return set(series.index) == set(links.ids) and series.index.tolist() != list(links.ids)


def checked_per_link(links: Links, values: Any, others: Array | float, what: str, **allowed: bool) -> Array:
    return amounts(per_link(links, values, others, what), lambda link: f"{what} of {links.describe(link)}", **allowed)


def reweighted(links: Links, weights: Any) -> Links:
    new = checked_per_link(links, weights, links.weights, "the weight", infinite=True)
    if not isinstance(weights, str):
        return links.with_weights(new)
    links.warn_if_assumed(weights)
    changed = replace(links.with_weights(new), weight_name=weights)
    reopened = np.flatnonzero(np.isinf(links.weights) & np.isfinite(changed.weights))
    if len(reopened):
        warn(
            f"the weights {weights!r} open {counted(len(reopened), 'closed link')} again, such as "
            f"{links.describe(reopened[0])}; to keep a link closed, close it after changing the weights"
        )
    return changed


def closed(links: Links, chosen: LinkChoice) -> Links:
    is_closed, doubts = links_closed_by(links, keys_to_close(chosen))
    for doubt in doubts:
        warn(doubt)
    return links.with_weights(np.where(is_closed, np.inf, links.weights))


def column_or(links: Links, column: Column, default: Any) -> Any:
    """The header of the links' own column for a purpose, or `default` if they have none."""
    return next(iter(column.among([name for name in links.attributes if isinstance(name, str)])), default)


def congested_weights(links: Links, volumes: Any, capacity: Any, alpha: Any, beta: Any) -> Array:
    """The weights under the BPR volume-delay function. A link with no volume needs no capacity."""
    volume = checked_per_link(links, volumes, 0, "the volume")
    capacity = column_or(links, CAPACITY, None) if capacity is None else capacity
    if capacity is None:
        raise InputError("the links have no 'capacity' column; pass capacity=")
    factor, power = (
        per_link(links, column_or(links, column, usual) if given is None else given, usual, column.purpose)
        for given, column, usual in ((alpha, ALPHA, USUAL_ALPHA), (beta, BETA, USUAL_BETA))
    )
    factor = checked_per_link(links, np.where(np.isnan(factor), USUAL_ALPHA, factor), 0, "alpha")
    power = checked_per_link(links, np.where(np.isnan(power), USUAL_BETA, power), 0, "beta")
    room = per_link(links, capacity, np.nan, "the capacity")
    loaded = (volume > 0) & (factor > 0) & (power > 0) & (links.weights > 0) & (links.weights < np.inf)
    for link in np.flatnonzero(loaded & ~(room > 0)):
        raise InputError(f"{links.describe(link)} carries {volume[link]:g} but its capacity is {room[link]:g}")
    saturation = np.divide(volume, room, out=np.zeros(len(volume)), where=loaded)
    return np.asarray(links.weights * (1 + factor * saturation**power))


def with_turn_rules(links: Links, bans: Iterable[Any], penalties: Mapping[Any, float], u_turn: float | None) -> Links:
    turns = dict(links.turns)
    for turn, cost in [*penalties.items(), *((ban, np.inf) for ban in bans)]:
        if isinstance(turn, str) or not hasattr(turn, "__len__") or len(turn) != 3:
            raise InputError(f"a turn is three nodes (from, via, to), not {turn!r}")
        start, via, end = links.nodes.positions(turn, f"turn {turn!r}").tolist()
        pairs = [
            (a, b) for a in links.lanes_between(start, via).tolist() for b in links.lanes_between(via, end).tolist()
        ]
        if not pairs:
            raise InputError(f"turn {turn!r} does not follow two links of the network")
        turns.update(dict.fromkeys(pairs, amount(cost, f"the penalty of turn {turn!r}", infinite=True)))
    return replace(
        links, turns=turns, u_turn=links.u_turn if u_turn is None else amount(u_turn, "u_turn", infinite=True)
    )
