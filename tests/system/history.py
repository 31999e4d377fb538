"""Finds isolation anomalies in a history of transactions that read lists and append unique numbers to them.

A list's final value gives the order of its versions, so every dependency between two transactions can be derived.
"""

import graphlib
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

Edges = dict[int, set[int]]


@dataclass
class Committed:
    reads: list[tuple[int, list[int]]] = field(default_factory=list)
    appends: list[tuple[int, int]] = field(default_factory=list)


def dependencies(history: list[Committed], final: dict[int, list[int]]) -> tuple[Edges, Edges]:
    """Who saw or overwrote each transaction's writes, and who overwrote what it had read."""
    writer = {append: number for number, each in enumerate(history) for append in each.appends}
    stored = [(key, value) for key, values in final.items() for value in values]
    assert sorted(stored) == sorted(writer), "an append was lost, repeated, or kept although it was rolled back"
    follows: Edges = defaultdict(set)
    overwrites: Edges = defaultdict(set)
    for key, values in final.items():
        for earlier, later in pairwise(values):
            follows[writer[key, earlier]].add(writer[key, later])
    for number, each in enumerate(history):
        for key, seen in each.reads:
            assert seen == final[key][: len(seen)], f"list {key} was read in a state that was never committed"
            if seen:
                follows[writer[key, seen[-1]]].add(number)
            if len(seen) < len(final[key]):
                overwrites[number].add(writer[key, final[key][len(seen)]])
    for edges in (follows, overwrites):
        for number, targets in edges.items():
            targets.discard(number)
    return follows, overwrites


def has_cycle(edges: Edges) -> bool:
    try:
        graphlib.TopologicalSorter(edges).prepare()
    except graphlib.CycleError:
        return True
    return False


def is_serializable(history: list[Committed], final: dict[int, list[int]]) -> bool:
    follows, overwrites = dependencies(history, final)
    return not has_cycle({number: follows[number] | overwrites[number] for number in range(len(history))})


def is_snapshot_isolated(history: list[Committed], final: dict[int, list[int]]) -> bool:
    """Every cycle has to contain two overwritten reads in a row."""
    follows, overwrites = dependencies(history, final)
    steps = {
        number: follows[number].union(*(overwrites[next_one] for next_one in follows[number]))
        for number in range(len(history))
    }
    return not has_cycle(steps)
