"""Fitting the weights that turn a model's scores into calibrated probabilities (Platt 1999)."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.model.config import ConfidenceWeights
from joint_parser.runtime.decoding.confidence import calibrated
from joint_parser.runtime.pipeline import Pipeline
from joint_parser.training.data.partial import judges

Sample = list[Array]  # for tags, attachments and expressions: rows of features, then 1 if right


def same_attachment(gold: Word, word: Word) -> bool:
    """As LAS has it, without the relation's subtype."""
    return (
        gold.head == word.head
        and gold.deprel is not None
        and (gold.deprel.partition(":")[0] == (word.deprel or "").partition(":")[0])
    )


def _verdicts(gold: Sequence[Sentence], parsed: Sequence[Sentence]) -> Iterator[list[int]]:
    sentences = list(zip(gold, parsed, strict=True))
    words = [pair for g, p in sentences for pair in zip(g.words, p.words, strict=True)]
    yield [g.upos == p.upos if g.upos and p.upos else NONE for g, p in words]
    yield [same_attachment(g, p) if g.deprel and p.deprel else NONE for g, p in words]
    yield [
        any(own.ids == e.ids for e in g.expressions) if judges(g, own.category) else NONE
        for g, p in sentences
        for own in p.expressions
    ]


def observe(pipeline: Pipeline[Any, Any], gold: Sequence[Sentence]) -> Iterator[Sample]:
    copies = [sentence.copy() for sentence in gold]
    source = {id(copy): sentence for copy, sentence in zip(copies, gold, strict=True)}
    for parsed, features in pipeline.confidence_features(copies):
        verdicts = _verdicts([source[id(sentence)] for sentence in parsed], parsed)
        rows = map(np.column_stack, zip(features, verdicts, strict=True))
        yield [own[own[:, -1] != NONE] for own in rows]


def fit_confidence(samples: Iterable[Sample], prior: ConfidenceWeights) -> ConfidenceWeights:
    parts = map(np.concatenate, zip(*samples, strict=True))
    priors = prior.model_dump().items()
    return ConfidenceWeights(
        **{name: regress(rows, np.array(p)) for (name, p), rows in zip(priors, parts, strict=True)}
    )


def regress(rows: Array, prior: Array) -> list[float]:
    """Logistic regression. With little data it stays near the prior: the model's own word."""
    features, right = rows[:, :-1], rows[:, -1]

    def loss(weights: Array) -> tuple[float, Array]:
        logits, shift = features @ weights, weights - prior
        value = (np.logaddexp(0, logits) - right * logits).sum() + shift @ shift
        return value, (calibrated(features, weights.tolist()) - right) @ features + 2 * shift

    return [round(float(weight), 4) for weight in minimize(loss, prior, jac=True).x]
