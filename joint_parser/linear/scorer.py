"""The linear scorer, which any search can use with any transition system.

A class is a move, or a move with a relation. A labelled action scores the sum of its two classes.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined, interpreted_as
from joint_parser.linear import templates as t
from joint_parser.linear.features import ANCHOR, CATEGORY, EVIDENCE, NULL, Extractor, extract
from joint_parser.linear.weights import Weights, add_scores
from joint_parser.search.scorer import StepScores
from joint_parser.transitions.configuration import Configurations, item
from joint_parser.transitions.labels import Labels
from joint_parser.transitions.system import Choices, System

FAR = 6  # a link over this distance or more has one bit in `gates`
_BARRED = -200.0  # the logit of a link that no gate lets through. A kept expression outweighs it


class Classes(NamedTuple):
    """A configuration's classes are the moves, then each relation of each move that makes an arc.

    A link's are joining, then the categories.
    """

    arcs: Array  # [moves, 2] as in `Rules`
    numbers: Array  # [moves] each one's number among those that make an arc, or NONE
    relation_count: int
    category_count: int
    size: int  # enough for either kind

    @classmethod
    def of(cls, system: System, labels: Labels) -> "Classes":
        attaching = system.rules.arcs[:, 0] != NONE
        relations, categories = len(labels.relations), len(labels.categories)
        size = max(len(attaching) + int(attaching.sum()) * relations, 1 + categories)
        numbers = np.where(attaching, attaching.cumsum() - 1, NONE)
        return cls(system.rules.arcs, numbers, relations, categories, size)


@inlined
def first_relation(classes: Classes, move: int) -> int:
    return int(len(classes.numbers) + classes.numbers[move] * classes.relation_count)


@inlined
def labelled_dependent(classes: Classes, batch: Configurations, row: int, move: int) -> int:
    """The word that a legal move gives a relation, or NONE. An arc from the root takes none."""
    state, words, head = batch.state[row], batch.words[row], classes.arcs[move, 0]
    if head == NONE or not classes.relation_count or item(state, words, head) < 0:
        return NONE
    return item(state, words, classes.arcs[move, 1])


class LinearScorer(NamedTuple):
    weights: Weights
    classes: Classes
    gates: Array  # [tags + 1, tags + 1] a bit for each distance at which training linked such words
    moves: Extractor
    links: Extractor
    table: Array
    tags: Array  # [words, tags] the tagger's logits
    offsets: Array
    evidence: Array
    scores: Array  # [classes] the latest
    # A relation is scored with its move, and asked for later. So for each word, and each move that
    # could last have attached it, these keep the head and the relations' logits.
    heads: Array
    logits: Array

    @classmethod
    def of(
        cls,
        weights: Weights,
        classes: Classes,
        gates: Array,
        extractors: tuple[Extractor, Extractor],
        table: Array,
        tags: Array,
        lengths: Array,
        evidence: Array,
    ) -> "LinearScorer":
        shape = len(table), classes.numbers.max() + 1
        return cls(
            *(weights, classes, gates, *extractors, table, tags),
            lengths.cumsum() - lengths,
            evidence,
            np.zeros(classes.size, np.float32),
            np.full(shape, NONE),
            np.zeros((*shape, classes.relation_count), np.float32),
        )

    def fork(self) -> "LinearScorer":
        return self

    def for_beam(self, batch: Configurations, heads: Array) -> "LinearScorer":
        return self

    def arc_probabilities(self, rows: Array | int, dependents: Array, heads: Array) -> Array:
        """It scores actions, and has no view of an arc by itself."""
        return np.ones(np.broadcast(rows, dependents, heads).shape, np.float32)

    @compiled
    def step(self, batch: Configurations, choices: Choices) -> StepScores:
        moves = np.zeros((len(choices.rows), choices.moves.shape[1]), np.float32)
        tags = np.zeros((len(choices.rows), self.tags.shape[1]), np.float32)
        targets = np.full(len(choices.targets), _BARRED, np.float32)
        for i, row in enumerate(choices.rows):
            score_moves(self, batch, row)
            for move in range(moves.shape[1]):
                if choices.moves[i, move]:
                    moves[i, move] = self.scores[move] + _keep_relations(self, batch, row, move)
            if choices.reads[i] and batch.state[row].next < batch.state[row].length:
                for tag in range(tags.shape[1]):
                    tags[i, tag] = self.tags[self.offsets[row] + batch.state[row].next, tag]
        for i, target in enumerate(choices.targets):
            row = choices.rows[choices.owners[i]]
            if aim(self, batch, row, target):
                score_link(self, batch, row)
                targets[i] = self.scores[0]
        return StepScores(targets, moves, tags)

    @compiled
    def categories(self, batch: Configurations, rows: Array, targets: Array) -> Array:
        logits = np.zeros((len(rows), self.classes.category_count), np.float32)
        for i, row in enumerate(rows):
            if aim(self, batch, row, targets[i]):
                score_link(self, batch, row)
                for category in range(logits.shape[1]):
                    logits[i, category] = self.scores[1 + category]
        return logits

    @compiled
    def relations(self, rows: Array, heads: Array, dependents: Array) -> Array:
        """For an arc that was never on offer, those of another arc to the word."""
        logits = np.zeros((len(rows), self.classes.relation_count), np.float32)
        for i, row in enumerate(rows):
            word, chosen = self.offsets[row] + dependents[i], 0
            for number in range(self.heads.shape[1]):
                if self.heads[word, number] == heads[i] or self.heads[word, chosen] == NONE:
                    chosen = number
            for relation in range(logits.shape[1]):
                logits[i, relation] = self.logits[word, chosen, relation]
        return logits


@inlined
def _score(scorer: LinearScorer, extractor: Extractor, batch: Configurations, row: int) -> None:
    extract(extractor, batch.state[row], batch.words[row], scorer.table[scorer.offsets[row] :])
    for label in range(len(scorer.scores)):
        scorer.scores[label] = 0
    add_scores(scorer.weights, extractor.keys, extractor.places, scorer.scores)


@inlined
def score_moves(scorer: LinearScorer, batch: Configurations, row: int) -> None:
    _score(scorer, scorer.moves, batch, row)


@inlined
def score_link(scorer: LinearScorer, batch: Configurations, row: int) -> None:
    """The one that was last aimed at."""
    _score(scorer, scorer.links, batch, row)


@inlined
def aim(scorer: LinearScorer, batch: Configurations, row: int, target: int) -> bool:
    """Tell the link templates of the target, and say whether it is worth scoring."""
    state, context, offset = batch.state[row], scorer.links.context, scorer.offsets[row]
    context[ANCHOR], context[CATEGORY], context[EVIDENCE] = target, NULL, 0
    if target >= state.length:
        link = batch.links[row, target - state.length]
        context[ANCHOR], context[CATEGORY] = link.word, link.category
    word, anchor = offset + state.next, offset + context[ANCHOR]
    if word - anchor < scorer.evidence.shape[1]:
        context[EVIDENCE] = scorer.evidence[word, word - anchor]
    gate = scorer.gates[scorer.table[anchor, t.TAG], scorer.table[word, t.TAG]]
    return bool(context[EVIDENCE] > 0 or gate >> min(word - anchor, FAR) & 1)


@inlined
def _keep_relations(scorer: LinearScorer, batch: Configurations, row: int, move: int) -> float:
    """Note their logits, and give the log of their summed odds, which a beam takes off again."""
    classes = scorer.classes
    dependent = labelled_dependent(classes, batch, row, move)
    if dependent == NONE:
        return 0.0
    word, number = scorer.offsets[row] + dependent, classes.numbers[move]
    head = item(batch.state[row], batch.words[row], classes.arcs[move, 0])
    for other in range(scorer.heads.shape[1]):
        if scorer.heads[word, other] == head:
            scorer.heads[word, other] = NONE
    scorer.heads[word, number] = head
    first = first_relation(classes, move)
    logits, kept = (
        scorer.scores[first : first + classes.relation_count],
        scorer.logits[word, number],
    )
    best, total = logits[0], np.float32(0)
    for relation in range(len(logits)):
        kept[relation], best = logits[relation], max(best, logits[relation])
    for relation in range(len(logits)):
        total += _exp(logits[relation] - best)
    return float(best + np.log(total))


@interpreted_as(lambda value: np.exp(value))
@inlined
def _exp(value: np.float32) -> np.float32:
    """Of a value up to 0, to within 1e-5. Unlike the library's, it works on many at once."""
    small = max(value, np.float32(-16)) * np.float32(1 / 16)
    power = np.float32(1)
    for term in range(8, 0, -1):
        power = np.float32(1) + power * small * np.float32(1 / term)
    for _ in range(4):
        power *= power
    return power
