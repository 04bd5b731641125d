"""Arc-standard with Swap (Nivre 2009), which reorders the words and so derives any tree."""

from joint_parser.arrays import Array
from joint_parser.jit import inlined
from joint_parser.transitions.classic import LINK, Classic
from joint_parser.transitions.configuration import FRONT, SECOND, TOP, Record, item
from joint_parser.transitions.moves import give_back, remove
from joint_parser.transitions.system import Move, System
from joint_parser.transitions.systems import arc_standard
from joint_parser.transitions.systems.arc_standard import SHIFT

MOVES = (*arc_standard.MOVES, Move("SWAP"))
SWAP = len(arc_standard.MOVES)


@inlined
def can_swap(state: Record, words: Array) -> bool:
    """Only words in their original order swap, so every derivation ends."""
    return 0 <= item(state, words, SECOND) < item(state, words, TOP) and state.swaps_left > 0


@inlined
def swap(state: Record, words: Array) -> None:
    """The second node returns to the buffer."""
    second = item(state, words, SECOND)
    remove(state, words, second)
    give_back(state, words, second)
    state.swaps_left -= 1


@inlined
def must_swap(state: Record, words: Array, gold: Array) -> bool:
    """The top two are out of projective order, and the top's component is read to its end."""
    top, second = item(state, words, TOP), item(state, words, SECOND)
    if top < 0 or second < 0 or gold[second].order < gold[top].order:
        return False
    front = item(state, words, FRONT)
    return front < 0 or gold[top].component != gold[front].component


@inlined
def legal_moves(state: Record, words: Array, legal: Array) -> None:
    arc_standard.legal_moves(state, words, legal)
    legal[SWAP] = can_swap(state, words)


@inlined
def apply(state: Record, words: Array, action: Record) -> None:
    if action.move == SWAP:
        swap(state, words)
    else:
        arc_standard.apply(state, words, action)


@inlined
def oracle(state: Record, words: Array, gold: Array) -> int:
    move = arc_standard.oracle(state, words, gold)
    return SWAP if move == SHIFT and must_swap(state, words, gold) else move


class Swap(Classic):
    legal_moves = staticmethod(legal_moves)
    apply, oracle = staticmethod(apply), staticmethod(oracle)


WITH_SWAP = System("swap", (*MOVES, LINK), Swap, oracles=("lazy", "eager"))
