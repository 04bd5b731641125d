"""The best tree with a single root, in quadratic time (Chu and Liu 1965; Edmonds 1967).

McDonald et al. (2005) brought it to parsing.
"""

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled


@compiled
def maximum_spanning_tree(scores: Array) -> Array:
    """Each word's head, NONE for the root. `scores[dependent, head]` has the root on its diagonal.

    Arcs from the root wait until all words are contracted into one group, so only one is taken.
    Each word is a group, and each cycle of groups becomes one with the next number.
    """
    length = len(scores)
    # For each group, in the row of one of its words: the best arc into it from each head, and last
    # from the root.
    gains, entries = np.empty((length, length + 1)), np.empty((length, length + 1), np.int32)
    groups, rows, path = np.arange(length), np.arange(2 * length), np.zeros(length, np.int64)
    parents, heads = np.full(2 * length, NONE), np.full(2 * length, NONE)
    dependents = np.full(2 * length, NONE)
    for word in range(length):
        for head in range(length + 1):
            gains[word, head] = scores[word, head if head < length else word]
            entries[word, head] = word
    count, depth = length, 1
    while True:
        group = path[depth - 1]
        row, best = rows[group], length
        for head in range(length):
            if groups[head] != group and (best == length or gains[row, head] > gains[row, best]):
                best = head
        heads[group], dependents[group], gain = best, entries[row, best], gains[row, best]
        if best == length:
            break
        for head in range(length + 1):
            gains[row, head] -= gain
        start = 0
        while start < depth and path[start] != groups[best]:
            start += 1
        if start == depth:
            path[depth], depth = groups[best], depth + 1
            continue
        for member in path[start:depth]:
            parents[member], own = count, rows[member]
            for head in range(length + 1):
                if gains[own, head] > gains[row, head]:
                    gains[row, head], entries[row, head] = gains[own, head], entries[own, head]
        for word in range(length):
            if parents[groups[word]] == count:
                groups[word] = count
        rows[count], path[start], depth, count = row, count, start + 1, count + 1
    return _expand(parents[:count], heads, dependents, length)


@compiled
def _expand(parents: Array, heads: Array, dependents: Array, length: int) -> Array:
    """A group's arc stands, unless an arc into a larger group ends in it and breaks its cycle."""
    tree, broken = np.full(length, NONE), np.zeros(len(parents), np.bool_)
    for group in range(len(parents) - 1, -1, -1):
        if not broken[group]:
            inner = dependents[group]
            tree[inner] = heads[group] if heads[group] < length else NONE
            while inner != group:
                broken[inner], inner = True, parents[inner]
    return tree


def untangle(heads: Array, leaves: list[int], scores: Array) -> None:
    """Give each of these leaves whose arc crosses another its best head that crosses none."""
    words = np.arange(len(heads))
    for leaf in (leaf for leaf in leaves if heads[leaf] != NONE and leaf not in heads):
        # The root's arc comes from before the first word.
        lows, highs = (own(words, heads)[words != leaf] for own in (np.minimum, np.maximum))
        ranked = [heads[leaf], *np.argsort(-scores[leaf], kind="stable").tolist()]
        for head in (head for head in ranked if head not in leaves or head == heads[leaf]):
            low, high = sorted((leaf, head))
            crossed = (lows < low) & (low < highs) & (highs < high)
            if not (crossed | (low < lows) & (lows < high) & (high < highs)).any():
                heads[leaf] = head
                break
