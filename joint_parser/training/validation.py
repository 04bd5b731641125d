"""Scoring a network on the dev data, and choosing the decoder's settings there."""

import logging
from collections.abc import Sequence
from itertools import chain, product

from accelerate import Accelerator

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.distributed import ProcessGroup
from joint_parser.model.config import ConfidenceWeights, ModelConfig
from joint_parser.model.features.subwords import Form
from joint_parser.model.nn.network import Network
from joint_parser.runtime.backend import WordArrays
from joint_parser.runtime.neural_pipeline import NeuralPipeline
from joint_parser.runtime.torch_backend import TorchBackend
from joint_parser.tasks.lemmas import LemmaTask
from joint_parser.training.calibration.confidence import fit_confidence, observe
from joint_parser.training.calibration.lemmas import fit_evidence
from joint_parser.training.initialize.model import Initializer
from joint_parser.training.selection import Trial

logger = logging.getLogger(__name__)

_SHARPNESSES, _EXPRESSION_BIASES = (1.0, 1.5, 2.0), (0.0, 0.5, 1.0, 1.5)
_CHUNK = 128  # sentences; the same however many processes share them


class _Remembering(TorchBackend):
    """Encodes a batch once, however many settings decode it."""

    known: dict[object, WordArrays]

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        key = tuple(
            tuple((form.plain, form.language) for form in sentence) for sentence in sentences
        )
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

    def trials(self, configs: Sequence[ModelConfig]) -> list[Trial]:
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
        return [Trial.of(dev, parsed, initializer.vocabulary.tasks) for parsed in trials]

    def calibrated(self, config: ModelConfig) -> ConfidenceWeights:
        group, pipeline = self._group, self._pipeline(config)
        starts = range(0, len(self._dev), _CHUNK)[group.rank :: group.size]
        with self._accelerator.autocast():
            parts = group.gather(
                lambda: [s for at in starts for s in observe(pipeline, self._dev[at : at + _CHUNK])]
            )
        return fit_confidence(chain(*parts), config.confidence)

    def fit_lemmas(self, config: ModelConfig) -> None:
        """Give the vocabulary the weights of the evidence for a lemma."""
        group, vocabulary = self._group, self._initializer.vocabulary
        pipeline, starts = self._pipeline(config), range(0, len(self._dev), _CHUNK)

        def observed() -> dict[int, list[tuple[Array, int]]]:
            own = starts[group.rank :: group.size]
            return {at: list(pipeline.lemma_choices(self._dev[at : at + _CHUNK])) for at in own}

        with self._accelerator.autocast():
            chunks = {at: own for part in group.gather(observed) for at, own in part.items()}
        weights = fit_evidence([choice for at in starts for choice in chunks[at]])
        for language in vocabulary.languages.values():
            language.task_statistics.get(LemmaTask.name, {})["weights"] = weights._asdict()
        if own := vocabulary.task_statistics.get(LemmaTask.name):
            own["weights"] = weights._asdict()
            vocabulary.lemma_task.use(own, vocabulary.open_dictionary)

    def _pipeline(self, config: ModelConfig) -> NeuralPipeline:
        initializer, weights = self._initializer, self._network.weights(trained=True)
        backend = TorchBackend(self._network.eval(), initializer.featurizer)
        return NeuralPipeline(
            config, initializer.vocabulary, weights, initializer.featurizer, backend
        )

    def tuned(self, config: ModelConfig) -> tuple[ModelConfig, Trial]:
        """The sharpness with the best LAS, then the bias with the best expressions."""
        biases: Sequence[float] = _EXPRESSION_BIASES
        if not any(sentence.expressions for sentence in self._dev):
            biases = (config.expression_bias,)
        grid = {
            (s, b): config.model_copy(update={"arc_sharpness": s, "expression_bias": b})
            for s, b in product(_SHARPNESSES, biases)
        }
        trials = dict(zip(grid, self.trials(list(grid.values())), strict=True))
        sharpness = max(_SHARPNESSES, key=lambda s: trials[s, biases[0]].scores.get("LAS", 0))
        bias = max(biases, key=lambda b: trials[sharpness, b].scores.get("MWE", 0))
        return grid[sharpness, bias], trials[sharpness, bias]

    def with_decoder(
        self, wanted: str, config: ModelConfig, own: Trial
    ) -> tuple[ModelConfig, Trial]:
        """The model with the `wanted` decoder, given its trial with the transitions."""
        # Another system, or beam training, is chosen for the trees of its own transitions.
        settled = config.system != "joint" or config.beam > 1 or "LAS" not in own.scores
        if wanted == "transition" or (wanted == "auto" and settled):
            return config, own
        spanning = config.model_copy(update={"decoder": "mst"})
        (theirs,) = self.trials([spanning])
        if wanted == "mst":
            return spanning, theirs
        chosen = (spanning, theirs) if theirs.beats(own, {"LAS": 1}) else (config, own)
        report = "Dev LAS is %.2f with the transitions and %.2f with mst; the decoder is %s"
        logger.info(report, own.scores["LAS"], theirs.scores["LAS"], chosen[0].decoder)
        return chosen
