"""Greedy search: the best legal action at each step."""

import numpy as np

from joint_parser.compiled import compiled
from joint_parser.search.scorer import Scorer, StepScores
from joint_parser.transitions.configuration import ACTION, NONE, Array, Configurations, arc_ends
from joint_parser.transitions.system import Choices, System


def greedy(system: System, batch: Configurations, scorer: Scorer) -> None:
    """Take every configuration of the batch to a final one."""
    tags, joins, arcs = system.having("tags"), system.having("joins"), system.arcs

    def choose(choices: Choices) -> Array:
        actions = _best_actions(choices, scorer.step(batch, choices), tags, joins)
        attaching, heads, dependents = arc_ends(batch, choices.rows, actions, arcs)
        if len(attaching):
            scores = scorer.relations(choices.rows[attaching], heads, dependents)
            if scores.shape[1]:
                actions["relation"][attaching] = scores.argmax(1)
        return actions

    system.run(batch, choose)


@compiled
def _best_label(scores: Array) -> int:
    return int(np.argmax(scores)) if len(scores) else NONE


@compiled
def _best_actions(choices: Choices, scores: StepScores, tags: Array, joins: Array) -> Array:
    actions = np.empty(len(choices.rows), ACTION)
    candidate = 0
    for i in range(len(actions)):
        action = actions[i]
        action.move = action.tag = action.relation = action.target = action.category = NONE
        joined, best = NONE, 0.0
        while candidate < len(choices.owners) and choices.owners[candidate] == i:
            if scores.targets[candidate] > best:
                joined, best = candidate, scores.targets[candidate]
            candidate += 1
        for move in range(len(joins)):
            if joined == NONE:
                allowed = choices.moves[i, move] and not joins[move]
            else:
                allowed = (choices.joining_moves[joined] >> move) & 1 == 1
            # The first allowed move stands unless beaten, so even NaN scores give a legal action.
            if allowed and (
                action.move == NONE or scores.moves[i, move] > scores.moves[i, action.move]
            ):
                action.move = move
        if joined != NONE:
            action.target = choices.targets[joined]
            action.category = _best_label(scores.categories[joined])
        if tags[action.move] and choices.reads[i]:
            action.tag = _best_label(scores.tags[i])
    return actions
