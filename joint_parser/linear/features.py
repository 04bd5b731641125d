"""From a configuration to the values of its templates, and to a 62-bit key for each."""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import inlined
from joint_parser.linear import templates as t
from joint_parser.linear.templates import Plan
from joint_parser.transitions.configuration import ROOT, Record, buffer_item, stack_item

NULL, AT_ROOT = -100, -101  # an attribute's value where its address has no word, or the root
SET_BITS = 62  # a set of relations is a bit mask, in which the rarest may share a bit
KEY_BITS = 62
_MULTIPLIER, _KEY_MASK = 0x2545F4914F6CDD1D, (1 << KEY_BITS) - 1
# In `Extractor.context`, after those of `templates.CONTEXTS`.
EVIDENCE, CATEGORY, ANCHOR = range(3)


class Extractor(NamedTuple):
    """A plan, with room for its results. It serves one thread."""

    plan: Plan
    nodes: Array  # [addresses]
    values: Array  # [atoms + 1]
    keys: Array  # [templates]; 0 for a feature that is dropped out
    places: Array  # [templates] for looking the keys up
    context: Array  # what a link's templates know of it
    salt: int  # of the dropout
    dropped: int  # of 256 features

    @classmethod
    def of(cls, plan: Plan, salt: int = 0, dropout: float = 0.0) -> "Extractor":
        sizes = len(plan.addresses), len(plan.atoms) + 1, *[len(plan.seeds)] * 2, ANCHOR + 1
        nodes, values, keys, places, context = (np.zeros(size, np.int64) for size in sizes)
        return cls(plan, nodes, values, keys, places, context, salt, round(256 * dropout))


@inlined
def _in_sentence(state: Record, word: int) -> int:
    return word if 0 <= word < state.length else NONE


@inlined
def _inner_dependent(words: Array, head: int, outermost: int, step: int) -> int:
    word = outermost + step
    while outermost != NONE and word != head and word >= 0:
        if words[word].head == head:
            return word
        word += step
    return NONE


@inlined
def _follow(state: Record, words: Array, function: int, node: int) -> int:
    if node == NONE:
        return NONE
    if function == t.HEAD:
        return int(words[node].head)
    if function == t.LDEP:
        return int(words[node].leftmost)
    if function == t.RDEP:
        return int(words[node].rightmost)
    if function == t.LDEP2:
        return _inner_dependent(words, node, words[node].leftmost, 1)
    if function == t.RDEP2:
        return _inner_dependent(words, node, words[node].rightmost, -1)
    return NONE if node == ROOT else _in_sentence(state, node + 2 * (function == t.NEXT) - 1)


@inlined
def _dependents(words: Array, node: int, left: bool, as_set: bool) -> int:
    """On one side: their number, or their relations."""
    first, last = (words[node].leftmost, node - 1) if left else (node + 1, words[node].rightmost)
    count = mask = np.int64(0)
    for word in range(max(first, 0), last + 1 if words[node].leftmost != NONE or not left else 0):
        if words[word].head == node:
            count += 1
            if words[word].relation != NONE:
                mask |= np.int64(1) << (words[word].relation % SET_BITS)
    return int(mask if as_set else count)


@inlined
def _distance(one: int, other: int) -> int:
    """Exact up to 5. Beyond that, 6 or 10 stands for all up to the next."""
    if one < 0 or other < 0:
        return NULL if one == NONE or other == NONE else AT_ROOT
    size = abs(other - one)
    size = size if size < 6 else 6 if size < 10 else 10
    return size if other > one else -size


@inlined
def _attribute(words: Array, table: Array, kind: int, node: int, column: int) -> int:
    if node == NONE:
        return NULL
    if kind == t.COLUMN:
        if node == ROOT:
            return AT_ROOT
        read = column == t.TAG and words[node].tag != NONE  # a beam may try another tag
        value = words[node].tag if read else table[node, column]
    elif kind == t.RELATION:
        value = words[node].relation
    elif kind == t.VALENCY:
        value = words[node].dependents
    elif kind == t.LINKED:
        value = words[node].linked != NONE
    else:
        left = kind == t.LEFT_VALENCY or kind == t.LEFT_SET
        value = _dependents(words, node, left, kind >= t.LEFT_SET)
    return NULL if value == NONE else int(value)


@inlined
def extract(extractor: Extractor, state: Record, words: Array, table: Array) -> None:
    """Fill in the extractor's values and keys. `table` starts at the sentence's first word."""
    plan, nodes, values = extractor.plan, extractor.nodes, extractor.values
    for at in range(len(nodes)):
        kind, argument = plan.addresses[at, 0], plan.addresses[at, 1]
        if kind == t.STK:
            nodes[at] = stack_item(state, words, argument)
        elif kind == t.BUF:
            nodes[at] = buffer_item(state, words, argument)
        elif kind == t.WORD:
            nodes[at] = _in_sentence(state, state.next + argument)
        elif kind == t.ANCHOR:
            nodes[at] = _in_sentence(state, extractor.context[ANCHOR] + argument)
        else:
            nodes[at] = _follow(state, words, kind, nodes[argument])
    for at in range(len(plan.atoms)):
        kind, node, other = plan.atoms[at, 0], nodes[plan.atoms[at, 1]], plan.atoms[at, 2]
        if kind == t.DISTANCE:
            values[at] = _distance(node, nodes[other])
        elif kind == t.CONTEXT:
            values[at] = extractor.context[other]
        else:
            values[at] = _attribute(words, table, kind, node, other)
    for at in range(len(plan.seeds)):
        key = plan.seeds[at]
        for part in range(plan.parts.shape[1]):
            key = (key + values[plan.parts[at, part]]) * _MULTIPLIER
            key ^= key >> 29 & 0x7FFFFFFFF
        draw = (key + extractor.salt) * _MULTIPLIER >> 40 & 255
        extractor.keys[at] = key & _KEY_MASK | 1 if draw >= extractor.dropped else 0
