"""The table of seen states: a hash table of rows, each with a chain of states that do not dominate each other."""

from typing import NamedTuple

import numpy as np

from ..compiled import Array, int64, kernel
from .graph import States, blank_states, bytes_per_state, select

_END, _DOMINATED = -1, -2


class _Entries(NamedTuple):
    states: States
    next_alike: Array  # the next entry with the same row, or _END, or _DOMINATED
    slots: Array  # open addressing; the first entry of a chain, or _END


@kernel
def _slot_of(entries: _Entries, row: Array) -> int:
    mixed = np.uint64(0)
    for word in row:
        mixed = (mixed ^ word) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    mask = len(entries.slots) - 1
    slot = int64((mixed * np.uint64(0xD6E8FEB86659FD93)) >> np.uint64(33)) & mask
    while entries.slots[slot] != _END:
        same = True
        for index in range(len(row)):
            same &= entries.states.rows[entries.slots[slot], index] == row[index]
        if same:
            break
        slot = (slot + 1) & mask
    return int(slot)


@kernel
def _dominates(these: States, this: int, those: States, that: int) -> bool:
    if these.costs[this] > those.costs[that]:
        return False
    for resource in range(these.resources.shape[1]):
        if these.resources[this, resource] > those.resources[that, resource]:
            return False
    return True


@kernel
def _insert(entries: _Entries, count: int, batch: States) -> int:
    kept, next_alike, slots = entries
    for new in range(len(batch.costs)):
        slot = _slot_of(entries, batch.rows[new])
        entry = int64(slots[slot])
        while entry != _END and not _dominates(kept, entry, batch, new):
            entry = int64(next_alike[entry])
        if entry != _END:
            continue
        last, entry = count, int64(slots[slot])
        while entry != _END:
            following = int64(next_alike[entry])
            if _dominates(batch, new, kept, entry):
                next_alike[entry] = _DOMINATED
            else:
                next_alike[last], last = entry, entry
            entry = following
        next_alike[last], slots[slot] = _END, count
        for word in range(batch.rows.shape[1]):
            kept.rows[count, word] = batch.rows[new, word]
        for resource in range(batch.resources.shape[1]):
            kept.resources[count, resource] = batch.resources[new, resource]
        kept.costs[count], kept.bounds[count] = batch.costs[new], batch.bounds[new]
        kept.guides[count], kept.parents[count] = batch.guides[new], batch.parents[new]
        count += 1
    return count


@kernel
def _rehash(entries: _Entries, old_slots: Array) -> None:
    for entry in old_slots:
        if entry != _END:
            entries.slots[_slot_of(entries, entries.states.rows[entry])] = entry


@kernel
def _best_join(entries: _Entries, batch: States) -> tuple[float, int, int]:
    best, best_new, best_entry = np.inf, -1, -1
    for new in range(len(batch.costs)):
        entry = int(entries.slots[_slot_of(entries, batch.rows[new])])
        while entry != _END:
            fits = True
            for resource in range(batch.resources.shape[1]):
                fits &= batch.resources[new, resource] + entries.states.resources[entry, resource] <= 0
            if fits and batch.costs[new] + entries.states.costs[entry] < best:
                best, best_new, best_entry = batch.costs[new] + entries.states.costs[entry], new, entry
            entry = int(entries.next_alike[entry])
    return best, best_new, best_entry


class StateTable:
    """Entries are numbered in the order in which they were accepted, and keep their numbers."""

    def __init__(self, like: States, capacity: int = 64) -> None:
        self.count = 0
        self._entries = self._allocate(like, capacity)

    @staticmethod
    def _allocate(like: States, least: int) -> _Entries:
        capacity = 1 << least.bit_length()
        states = blank_states(capacity, like.rows.shape[1], like.resources.shape[1])
        return _Entries(states, np.empty(capacity, np.int32), np.full(2 * capacity, _END, np.int32))

    @property
    def states(self) -> States:
        return self._entries.states

    def bytes_needed(self, more: int = 0) -> int:
        """The most memory in use while `more` states are added, counting the copy that growing makes."""
        capacity = len(self._entries.next_alike)
        if self.count + more > capacity:
            capacity += 1 << (self.count + more).bit_length()
        return capacity * (bytes_per_state(self.states) + 12)

    def add(self, batch: States) -> None:
        """Keep the states that nothing seen dominates, and retire those that they dominate."""
        old = self._entries
        if self.count + len(batch.costs) > len(old.next_alike):
            new = self._allocate(batch, self.count + len(batch.costs))
            for source, target in zip([*old.states, old.next_alike], [*new.states, new.next_alike]):
                target[: self.count] = source[: self.count]
            _rehash(new, old.slots)
            self._entries = new
        self.count = _insert(self._entries, self.count, batch)

    def is_live(self, entries: Array | slice | int) -> Array:
        return np.asarray(self._entries.next_alike[entries] != _DOMINATED)

    def live_since(self, first: int) -> States:
        return select(self.states, first + np.flatnonzero(self.is_live(slice(first, self.count))))

    def best_join(self, batch: States) -> tuple[float, int, int]:
        """The cheapest pair of a state in the batch and an entry that fit: its cost and both positions."""
        return _best_join(self._entries, batch)
