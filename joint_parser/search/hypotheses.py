"""A beam for each sentence of a batch: its hypotheses, and the candidates for their places."""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined
from joint_parser.transitions.configuration import ACTION, Configurations, Record
from joint_parser.transitions.system import Rules

# `progress` is words read plus arcs made. `parent` is a slot of the round before.
HYPOTHESIS = np.dtype([("score", np.float64), ("progress", np.int32), ("parent", np.int32)])
FINAL = 2**30  # as progress


class Pool(NamedTuple):
    """The best few of each sentence, best first."""

    hypotheses: Array  # [sentences, width] HYPOTHESIS
    actions: Array  # [sentences, width] ACTION that leads from the parent; its move may be NONE
    counts: Array  # [sentences]


class Beam(NamedTuple):
    kept: Pool
    offered: Pool
    # The parts of `Configurations`, each [2, width, sentences, ...]: this round's and the next's.
    state: Array
    words: Array
    links: Array
    side: Array  # [1] which of the two is this round's
    normalised: bool  # whether moves and targets score as log probabilities, or as raw logits
    labelled: bool  # whether labels compete too; if not, each action takes its best at no cost

    @classmethod
    def of(
        cls, batch: Configurations, width: int, normalised: bool = True, labelled: bool = True
    ) -> "Beam":
        shape = len(batch.state), width
        kept, offered = (
            Pool(np.zeros(shape, HYPOTHESIS), np.zeros(shape, ACTION), np.full(shape[0], count))
            for count in (1, 0)
        )
        state, words, links = (np.broadcast_to(p, (2, width, *p.shape)).copy() for p in batch)
        return cls(kept, offered, state, words, links, np.zeros(1, np.int64), normalised, labelled)


@compiled
def slot_of(beam: Beam, slot: int) -> Configurations:
    """Every sentence's hypothesis of one rank. It means nothing where there are fewer."""
    side = beam.side[0]
    return Configurations(beam.state[side, slot], beam.words[side, slot], beam.links[side, slot])


@inlined
def has_room(pool: Pool, row: int, score: float) -> bool:
    width = pool.hypotheses.shape[1]
    return bool(pool.counts[row] < width or score > pool.hypotheses[row, width - 1].score)


@inlined
def offer(pool: Pool, row: int, score: float, progress: int, parent: int, action: Record) -> None:
    if has_room(pool, row, score):
        hypotheses, actions = pool.hypotheses[row], pool.actions[row]
        place = min(pool.counts[row], len(hypotheses) - 1)
        pool.counts[row] = place + 1
        while place > 0 and hypotheses[place - 1].score < score:
            hypotheses[place], actions[place] = hypotheses[place - 1], actions[place - 1]
            place -= 1
        own = hypotheses[place]
        own.score, own.progress, own.parent = score, progress, parent
        actions[place] = action


@inlined
def carry(beam: Beam, row: int, slot: int, progress: int) -> None:
    """Offer a hypothesis as it is."""
    action = beam.kept.actions[row, slot]
    action.move = NONE
    offer(beam.offered, row, beam.kept.hypotheses[row, slot].score, progress, slot, action)


@inlined
def _copy(source: Array, target: Array, count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@compiled
def settle(rules: Rules, beam: Beam) -> None:
    """Build the configurations of the candidates, which become the hypotheses."""
    kept, offered, state, words, links = beam.kept, beam.offered, beam.state, beam.words, beam.links
    old, new = beam.side[0], 1 - beam.side[0]
    beam.side[0] = new
    rows, actions = np.empty(len(kept.counts), np.int64), np.empty(len(kept.counts), ACTION)
    for slot in range(offered.counts.max()):
        count = 0
        for row in range(len(rows)):
            if slot < offered.counts[row]:
                kept.hypotheses[row, slot] = offered.hypotheses[row, slot]
                kept.actions[row, slot] = offered.actions[row, slot]
                parent = kept.hypotheses[row, slot].parent
                state[new, slot, row] = state[old, parent, row]
                _copy(words[old, parent, row], words[new, slot, row], words.shape[3])
                _copy(links[old, parent, row], links[new, slot, row], state[new, slot, row].links)
                if kept.actions[row, slot].move != NONE:
                    rows[count], actions[count] = row, kept.actions[row, slot]
                    count += 1
        rules.batch_apply(slot_of(beam, slot), rows[:count], actions[:count])
        for i in range(count):
            own = kept.hypotheses[rows[i], slot]
            own.progress += state[new, slot, rows[i]].next - state[old, own.parent, rows[i]].next
            own.progress += rules.arcs[actions[i].move, 0] != NONE
    for row in range(len(rows)):
        kept.counts[row], offered.counts[row] = offered.counts[row], 0
