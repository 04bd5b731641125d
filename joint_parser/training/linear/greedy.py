"""Greedy training: an update wherever a wrong action comes within the margin of the best right one.

With a dynamic oracle, it also follows the model's mistakes (Goldberg and Nivre 2012).
"""

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined
from joint_parser.linear.scorer import (
    LinearScorer,
    aim,
    first_relation,
    labelled_dependent,
    score_link,
    score_moves,
)
from joint_parser.linear.tagger import best_of
from joint_parser.training.linear.examples import Batch
from joint_parser.training.linear.perceptron import CLOCK, Perceptron, change, update
from joint_parser.transitions.configuration import Configurations, item
from joint_parser.transitions.oracles.dynamic import DynamicOracle
from joint_parser.transitions.system import Choices, System

WRONG, RIGHT = range(2)
_LINK_MARGIN = 0.25  # of the moves', since links have fewer templates
_LINK_STEP = 0.125  # of the moves' margin. Links are rare, and steps of 1 would never get there


@compiled
def _learn_moves(
    perceptron: Perceptron,
    scorer: LinearScorer,
    batch: Configurations,
    rows: Array,
    gold: Array,
    legal: Array,
    right: Array,
) -> tuple[Array, Array]:
    """For the best WRONG and RIGHT action of each row: the move and the relation; and the score."""
    best, scores = np.full((len(rows), 2, 2), NONE), np.full((len(rows), 2), -np.inf)
    classes = scorer.classes
    for i, row in enumerate(rows):
        score_moves(scorer, batch, row)
        for move in range(legal.shape[1]):
            if not legal[i, move]:
                continue
            dependent, wanted = labelled_dependent(classes, batch, row, move), NONE
            if dependent != NONE:
                head = item(batch.state[row], batch.words[row], classes.arcs[move, 0])
                # An arc that is wrong anyway may have any relation.
                wanted = (
                    gold[row, dependent].relation if gold[row, dependent].head == head else NONE
                )
            for relation in range(NONE, 0) if dependent == NONE else range(classes.relation_count):
                score = scorer.scores[move]
                if relation != NONE:
                    score += scorer.scores[first_relation(classes, move) + relation]
                side = int(right[i, move] and wanted in (NONE, relation))
                if score > scores[i, side]:
                    scores[i, side], best[i, side, 0], best[i, side, 1] = score, move, relation
        if best[i, RIGHT, 0] != NONE and scores[i, WRONG] + perceptron.margin > scores[i, RIGHT]:
            for side in range(2):
                move, relation = best[i, side, 0], best[i, side, 1]
                if move != best[i, 1 - side, 0]:
                    change(perceptron, move, 2 * side - 1)
                if relation != NONE:
                    change(perceptron, first_relation(classes, move) + relation, 2 * side - 1)
            update(perceptron, scorer.moves.keys)
        perceptron.counts[CLOCK] += 1
    return best, scores


@inlined
def _link_score(scorer: LinearScorer, batch: Configurations, row: int, target: int) -> float:
    """Leaves its keys in the scorer."""
    if target == NONE:
        return 0.0
    if not aim(scorer, batch, row, target):
        return -np.inf
    score_link(scorer, batch, row)
    return float(scorer.scores[0])


@compiled
def _learn_links(
    perceptron: Perceptron,
    scorer: LinearScorer,
    batch: Configurations,
    choices: Choices,
    actions: Array,
) -> None:
    margin, at = _LINK_MARGIN * perceptron.margin, 0
    step = max(1, round(_LINK_STEP * perceptron.margin))
    for i, row in enumerate(choices.rows):
        wanted, category = int(actions[i].target), actions[i].category
        wrong, best = NONE, -np.inf if wanted == NONE else 0.0
        while at < len(choices.owners) and choices.owners[at] == i:
            target = choices.targets[at]
            score = -np.inf if target == wanted else _link_score(scorer, batch, row, target)
            if score > best:
                wrong, best = target, score
            at += 1
        violated = best + margin > _link_score(scorer, batch, row, wanted)
        if wanted != NONE:
            if violated:
                change(perceptron, 0, step)
            other = best_of(scorer.scores, 1, 1 + scorer.classes.category_count, 1 + category)
            close = other != NONE and scorer.scores[other] + margin > scorer.scores[1 + category]
            if close and category != NONE:
                change(perceptron, 1 + category, step)
                change(perceptron, other, -step)
            update(perceptron, scorer.links.keys)
        if violated and wrong != NONE:
            _link_score(scorer, batch, row, wrong)
            change(perceptron, 0, -step)
            update(perceptron, scorer.links.keys)


def learn_greedily(
    perceptron: Perceptron,
    system: System,
    examples: Batch,
    exploration: float,
    chance: np.random.Generator,
) -> None:
    """`exploration` is how often a dynamic oracle lets the model have its way."""
    scorer, gold, whole, rules = examples.scorer, examples.gold, examples.whole, system.rules
    batch, moves = examples.start.copy(), np.arange(len(system.moves))
    oracle = DynamicOracle(rules, gold, batch) if system.oracles[0] == "dynamic" else None

    def choose(choices: Choices) -> Array:
        rows = choices.rows
        actions = rules.batch_oracle(batch, rows, gold)
        legal, right = (
            system.legal_given_target(choices, actions),
            actions["move"][:, None] == moves,
        )
        free = whole[rows] & ~rules.joins[actions["move"]]  # links do not depend on the tree
        if oracle is not None:
            right[free] = oracle.costs(batch, choices)[free] == 0
        # A tree with holes was completed at will, so its moves teach nothing.
        right = np.where(whole[rows, None], right, legal)
        if len(choices.owners):
            _learn_links(perceptron, scorer, batch, choices, actions)
        best, scores = _learn_moves(perceptron, scorer, batch, rows, gold.words, legal, right)
        if oracle is not None:
            strays = (scores[:, WRONG] > scores[:, RIGHT]) & (
                chance.random(len(rows)) < exploration
            )
            taken = best[np.arange(len(rows)), np.where(strays, WRONG, RIGHT)][free]
            actions["move"][free], actions["relation"][free] = taken.T
        actions["tag"] = NONE  # so that templates read the tagger's
        return actions

    system.run(batch, choose)
