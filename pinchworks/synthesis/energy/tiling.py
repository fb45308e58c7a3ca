"""Arranges the boxes that the allotment chose into series and branches, with as few pieces as it can."""

from typing import NamedTuple

from pinchworks.synthesis.energy.construction import Plan
from pinchworks.synthesis.energy.ladder import Ladder, Piece
from pinchworks.synthesis.energy.layout import Path, Step
from pinchworks.synthesis.energy.problem import Problem

TRICKLE = 1e-9  # share of a stream's flow


class Tile(NamedTuple):
    owner: int
    piece: Piece


Lane = list[Tile]  # in series, all of one share
Block = list[Lane]  # side by side, between two places where the whole stream is together


def tiled(problem: Problem, ladder: Ladder, tiles: list[list[Tile]]) -> Plan:
    placed: list[Tile] = []

    def numbered(lane: Lane) -> Path:
        start = len(placed)
        placed.extend(_joined(problem, lane))
        return tuple(range(start, len(placed)))

    paths = []
    for own in tiles:
        steps: list[Step] = []
        trunk: Lane = []
        for block in (part for tangle in _overlapping(own) for part in _in_series(problem, _lanes(tangle))):
            if len(block) == 1:
                trunk += [Tile(owner, piece._replace(share=1.0)) for owner, piece in block[0]]
            else:
                steps += [*numbered(trunk), tuple((lane[0].piece.share, numbered(lane)) for lane in block)]
                trunk = []
        paths.append((*steps, *numbered(trunk)))
    groups: dict[int, list[int]] = {}
    for number, tile in enumerate(placed):
        groups.setdefault(tile.owner, []).append(number)
    utilities = {number: owner for owner in problem.utilities for number in groups.pop(owner, [])}
    return Plan(ladder, [tile.piece for tile in placed], tuple(paths), list(groups.values()), utilities)


def _overlapping(tiles: list[Tile]) -> list[list[Tile]]:
    blocks: list[list[Tile]] = []
    reached = -1.0
    for tile in sorted(tiles, key=lambda tile: tile.piece.low):
        if tile.piece.low >= reached:
            blocks.append([])
        blocks[-1].append(tile)
        reached = max(reached, tile.piece.high)
    return blocks


def _lanes(tiles: list[Tile]) -> Block:
    """Splits the flow through overlapping tiles into lanes from end to end."""
    left = {tile: tile.piece.share for tile in tiles}
    lanes: Block = []
    while True:
        lane: Lane = []
        reached = tiles[0].piece.low
        while onward := [tile for tile in tiles if tile.piece.low == reached and left[tile] > TRICKLE]:
            lane.append(
                max(onward, key=lambda tile: (bool(lane) and tile.owner == lane[-1].owner, left[tile]))
            )
            reached = lane[-1].piece.high
        if not lane:
            return lanes
        share = min(left[tile] for tile in lane)
        for tile in lane:
            left[tile] -= share
        lanes.append([Tile(owner, piece._replace(share=share)) for owner, piece in lane])


def _in_series(problem: Problem, block: Block) -> list[Block]:
    """A utility that shares one cell moves to its outlet end if it can: that only helps the other owners."""
    if len(block) == 1 or any(len(lane) > 1 for lane in block):
        return [block]
    for lane in block:
        owner, (stream, low, high, share) = lane[0]
        if not problem.is_utility(owner):
            continue
        hot = problem.is_hot[stream]
        cut = low + share * (high - low) if hot else high - share * (high - low)
        own, rest = ((low, cut), (cut, high)) if hot else ((cut, high), (low, cut))
        if problem.serves(owner, stream, problem.span_of(stream, *own)):
            others = [
                [Tile(tile.owner, Piece(stream, *rest, tile.piece.share / (1 - share)))]
                for (tile,) in block
                if tile is not lane[0]
            ]
            if all(_is_served(problem, tile) for (tile,) in others):
                alone, before = [[Tile(owner, Piece(stream, *own))]], _in_series(problem, others)
                return [alone, *before] if hot else [*before, alone]
    return [block]


def _is_served(problem: Problem, tile: Tile) -> bool:
    stream, low, high, _ = tile.piece
    return not problem.is_utility(tile.owner) or problem.serves(
        tile.owner, stream, problem.span_of(stream, low, high)
    )


def _joined(problem: Problem, lane: Lane) -> Lane:
    """Neighbours of one owner become one tile."""
    joined: Lane = []
    for tile in lane:
        if joined and joined[-1].owner == tile.owner:
            both = Tile(tile.owner, joined[-1].piece._replace(high=tile.piece.high))
            if _is_served(problem, both):
                joined[-1] = both
                continue
        joined.append(tile)
    return joined
