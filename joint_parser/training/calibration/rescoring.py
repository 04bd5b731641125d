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


class Outcome(NamedTuple):
    source: int
    logit: float
    right: int


def outcomes(
    pipeline: NeuralPipeline, language: str | None, gold: Sequence[Sentence]
) -> Iterator[Outcome]:
    copies = [sentence.copy() for sentence in gold]
    source = {id(copy): sentence for copy, sentence in zip(copies, gold, strict=True)}
    for parsed, own in pipeline.candidates(copies):
        verdicts = Verdicts(source[id(parsed)], parsed, parsed.language or language)
        if (right := verdicts(own.ids, own.category)) != NONE:
            yield Outcome(own.source, own.logit, right)


def fit_calibration(observed: Sequence[Outcome], prior: Calibration) -> Calibration:
    rows = np.array([(own.source, own.logit, 1, own.right) for own in observed]).reshape(-1, 4)
    fitted = (regress(rows[rows[:, 0] == at, 1:], np.array(own)) for at, own in enumerate(prior))
    return Calibration(*((max(0.0, factor), offset) for factor, offset in fitted))
