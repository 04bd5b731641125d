"""How far to trust each tag, attachment and expression of a finished analysis.

The analysis is derived again, whichever search found it, and the scores of its choices are noted.
A logistic regression, fitted on dev data, turns those features into probabilities.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.annotation import Confidence
from joint_parser.corpus.nonprojective import projectivize
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import ConfidenceWeights, ModelConfig
from joint_parser.search.scorer import BatchScorer, StepScores
from joint_parser.transitions import find_system
from joint_parser.transitions.configuration import Limits, arc_ends
from joint_parser.transitions.gold import Analysis, list_joins
from joint_parser.transitions.labels import Labels, limits_of
from joint_parser.transitions.system import Choices

_SUREST = 1e-7


class ConfidenceFeatures(NamedTuple):
    """Log odds after a column of ones: a row for each word, or for each expression."""

    tags: Array
    attachments: Array
    expressions: Array


def _softmax(scores: Array, allowed: Array | bool = True) -> Array:
    """Softmax by row, and a last column of ones for the label NONE."""
    scores = np.where(allowed, scores.astype(np.float64), -np.inf)
    odds = np.exp(scores - scores.max(1, keepdims=True, initial=-np.inf))
    return np.column_stack([odds / odds.sum(1, keepdims=True), np.ones(len(odds))])


def _picked(scores: Array, labels: Array, allowed: Array | bool = True) -> Array:
    picked: Array = _softmax(scores, allowed)[np.arange(len(labels)), labels]
    return picked


def _log_odds(*columns: Array) -> Array:
    probabilities = np.column_stack(columns).clip(_SUREST, 1 - _SUREST)
    return np.column_stack(
        [np.ones(len(probabilities)), np.log(probabilities / (1 - probabilities))]
    )


def calibrated(features: Array, weights: Sequence[float]) -> Array:
    probabilities: Array = 1 / (1 + np.exp(-(features * weights).sum(1).clip(-30, 30)))
    return probabilities


class FeatureExtractor:
    """Gives the confidence features for any analyses of the sentences that a scorer holds."""

    def __init__(self, config: ModelConfig, labels: Labels, scorer: BatchScorer) -> None:
        self._config, self._labels, self._scorer = config, labels, scorer
        self._system = find_system(config.system, config.root, config.recipe.get("oracle"))

    def features(self, sentences: Sequence[Sentence]) -> ConfidenceFeatures:
        if self._config.pseudo_projective:
            sentences = list(map(projectivize, sentences))
        analyses = list(map(self._labels.encode, sentences))
        lengths, scorer = [len(analysis.heads) for analysis in analyses], self._scorer
        rows, offsets = np.repeat(np.arange(len(lengths)), lengths), scorer.offsets
        words = np.arange(len(rows)) - offsets[rows]
        heads, relations, tags = (np.concatenate([a[k] for a in analyses]) for k in range(3))
        heads = np.where(heads == NONE, words, heads)
        tagged, attached, joined = self._replay(analyses)
        own = _picked(scorer.tags, tags)
        head = scorer.arc_probabilities(rows, words, heads)
        relation = _picked(scorer.relations(rows, heads, words), relations)
        governor = offsets[rows] + heads
        expressions = [
            (joined[row, links, 0].prod(), joined[row, links, 1].prod(), len(members))
            for row, analysis in enumerate(analyses)
            for (members, _), links in zip(analysis.expressions, _links_of(analysis), strict=True)
        ]
        targets, categories, sizes = np.reshape(expressions, (-1, 3)).T
        return ConfidenceFeatures(
            _log_odds(tagged, own, head * relation),
            _log_odds(
                head * relation * attached, head, relation, attached, tagged, tagged[governor]
            ),
            _log_odds(targets, categories, 1 / (1 + sizes)),
        )

    def _replay(self, analyses: list[Analysis]) -> tuple[Array, Array, Array]:
        """Probabilities: of each word's tag and arc move, and each link's target and category."""
        system, scorer, offsets = self._system, self._scorer.fork(), self._scorer.offsets
        trees = system.fit([analysis.heads for analysis in analyses])
        gold = system.gold([a._replace(heads=t) for a, t in zip(analyses, trees, strict=True)])
        lengths = list(map(len, trees))
        # Kept expressions may pass the model's limits, and only their own sentence's may widen.
        limits = [Limits(*map(max, limits_of([a]), self._config.limits)) for a in analyses]
        batch = system.start(lengths, Limits(*np.max(limits, 0).tolist()))
        batch.state["max_joins"], batch.state["reach"], _ = np.transpose(limits)
        tagged, attached = np.ones((2, sum(lengths)))
        joined = np.ones((*gold.joins.shape, 2))

        def choose(choices: Choices) -> Array:
            rows, state = choices.rows, batch.state[choices.rows]
            actions, scores = (
                system.rules.batch_oracle(batch, rows, gold),
                scorer.step(batch, choices),
            )
            reads = actions["tag"] != NONE
            tags = _picked(scores.tags[reads], actions["tag"][reads])
            tagged[offsets[rows[reads]] + state["next"][reads]] = tags
            moves = _picked(
                scores.moves, actions["move"], system.legal_given_target(choices, actions)
            )
            steps, owners, _, dependents = arc_ends(batch, rows, actions, system.rules.arcs)
            attached[offsets[owners] + dependents] = moves[steps]
            if (joins := actions["target"] != NONE).any():
                targets = actions["target"][joins].astype(np.int64)
                categories = scorer.categories(batch, rows[joins], targets)
                joined[rows[joins], state["links"][joins]] = np.column_stack(
                    [
                        _target_probabilities(choices, scores, actions),
                        _picked(categories, actions["category"][joins]),
                    ]
                )
            return actions

        system.run(batch, choose)
        return tagged, attached, joined


def _target_probabilities(choices: Choices, scores: StepScores, actions: Array) -> Array:
    odds = np.exp(scores.targets.astype(np.float64).clip(-50, 50))
    probabilities = odds / (1 + np.bincount(choices.owners, odds))[choices.owners]
    chosen: Array = probabilities[choices.targets == actions["target"][choices.owners]]
    return chosen


def _links_of(analysis: Analysis) -> list[list[int]]:
    """The numbers of each expression's links."""
    numbered = [(members, n) for n, (members, _) in enumerate(analysis.expressions)]
    links: list[list[int]] = [[] for _ in numbered]
    for link, (_, _, number) in enumerate(list_joins(numbered, len(analysis.heads))):
        links[number].append(link)
    return links


def add_confidence(
    sentences: list[Sentence],
    kept: list[Sentence],
    extractor: FeatureExtractor,
    weights: ConfidenceWeights,
) -> None:
    """For the sentences and their alternatives. What was kept is no guess, and gets none."""
    ranked = [[sentence, *sentence.alternatives] for sentence in sentences]
    for rank in range(max(map(len, ranked))):
        chosen = [analyses[min(rank, len(analyses) - 1)] for analyses in ranked]
        features = extractor.features(chosen)
        tags, attachments, expressions = (
            iter(calibrated(own, getattr(weights, name)).round(4).tolist())
            for name, own in features._asdict().items()
        )
        for row, sentence in enumerate(chosen):
            numbers = {n: e.ids[0] for n, e in sentence.numbered_expressions().items()}
            probabilities = dict(zip(numbers, islice(expressions, len(numbers)), strict=True))
            for word, tag, attachment in zip(sentence.words, tags, attachments, strict=False):
                given = kept[row].words[word.id - 1] if kept else None
                starts = {
                    n: probability
                    for n, probability in probabilities.items()
                    if numbers[n] == word.id
                }
                word.confidence = Confidence(
                    None if word.upos is None or (given and given.upos) else tag,
                    None if word.head is None or (given and given.deprel) else attachment,
                    {} if given and given.mwe else starts,
                )
