"""Noticing a run that has failed, though its loss stayed a number."""

import logging
from collections.abc import Sequence
from itertools import islice
from typing import Any

import torch

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.features.subwords import Featurizer
from joint_parser.model.nn.network import Network
from joint_parser.tasks import annotations
from joint_parser.training.calibration.int8 import sample
from joint_parser.training.initialize.model import Initializer

logger = logging.getLogger(__name__)

_REMEDY = (
    "train again in a new folder, with a lower optimizer.encoder_rate (try a third) or a longer "
    "optimizer.warmup (try 0.25)"
)
COLLAPSED = f"the encoder has collapsed, and gives all words the same vector; {_REMEDY}"
_LEAST_VARIANCE = 1e-3  # of the mean square. Pretrained encoders have from 0.005 upwards


@torch.no_grad()
def has_collapsed(network: Network, sentences: Sequence[Sentence], featurizer: Featurizer) -> bool:
    vectors = []
    for inputs in islice(sample(sentences, featurizer), 0, None, 8):
        hidden = network.eval().encode(*map(network.tensor, inputs[:3])).flatten(0, 1)
        vectors.append(hidden[network.tensor(inputs.positions)].float())
    every = torch.cat(vectors)
    variance, square = every.var(0, correction=0).mean(), every.square().mean()
    return len(every) > 20 and bool(variance < _LEAST_VARIANCE * square)


def warn_of_failures(
    scores: dict[str, float], epochs: list[dict[str, Any]], initializer: Initializer
) -> None:
    """`scores` are those of the epoch that was kept."""
    tasks = [
        t for t in annotations(initializer.vocabulary.tasks) if t.name in initializer.config.tasks
    ]
    for measure in (measure for task in tasks for measure in task.measures if measure in scores):
        if scores[measure] == 0:
            cause = "it was not learned. If the data has enough of it, allow more epochs, or"
            logger.warning("%s is 0 on dev: %s %s", measure, cause, _REMEDY)
        elif scores[measure] > max(50, 2 * epochs[-1]["dev"].get(measure, 100)):
            cause = "so an earlier epoch was kept"
            logger.warning("%s broke down during the run, %s; %s", measure, cause, _REMEDY)
