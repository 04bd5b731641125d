"""Beam training with early update (Zhang and Clark 2008).

Once the gold derivation leaves the beam, its features gain and those of the beam's best lose.
"""

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled
from joint_parser.linear.scorer import LinearScorer, aim, first_relation, score_link, score_moves
from joint_parser.training.linear.examples import Batch
from joint_parser.training.linear.perceptron import CLOCK, Perceptron, change, update
from joint_parser.training.losses.early_update import Action, early_update
from joint_parser.transitions.configuration import ACTION, Configurations
from joint_parser.transitions.system import Choices, System


@compiled
def _reinforce(
    perceptron: Perceptron,
    scorer: LinearScorer,
    batch: Configurations,
    rows: Array,
    actions: Array,
    signs: Array,
) -> None:
    for i, row in enumerate(rows):
        action, sign = actions[i], signs[i]
        if not sign:
            continue
        score_moves(scorer, batch, row)
        change(perceptron, action.move, sign)
        if action.relation != NONE:
            change(perceptron, first_relation(scorer.classes, action.move) + action.relation, sign)
        update(perceptron, scorer.moves.keys)
        if action.target != NONE and aim(scorer, batch, row, action.target):
            score_link(scorer, batch, row)
            change(perceptron, 0, sign)
            if action.category != NONE:
                change(perceptron, 1 + action.category, sign)
            update(perceptron, scorer.links.keys)


def _scripts(system: System, examples: Batch) -> dict[int, list[Action]]:
    """The gold derivation of each whole tree."""
    batch = examples.start.copy()
    scripts: list[list[Action]] = [[] for _ in batch.state]

    def choose(choices: Choices) -> Array:
        actions = system.rules.batch_oracle(batch, choices.rows, examples.gold)
        actions["tag"] = NONE  # so that templates read the tagger's
        for row, action in zip(choices.rows.tolist(), actions.tolist(), strict=True):
            scripts[row].append(action)
        return actions

    system.run(batch, choose)
    return {row: scripts[row] for row in examples.whole.nonzero()[0].tolist()}


def learn_with_beam(perceptron: Perceptron, system: System, examples: Batch, width: int) -> None:
    start, scorer, scripts = examples.start, examples.scorer, _scripts(system, examples)
    sentences, paths, shared = [], [], []
    for row, own in early_update(system.rules, start, scripts, scorer, width, True).items():
        if not own[0].is_best:
            pair = own[0], next(path for path in own if path.is_best)
            sentences += [row, row]
            paths += [path.actions for path in pair]
            shared += [len(set(pair[0].prefixes) & set(pair[1].prefixes)) - 1] * 2
    perceptron.counts[CLOCK] += 1
    if not paths:
        return
    batch = Configurations(*(part[sentences] for part in start))
    scorer = scorer._replace(offsets=scorer.offsets[sentences])
    lengths, firsts = np.array(list(map(len, paths))), np.array(shared)
    for time in range(lengths.max()):
        rows = (lengths > time).nonzero()[0]
        actions = np.array([paths[row][time] for row in rows], ACTION)
        signs = (1 - 2 * (rows % 2)) * (firsts[rows] <= time)
        _reinforce(perceptron, scorer, batch, rows, actions, signs)
        system.rules.batch_apply(batch, rows, actions)
