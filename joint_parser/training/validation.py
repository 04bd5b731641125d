"""Scoring a network on the dev data, and choosing the decoder's settings there."""

import logging
from collections.abc import Sequence
from itertools import chain
from typing import Any

from accelerate import Accelerator

from joint_parser.corpus.sentence import Sentence
from joint_parser.distributed import ProcessGroup
from joint_parser.model.config import ConfidenceWeights, ModelConfig
from joint_parser.model.features.subwords import Form
from joint_parser.model.nn.network import Network
from joint_parser.runtime.backend import WordArrays
from joint_parser.runtime.neural_pipeline import NeuralPipeline
from joint_parser.runtime.torch_backend import TorchBackend
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.tasks import annotations, extra_only
from joint_parser.tasks.base import Task
from joint_parser.tasks.transition import EXPRESSIONS
from joint_parser.training.calibration.confidence import fit_confidence, observe
from joint_parser.training.initialize.model import Initializer

logger = logging.getLogger(__name__)

Scores = dict[str, float]

_ENOUGH_EXPRESSIONS = 200  # among a handful, one right by chance would outweigh a point of LAS
_SHARPNESSES, _EXPRESSION_BIASES = (1.0, 1.5, 2.0), (0.0, 0.5, 1.0, 1.5)
_CHUNK = 128  # sentences; the same however many processes share them


def selection_weights(tasks: Sequence[Task], dev: Sequence[Sentence]) -> Scores:
    """What each measure counts towards the best epoch."""
    enough = min(1, sum(len(sentence.expressions) for sentence in dev) / _ENOUGH_EXPRESSIONS)
    return {
        measure: weight * (enough if task is EXPRESSIONS else 1)
        for task in annotations(tasks)
        for measure, weight in task.measures.items()
    }


def selection_score(scores: Scores, weights: Scores) -> float:
    return sum(weights[name] * value for name, value in scores.items())


def dev_scores(dev: list[Sentence], parsed: list[Sentence], tasks: Sequence[Task]) -> Scores:
    scores = Evaluation(dev, parsed, tasks=extra_only(tasks)).scores
    measures = (measure for task in annotations(tasks) for measure in task.measures)
    return {name: round(scores[name].f1, 2) for name in measures if name in scores}


def is_best(
    scores: Scores, epochs: list[dict[str, Any]], tasks: Sequence[Task], dev: Sequence[Sentence]
) -> bool:
    """Beside the last of the `epochs` that was kept."""
    weights, kept = selection_weights(tasks, dev), [own["dev"] for own in epochs if own["kept"]]
    return not kept or selection_score(scores, weights) >= selection_score(kept[-1], weights)


def score_line(scores: Scores) -> str:
    return "  ".join(f"{name} {value:.2f}" for name, value in scores.items())


class _Remembering(TorchBackend):
    """Encodes a batch once, however many settings decode it."""

    known: dict[object, WordArrays]

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        key = tuple(tuple(form.plain for form in sentence) for sentence in sentences)
        if key not in self.known:
            self.known[key] = super().__call__(sentences)
        return self.known[key]


class Validation:
    def __init__(
        self,
        dev: list[Sentence],
        initializer: Initializer,
        network: Network,
        accelerator: Accelerator,
        group: ProcessGroup,
    ) -> None:
        self._dev, self._initializer, self._network = (
            sorted(dev, key=lambda s: len(s.words)),
            initializer,
            network,
        )
        self._accelerator, self._group = accelerator, group

    def scores(self, configs: Sequence[ModelConfig]) -> list[Scores]:
        initializer, dev, group = self._initializer, self._dev, self._group
        backend = _Remembering(self._network.eval(), initializer.featurizer)
        weights = self._network.weights(trained=True)
        pipelines = [
            NeuralPipeline(config, initializer.vocabulary, weights, initializer.featurizer, backend)
            for config in configs
        ]

        def parse(start: int) -> list[list[Sentence]]:
            backend.known, chunk = {}, dev[start : start + _CHUNK]
            with self._accelerator.autocast():
                return [list(each.analyse(map(Sentence.copy, chunk))) for each in pipelines]

        starts = range(0, len(dev), _CHUNK)
        parts = group.gather(lambda: {at: parse(at) for at in starts[group.rank :: group.size]})
        chunks = {start: parsed for part in parts for start, parsed in part.items()}
        trials = (list(chain(*(chunks[at][n] for at in starts))) for n in range(len(configs)))
        return [dev_scores(dev, parsed, initializer.vocabulary.tasks) for parsed in trials]

    def calibrated(self, config: ModelConfig) -> ConfidenceWeights:
        initializer, group, weights = (
            self._initializer,
            self._group,
            self._network.weights(trained=True),
        )
        backend = TorchBackend(self._network.eval(), initializer.featurizer)
        pipeline = NeuralPipeline(
            config, initializer.vocabulary, weights, initializer.featurizer, backend
        )
        starts = range(0, len(self._dev), _CHUNK)[group.rank :: group.size]
        with self._accelerator.autocast():
            parts = group.gather(
                lambda: [s for at in starts for s in observe(pipeline, self._dev[at : at + _CHUNK])]
            )
        return fit_confidence(chain(*parts))

    def tuned(self, config: ModelConfig) -> tuple[ModelConfig, Scores]:
        """The sharpness with the best LAS, then the bias with the best expressions."""
        grid = [(sharpness, bias) for sharpness in _SHARPNESSES for bias in _EXPRESSION_BIASES]
        trials = [
            config.model_copy(update={"arc_sharpness": s, "expression_bias": b}) for s, b in grid
        ]
        scores = dict(zip(grid, self.scores(trials), strict=True))
        sharpness = max(_SHARPNESSES, key=lambda value: scores[value, 0].get("LAS", 0))
        bias = max(_EXPRESSION_BIASES, key=lambda value: scores[sharpness, value].get("MWE", 0))
        return trials[grid.index((sharpness, bias))], scores[sharpness, bias]

    def with_decoder(
        self, wanted: str, config: ModelConfig, scores: Scores
    ) -> tuple[ModelConfig, Scores]:
        """The model with the `wanted` decoder, given its `scores` with the transitions."""
        # Another system, or beam training, is chosen for the trees of its own transitions.
        own_search = config.system != "joint" or config.beam > 1
        if wanted == "transition" or (wanted == "auto" and (own_search or "LAS" not in scores)):
            return config, scores
        spanning = config.model_copy(update={"decoder": "mst"})
        (theirs,) = self.scores([spanning])
        if wanted == "mst":
            return spanning, theirs
        chosen = (spanning, theirs) if theirs["LAS"] > scores["LAS"] else (config, scores)
        report = "Dev LAS is %.2f with the transitions and %.2f with mst; the decoder is %s"
        logger.info(report, scores["LAS"], theirs["LAS"], chosen[0].decoder)
        return chosen
