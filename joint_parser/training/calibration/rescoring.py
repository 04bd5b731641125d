"""Fitting the match scorer's logits to dev data, where the transitions make real mistakes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions.rescoring import Calibration
from joint_parser.runtime.neural_pipeline import NeuralPipeline
from joint_parser.training.calibration.confidence import regress
from joint_parser.training.data.partial import Verdicts

_BOUND = 2.5  # before any dev data: such pairs are an expression over nine times in ten


class Outcome(NamedTuple):
    source: int
    logit: float
    bound: bool
    right: int


def outcomes(
    pipeline: NeuralPipeline, language: str | None, gold: Sequence[Sentence]
) -> Iterator[Outcome]:
    copies = [sentence.copy() for sentence in gold]
    source = {id(copy): sentence for copy, sentence in zip(copies, gold, strict=True)}
    for parsed, own in pipeline.candidates(copies):
        verdicts = Verdicts(source[id(parsed)], parsed, parsed.language or language)
        if (right := verdicts(own.ids, own.category)) != NONE:
            yield Outcome(own.source, own.logit, own.bound, right)


def fit_calibration(observed: Sequence[Outcome], prior: Calibration) -> Calibration:
    if not observed:
        return prior
    sources, logits, bound, right = np.array(observed).T
    pairs = [own * (sources == at) for at in range(len(prior) - 1) for own in (logits, 1)]
    start = np.array([*np.ravel(prior[:-1]), _BOUND])
    *weights, added = regress(np.column_stack([*pairs, bound, right]), start)
    listed, built, both = (
        (max(0.0, a), b) for a, b in zip(weights[::2], weights[1::2], strict=True)
    )
    return Calibration(listed, built, both, added)
