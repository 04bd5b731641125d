"""A batch of configurations as integer arrays, and the edits that moves are made of.

Words are numbered from 0. A node is known by its first word, which is also its head.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined

Record = Any  # one element of a structured array

ROOT = -2  # the artificial root. As an index, it picks a spare record after the last word

# Places in a configuration: three on the stack, two in the buffer.
TOP, SECOND, THIRD, FRONT, BEHIND = range(PLACES := 5)
FOURTH = PLACES  # on the stack
ROOTS = ("none", "start", "end")
NO_ROOT, ROOT_AT_START, ROOT_AT_END = range(len(ROOTS))
# Where a system makes its arcs, and so where a scorer should look.
ON_STACK, AT_FRONT, DEEP = range(3)


def records(*names: str) -> np.dtype[Any]:
    return np.dtype([(name, np.int32) for name in names])


def blank(shape: int | tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """Records with every field NONE."""
    array = np.empty(shape, dtype)
    array.view(np.int32).fill(NONE)
    return array


STATE = records(
    "length",  # words in the sentence
    "depth",  # nodes on the stack
    "returned",  # nodes that Swap has put back in the buffer
    "next",  # the first unread word
    "fresh",  # 1 until an arc or a Swap follows the last word read
    "links",  # links made so far
    "joined",  # how many of them the next word made
    "last_target",  # the target of its latest
    "swaps_left",
    "max_joins",
    "reach",
    "root",  # one of ROOTS
    "focus",  # ON_STACK, AT_FRONT or DEEP
)
WORD = records(
    "stack",  # the node at this height of the stack
    "buffer",  # the returned nodes; the last is the buffer's front
    "head",
    "relation",
    "tag",
    "leftmost",  # the outermost dependents
    "rightmost",
    "dependents",
    "node_link",  # for a node of several words, the link of its last
    "linked",  # the latest link that took this word in
)
# A link records that `word` joined `anchor`, the word before it in an expression that began at
# `first`. An expression is the chain of parents from a link that nothing extends.
LINK = records("word", "anchor", "first", "parent", "extended", "category")
ACTION = records("move", "tag", "relation", "target", "category")


class Limits(NamedTuple):
    """Bounds that make every derivation end. A model takes them from its training data."""

    joins: int  # expressions that one word may join
    reach: int  # how far back the previous word of an expression may be
    swaps: int  # per word of the sentence


class Configurations(NamedTuple):
    state: Array  # [batch] STATE
    words: Array  # [batch, longest + 2] WORD
    links: Array  # [batch, longest * joins] LINK

    @classmethod
    def initial(
        cls, lengths: Sequence[int], limits: Limits, root: int, focus: int
    ) -> "Configurations":
        state = np.zeros(len(lengths), STATE)
        state["length"] = lengths
        state["fresh"] = 1
        state["swaps_left"] = state["length"] * limits.swaps
        state["max_joins"], state["reach"] = limits.joins, limits.reach
        state["root"], state["focus"] = root, focus
        words = blank((len(lengths), max(lengths) + 2), WORD)
        words["dependents"] = 0
        if root == ROOT_AT_START:
            words["stack"][:, 0], state["depth"] = ROOT, 1
        return cls(state, words, blank((len(lengths), max(lengths) * limits.joins), LINK))

    def copy(self) -> "Configurations":
        return Configurations(*(part.copy() for part in self))

    def expressions(self, row: int) -> list[tuple[tuple[int, ...], int]]:
        """The words and category of each expression in one configuration."""
        links = self.links[row, : self.state["links"][row]].tolist()
        found = []
        for word, _, first, parent, extended, category in links:
            if not extended:
                members = {word, first}
                while parent != NONE:
                    word, _, _, parent, _, _ = links[parent]
                    members.add(word)
                found.append((tuple(sorted(members)), category))
        return found


@inlined
def stack_item(state: Record, words: Array, place: int) -> int:
    """The node `place` below the top of the stack."""
    return words[state.depth - 1 - place].stack if place < state.depth else NONE


@inlined
def buffer_item(state: Record, words: Array, place: int) -> int:
    if place < state.returned:
        return words[state.returned - 1 - place].buffer
    word = state.next + place - state.returned
    if word < state.length:
        return word
    return ROOT if word == state.length and state.root == ROOT_AT_END else NONE


@inlined
def item(state: Record, words: Array, place: int) -> int:
    """The node at one of the places TOP to FOURTH."""
    if place < FRONT or place == FOURTH:
        return stack_item(state, words, min(place, 3))
    return buffer_item(state, words, place - FRONT)


@compiled
def arc_ends(
    batch: Configurations, rows: Array, actions: Array, arcs: Array
) -> tuple[Array, Array, Array, Array]:
    """Which of the actions add an arc between words, with its row, its head and its dependent."""
    found = np.empty((4, len(rows)), np.int64)
    count = 0
    for i, row in enumerate(rows):
        head, dependent = arcs[actions[i].move, 0], arcs[actions[i].move, 1]
        if head != NONE and item(batch.state[row], batch.words[row], head) != ROOT:
            found[0, count], found[1, count] = i, row
            found[2, count] = item(batch.state[row], batch.words[row], head)
            found[3, count] = item(batch.state[row], batch.words[row], dependent)
            count += 1
    return found[0, :count], found[1, :count], found[2, :count], found[3, :count]


@inlined
def add_arc(words: Array, head: int, dependent: int, relation: int) -> None:
    words[dependent].head = head
    words[dependent].relation = relation
    words[head].dependents += 1
    if dependent < head:
        if words[head].leftmost == NONE or dependent < words[head].leftmost:
            words[head].leftmost = dependent
    elif dependent > words[head].rightmost:
        words[head].rightmost = dependent


# A target says what the next word joins. An earlier word: start an expression with it. The next
# word itself: be one alone. The sentence's length plus k: extend the expression ending in link k.


@inlined
def can_link(state: Record) -> bool:
    """A word joins its expressions as soon as it is next, so an analysis has one place for each."""
    return state.fresh == 1 and state.next < state.length


@inlined
def can_join(state: Record, links: Array, target: int) -> bool:
    if state.joined >= state.max_joins or (state.joined > 0 and target < state.last_target):
        return False
    if target < state.length:
        return 0 <= state.next - target <= state.reach
    if target - state.length >= state.links:
        return False
    link = links[target - state.length]
    alone = link.anchor == link.word
    return not link.extended and not alone and 0 < state.next - link.word <= state.reach


@inlined
def join(state: Record, words: Array, links: Array, target: int, category: int) -> None:
    link = links[state.links]
    link.word, link.category, link.extended = state.next, category, 0
    if target < state.length:
        link.anchor, link.first, link.parent = target, target, NONE
    else:
        parent = links[target - state.length]
        parent.extended = 1
        link.anchor, link.first, link.parent = parent.word, parent.first, target - state.length
    words[link.anchor].linked = words[link.word].linked = state.links
    state.links += 1
    state.joined += 1
    state.last_target = target
