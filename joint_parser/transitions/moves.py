"""The parts that several systems' moves and oracles share."""

from joint_parser.arrays import NONE, Array
from joint_parser.jit import inlined
from joint_parser.transitions.configuration import ROOT, Record, add_arc, buffer_item, item


@inlined
def read(state: Record, words: Array, tag: int) -> int:
    word: int = state.next
    words[word].tag = tag
    state.next, state.fresh, state.joined = word + 1, 1, 0
    return word if word < state.length else ROOT


@inlined
def take(state: Record, words: Array, tag: int) -> int:
    """The buffer's front leaves it. A word gets its tag the first time."""
    if state.returned == 0:
        return read(state, words, tag)
    state.returned -= 1
    return words[state.returned].buffer


@inlined
def give_back(state: Record, words: Array, node: int) -> None:
    words[state.returned].buffer = node
    state.returned += 1


@inlined
def shift(state: Record, words: Array, tag: int) -> None:
    words[state.depth].stack = take(state, words, tag)
    state.depth += 1


@inlined
def remove(state: Record, words: Array, node: int) -> None:
    """The node leaves the stack, and those above it move down."""
    state.depth -= 1
    height, above = state.depth, words[state.depth].stack
    while above != node:
        height -= 1
        above, words[height].stack = words[height].stack, above
    state.fresh = 0


@inlined
def attach(state: Record, words: Array, head: int, dependent: int, relation: int) -> None:
    """An arc between two places. The dependent, which is on the stack, leaves it."""
    node = item(state, words, dependent)
    add_arc(words, item(state, words, head), node, relation)
    remove(state, words, node)


@inlined
def at_last_word(state: Record, words: Array) -> bool:
    """Whether no word is behind the buffer's front."""
    return buffer_item(state, words, 1) < 0


@inlined
def is_gold(gold: Array, head: int, dependent: int) -> bool:
    if head == NONE or dependent < 0:
        return False
    return gold[dependent].head == (NONE if head == ROOT else head)


@inlined
def is_complete(words: Array, gold: Array, word: int) -> bool:
    return gold[word].dependents == words[word].dependents


@inlined
def complete_under(words: Array, gold: Array, head: int, dependent: int) -> bool:
    """Whether the arc is gold, and its dependent has all of its own."""
    return is_gold(gold, head, dependent) and is_complete(words, gold, dependent)
