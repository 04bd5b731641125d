"""Attardi (2006): arc-standard with arcs to the second and third items below the top.

Those may cross other arcs. The system derives most trees that occur, but not all.
"""

from joint_parser.arrays import Array
from joint_parser.jit import inlined
from joint_parser.transitions.classic import LINK, Classic
from joint_parser.transitions.configuration import DEEP, FOURTH, THIRD, TOP, Record, item
from joint_parser.transitions.moves import attach, complete_under, shift
from joint_parser.transitions.system import Move, System
from joint_parser.transitions.systems import arc_standard
from joint_parser.transitions.systems.arc_standard import SHIFT, can_attach

MOVES = (
    *arc_standard.MOVES,
    Move("LEFT-ARC-2", arc=(TOP, THIRD), drops=THIRD),
    Move("RIGHT-ARC-2", arc=(THIRD, TOP), drops=TOP),
    Move("LEFT-ARC-3", arc=(TOP, FOURTH), drops=FOURTH),
    Move("RIGHT-ARC-3", arc=(FOURTH, TOP), drops=TOP),
)
ARCS = tuple(move.arc for move in MOVES if move.arc)  # of the moves after Shift


@inlined
def legal_moves(state: Record, words: Array, legal: Array) -> None:
    arc_standard.legal_moves(state, words, legal)
    for k, (head, dependent) in enumerate(ARCS):
        legal[1 + k] = can_attach(state, words, head, dependent)


@inlined
def apply(state: Record, words: Array, action: Record) -> None:
    if action.move == SHIFT:
        shift(state, words, action.tag)
    else:
        head, dependent = ARCS[action.move - 1]
        attach(state, words, head, dependent, action.relation)


@inlined
def oracle(state: Record, words: Array, gold: Array) -> int:
    """Any complete word leaves at once, since that only brings the others closer."""
    for k, (head, dependent) in enumerate(ARCS):
        if complete_under(words, gold, item(state, words, head), item(state, words, dependent)):
            return 1 + k
    return SHIFT


class Attardi(Classic):
    legal_moves = staticmethod(legal_moves)
    apply, oracle = staticmethod(apply), staticmethod(oracle)


ATTARDI = System("attardi", (*MOVES, LINK), Attardi, focus=DEEP)
