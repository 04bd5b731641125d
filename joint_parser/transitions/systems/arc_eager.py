"""Arc-eager (Nivre 2003): an arc is made as soon as both its words are there.

The textbook system may end in several fragments. Here the last word leaves the buffer only when
one tree would remain, so it takes the headless words on the stack first.
"""

from joint_parser.arrays import NONE, Array
from joint_parser.jit import inlined
from joint_parser.transitions.classic import LINK, Classic
from joint_parser.transitions.configuration import AT_FRONT, FRONT, TOP, Record, add_arc, item
from joint_parser.transitions.moves import at_last_word, attach, is_complete, is_gold, shift
from joint_parser.transitions.system import Move, System

MOVES = (
    Move("SHIFT", tags=True),
    Move("LEFT-ARC", arc=(FRONT, TOP), drops=TOP),
    Move("RIGHT-ARC", tags=True, arc=(TOP, FRONT)),
    Move("REDUCE", drops=TOP),
)
SHIFT, LEFT_ARC, RIGHT_ARC, REDUCE = range(len(MOVES))


@inlined
def _headless(state: Record, words: Array) -> int:
    count = 0
    for height in range(state.depth):
        count += words[words[height].stack].head == NONE
    return count


@inlined
def legal_moves(state: Record, words: Array, legal: Array) -> None:
    top, front = item(state, words, TOP), item(state, words, FRONT)
    last = at_last_word(state, words)
    legal[SHIFT] = front >= 0 and (top == NONE or not last)
    legal[LEFT_ARC] = front != NONE and top >= 0 and words[top].head == NONE
    legal[RIGHT_ARC] = front >= 0 and top != NONE and (not last or _headless(state, words) == 1)
    # The root's dependent stays, since the words to come need it.
    legal[REDUCE] = front != NONE and top >= 0 and words[top].head >= 0


@inlined
def apply(state: Record, words: Array, action: Record) -> None:
    if action.move == SHIFT:
        shift(state, words, action.tag)
    elif action.move == LEFT_ARC:
        attach(state, words, FRONT, TOP, action.relation)
    elif action.move == RIGHT_ARC:
        add_arc(words, item(state, words, TOP), item(state, words, FRONT), action.relation)
        shift(state, words, action.tag)
    else:
        state.depth -= 1


@inlined
def oracle(state: Record, words: Array, gold: Array) -> int:
    top, front = item(state, words, TOP), item(state, words, FRONT)
    if is_gold(gold, front, top):
        return LEFT_ARC
    if is_gold(gold, top, front):
        return RIGHT_ARC
    done = top >= 0 and words[top].head >= 0 and is_complete(words, gold, top)
    return REDUCE if done else SHIFT


class ArcEager(Classic):
    legal_moves = staticmethod(legal_moves)
    apply, oracle = staticmethod(apply), staticmethod(oracle)


ARC_EAGER = System(
    "arc-eager",
    (*MOVES, LINK),
    ArcEager,
    oracles=("static", "dynamic"),
    projective=True,
    focus=AT_FRONT,
)
