"""Beam search over moves, tags, relations and expressions together.

Derivations differ in length, but all read every word and make an arc for each. So only the
hypotheses that have done least of that take a step, while the others wait for them to catch up.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined
from joint_parser.search.hypotheses import FINAL, Beam, carry, has_room, offer, settle, slot_of
from joint_parser.search.scorer import Scorer, StepScores
from joint_parser.transitions.configuration import ACTION, arc_ends
from joint_parser.transitions.system import Choices, Rules

_LIMIT = 1e4  # on a logit's size, so that even NaN scores give an analysis


class _Options(NamedTuple):
    """Moves with their targets that could enter the beam, before their labels are scored."""

    rows: Array
    steps: Array  # the row's place among the choices
    actions: Array
    scores: Array


@compiled
def beam_search(rules: Rules, beam: Beam, scorer: Scorer) -> None:
    """Advance until every hypothesis is final."""
    while advance(rules, beam, scorer):
        pass


@compiled
def advance(rules: Rules, beam: Beam, scorer: Scorer) -> bool:
    """One round, if one is left. A scorer's call has at most one hypothesis of each sentence."""
    due, slots = _due(beam)
    for slot in range(slots):
        rows, batch = np.nonzero(due[slot])[0], slot_of(beam, slot)
        if len(rows):
            choices = rules.batch_legal_moves(batch, rows)
            scores = scorer.step(batch, choices)
            options = _options(rules.joins, beam, slot, rows, choices, scores)
            ends = arc_ends(batch, options.rows, options.actions, rules.arcs)
            relations = scorer.relations(ends[1], ends[2], ends[3])
            joins = _joins(options)
            categories = scorer.categories(batch, joins[0], joins[1])
            labels = scores.tags, relations, categories
            _offer_labelled(rules.tags, beam, slot, options, choices.reads, ends[0], labels)
    if slots:
        settle(rules, beam)
    return bool(slots)


@compiled
def _due(beam: Beam) -> tuple[Array, int]:
    """[width, sentences] which hypotheses take a step, and how many slots have any that do."""
    hypotheses, counts = beam.kept.hypotheses, beam.kept.counts
    due, slots = np.zeros((hypotheses.shape[1], len(counts)), np.bool_), 0
    for row, count in enumerate(counts):
        least = FINAL - 1
        for slot in range(count):
            least = min(least, hypotheses[row, slot].progress)
        for slot in range(count):
            if hypotheses[row, slot].progress == least:
                due[slot, row], slots = True, max(slots, slot + 1)
            else:
                carry(beam, row, slot, hypotheses[row, slot].progress)
    return due, slots


@inlined
def _bounded(score: float) -> float:
    return min(float(score), _LIMIT) if score > -_LIMIT else -_LIMIT


@inlined
def _log_add(one: float, other: float) -> float:
    gap = abs(one - other)
    return max(one, other) + (float(np.log1p(np.exp(-gap))) if gap < 20 else 0.0)


@compiled
def _options(
    joins: Array, beam: Beam, slot: int, rows: Array, choices: Choices, scores: StepScores
) -> _Options:
    room = (len(choices.rows) + len(choices.owners)) * len(joins)
    found = _Options(
        np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, ACTION), np.empty(room)
    )
    i = first = count = 0
    for row in rows:
        if i == len(choices.rows) or choices.rows[i] != row:
            carry(beam, row, slot, FINAL)
            continue
        last, targets, plain = first, 0.0, 0
        while last < len(choices.owners) and choices.owners[last] == i:
            targets, last = _log_add(targets, _bounded(scores.targets[last])), last + 1
        for move in range(len(joins)):
            plain |= (choices.moves[i, move] and not joins[move]) << move
        before = beam.kept.hypotheses[row, slot].score - beam.normalised * targets
        for k in range(first, last + 1):  # the last joins nothing
            legal = choices.joining_moves[k] if k < last else plain
            joined, moves = before + (_bounded(scores.targets[k]) if k < last else 0.0), -np.inf
            for move in range(len(joins)):
                if legal >> move & 1:
                    moves = _log_add(moves, _bounded(scores.moves[i, move]))
            for move in range(len(joins)):
                score = joined + _bounded(scores.moves[i, move]) - beam.normalised * moves
                if legal >> move & 1 and has_room(beam.offered, row, score):
                    found.rows[count], found.steps[count], found.scores[count] = row, i, score
                    found.actions[count].move = move
                    found.actions[count].target = choices.targets[k] if k < last else NONE
                    count += 1
        i, first = i + 1, last
    return _Options(
        found.rows[:count], found.steps[:count], found.actions[:count], found.scores[:count]
    )


@compiled
def _joins(options: _Options) -> tuple[Array, Array]:
    rows, targets = np.empty(len(options.rows), np.int64), np.empty(len(options.rows), np.int64)
    count = 0
    for i, row in enumerate(options.rows):
        if options.actions[i].target != NONE:
            rows[count], targets[count] = row, options.actions[i].target
            count += 1
    return rows[:count], targets[:count]


@inlined
def _labels(table: Array, row: int, compete: bool, scores: Array) -> tuple[int, int]:
    """The range of labels to try, whose log probabilities go into `scores`. Row NONE has none."""
    if row == NONE or not table.shape[1]:
        return NONE, 0
    best, total = 0, 0.0
    for label in range(table.shape[1]):
        scores[label] = _bounded(table[row, label])
        best = label if scores[label] > scores[best] else best
    if not compete:
        scores[best] = 0
        return best, best + 1
    for label in range(table.shape[1]):
        total += np.exp(max(scores[label] - scores[best], -30.0))
    total = scores[best] + np.log(total)
    for label in range(table.shape[1]):
        scores[label] -= total
    return 0, table.shape[1]


@compiled
def _offer_labelled(
    tagging: Array,
    beam: Beam,
    slot: int,
    options: _Options,
    reads: Array,
    attaching: Array,
    tables: tuple[Array, Array, Array],
) -> None:
    # The last place, which NONE picks, stays 0.
    own = np.zeros((3, 1 + max(tables[0].shape[1], tables[1].shape[1], tables[2].shape[1])))
    pool, arcs, joins = beam.offered, 0, 0
    for i, row in enumerate(options.rows):
        action, step = options.actions[i], options.steps[i]
        arc = arcs if arcs < len(attaching) and attaching[arcs] == i else NONE
        join = joins if action.target != NONE else NONE
        arcs, joins = arcs + (arc != NONE), joins + (join != NONE)
        if not has_room(pool, row, options.scores[i]):
            continue
        read = step if tagging[action.move] and reads[step] else NONE
        tags = _labels(tables[0], read, beam.labelled, own[0])
        relations = _labels(tables[1], arc, beam.labelled, own[1])
        categories = _labels(tables[2], join, beam.labelled, own[2])
        progress = beam.kept.hypotheses[row, slot].progress
        for tag in range(tags[0], tags[1]):
            tagged = options.scores[i] + own[0, tag]
            for relation in range(
                relations[0], relations[1] if has_room(pool, row, tagged) else -1
            ):
                for category in range(categories[0], categories[1]):
                    action.tag, action.relation, action.category = tag, relation, category
                    score = tagged + own[1, relation] + own[2, category]
                    offer(pool, row, score, progress, slot, action)
