"""Shortest routes from one place to all others."""

from typing import NamedTuple

import numpy as np

from ..compiled import Array, int64, kernel, uint32
from ..threads import in_parallel, shares
from .graph import Adjacency
from .heap import Heap, make_heap, pop, push


class Tree(NamedTuple):
    """Each node's distance, and the arc that reaches it (-1 at a root or an unreached node)."""

    distance: Array
    via_arc: Array


def make_tree(arcs: Adjacency) -> tuple[Tree, Heap]:
    """Space for `grow_tree`."""
    nodes = len(arcs.first_out) - 1
    return Tree(np.empty(nodes), np.empty(nodes, np.int32)), make_heap(len(arcs.head) + nodes)


@kernel
def grow_tree(arcs: Adjacency, roots: Array, limit: float, tree: Tree, heap: Heap) -> None:
    """Dijkstra's method from distinct roots, as far as `limit`."""
    distance, via_arc = tree
    for node in range(len(distance)):
        distance[node], via_arc[node] = np.inf, -1
    size = int64(0)
    for root in roots:
        distance[root] = 0.0
        size = push(heap, size, 0.0, uint32(root))
    while size > 0:
        covered, tail = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if covered > distance[tail]:
            continue
        for slot in range(arcs.first_out[tail], arcs.first_out[tail + 1]):
            head, reach = arcs.head[slot], covered + arcs.weight[slot]
            if reach < distance[head] and reach <= limit:
                distance[head], via_arc[head] = reach, arcs.arc[slot]
                if arcs.first_out[head] < arcs.first_out[head + 1]:
                    size = push(heap, size, reach, head)


def shortest_tree(arcs: Adjacency, roots: Array | list[int], limit: float = np.inf) -> Tree:
    tree, heap = make_tree(arcs)
    grow_tree(arcs, np.unique(np.asarray(roots, np.int64)), float(limit), tree, heap)
    return tree


def distance_table(arcs: Adjacency, sources: Array, targets: Array) -> Array:
    """Distances from each source to each target, a tree per source."""
    table = np.empty((len(sources), len(targets)))
    roots = np.array(sources, np.int64)

    def fill(part: slice) -> None:
        tree, heap = make_tree(arcs)
        for row in range(part.start, part.stop):
            grow_tree(arcs, roots[row : row + 1], np.inf, tree, heap)
            table[row] = tree.distance[targets]

    in_parallel(fill, shares(len(sources), least=4))
    return table
