"""Greedy search: the best legal action at each step."""

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled
from joint_parser.search.scorer import Scorer, StepScores
from joint_parser.transitions.configuration import ACTION, Configurations, arc_ends
from joint_parser.transitions.system import Choices, Rules


@compiled
def greedy(rules: Rules, batch: Configurations, scorer: Scorer) -> None:
    """Take every configuration of the batch to a final one."""
    choices = rules.batch_legal_moves(batch, np.arange(len(batch.state)))
    while len(choices.rows):
        actions, joins = _best_actions(rules, choices, scorer.step(batch, choices))
        if joins.shape[1]:
            scores = scorer.categories(batch, joins[1], joins[2])
            for k in range(len(scores)):
                actions[joins[0, k]]["category"] = _best_label(scores[k])
        attaching, rows, heads, dependents = arc_ends(batch, choices.rows, actions, rules.arcs)
        scores = scorer.relations(rows, heads, dependents)
        for k in range(len(scores)):
            actions[attaching[k]]["relation"] = _best_label(scores[k])
        rules.batch_apply(batch, choices.rows, actions)
        choices = rules.batch_legal_moves(batch, choices.rows)


@compiled
def _best_label(scores: Array) -> int:
    best = NONE
    for label in range(len(scores)):
        if best == NONE or scores[label] > scores[best]:
            best = label
    return best


@compiled
def _best_actions(rules: Rules, choices: Choices, scores: StepScores) -> tuple[Array, Array]:
    """The actions; and of those that join, their numbers, rows and targets."""
    actions, joins = np.empty(len(choices.rows), ACTION), np.empty((3, len(choices.rows)), np.int64)
    candidate = count = 0
    for i in range(len(actions)):
        action = actions[i]
        action.move = action.tag = action.relation = action.target = action.category = NONE
        joined, best = NONE, 0.0
        while candidate < len(choices.owners) and choices.owners[candidate] == i:
            if scores.targets[candidate] > best:
                joined, best = candidate, scores.targets[candidate]
            candidate += 1
        for move in range(len(rules.joins)):
            if joined == NONE:
                allowed = choices.moves[i, move] and not rules.joins[move]
            else:
                allowed = (choices.joining_moves[joined] >> move) & 1 == 1
            # The first allowed move stands unless beaten, so even NaN scores give a legal action.
            if allowed and (
                action.move == NONE or scores.moves[i, move] > scores.moves[i, action.move]
            ):
                action.move = move
        if action.move == NONE:
            raise RuntimeError("a configuration that is not final has no legal move")
        if joined != NONE:
            action.target = choices.targets[joined]
            joins[0, count], joins[1, count], joins[2, count] = i, choices.rows[i], action.target
            count += 1
        if rules.tags[action.move] and choices.reads[i]:
            action.tag = _best_label(scores.tags[i])
    return actions, joins[:, :count].copy()
