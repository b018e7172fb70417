"""The 15-puzzle, from both ends. Every slide can be undone, so one function serves both ways."""

from typing import NamedTuple

import nicholson as nc


class Board(NamedTuple):
    tiles: tuple  # four bits for each square, eight squares to a word
    gap: int


def tile_at(state, square):
    return state.tiles[square // 8] >> 4 * (square % 8) & 15


def slides(state):
    for square in (state.gap - 4, state.gap + 4, state.gap - 1, state.gap + 1):
        if 0 <= square < 16 and (square // 4 == state.gap // 4 or square % 4 == state.gap % 4):
            tile, (low, high) = tile_at(state, square), state.tiles
            for changed in (square, state.gap):
                low, high = (low ^ tile << 4 * changed, high) if changed < 8 else (low, high ^ tile << 4 * changed - 32)
            yield tile, Board((low, high), square), 1


def away(state):
    total = 0
    for square in range(16):
        home = tile_at(state, square) - 1
        total += abs(square // 4 - home // 4) + abs(square % 4 - home % 4) if home >= 0 else 0
    return total


def board(tiles):
    return Board(tuple(sum(tile << 4 * at for at, tile in enumerate(tiles[n : n + 8])) for n in (0, 8)), tiles.index(0))


def model(tiles, **options):
    return nc.StateSpace(board(tiles), board([*range(1, 16), 0]), slides, predecessors=slides, bound=away, **options)
