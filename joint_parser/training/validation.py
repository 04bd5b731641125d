"""Scoring a network on the dev data, and choosing the decoder's settings there."""

import logging
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import product
from typing import TypeVar

from accelerate import Accelerator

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
from joint_parser.training.calibration.rescoring import fit_calibration, outcomes
from joint_parser.training.initialize.model import Initializer
from joint_parser.training.selection import Trial

logger = logging.getLogger(__name__)

_SHARPNESSES, _EXPRESSION_BIASES = (1.0, 1.5, 2.0), (0.0, 0.5, 1.0, 1.5)
_CHUNK = 128  # sentences; the same however many processes share them
_REMEMBERED = 1 << 30  # bytes
Item = TypeVar("Item")


class _Remembering(TorchBackend):
    """Encodes a batch once, however many settings decode it, as far as there is room."""

    known: dict[object, WordArrays]
    room = _REMEMBERED

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        key = tuple(
            tuple((form.plain, form.language) for form in sentence) for sentence in sentences
        )
        if key not in self.known:
            self.known[key] = arrays = super().__call__(sentences)
            self.room -= sum(array.nbytes for array in arrays)
        while self.room < 0 and len(self.known) > 1:
            self.room += sum(array.nbytes for array in self.known.pop(next(iter(self.known))))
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
        self._dev = sorted(dev, key=lambda s: (s.language or "", len(s.words)))
        self._initializer, self._network = initializer, network
        self._accelerator, self._group = accelerator, group
        self.forget()

    def forget(self) -> None:
        """For when the network's weights change."""
        self._backend = _Remembering(self._network, self._initializer.featurizer)
        self._backend.known = {}

    def _by_chunk(self, observe: Callable[[list[Sentence]], Iterable[Item]]) -> list[Item]:
        """What all the processes observe of the dev data, in its order."""
        group, starts = self._group, range(0, len(self._dev), _CHUNK)

        def own() -> dict[int, list[Item]]:
            mine = starts[group.rank :: group.size]
            with self._accelerator.autocast():
                return {at: list(observe(self._dev[at : at + _CHUNK])) for at in mine}

        chunks = {at: items for part in group.gather(own) for at, items in part.items()}
        return [item for at in starts for item in chunks[at]]

    def trials(self, configs: Sequence[ModelConfig]) -> list[Trial]:
        pipelines, tasks = list(map(self._pipeline, configs)), self._initializer.vocabulary.tasks

        def parse(chunk: list[Sentence]) -> Iterable[tuple[Sentence, ...]]:
            analyses = [list(each.analyse(map(Sentence.copy, chunk))) for each in pipelines]
            return zip(*analyses, strict=True)

        parsed = zip(*self._by_chunk(parse), strict=True)
        return [Trial.of(self._dev, list(own), tasks) for own in parsed]

    def calibrated(self, config: ModelConfig) -> ConfidenceWeights:
        samples = self._by_chunk(partial(observe, self._pipeline(config)))
        return fit_confidence(samples, config.confidence)

    def fit_lemmas(self, config: ModelConfig) -> None:
        """Give the vocabulary the weights of the evidence for a lemma."""
        vocabulary = self._initializer.vocabulary
        weights = fit_evidence(self._by_chunk(self._pipeline(config).lemma_choices))
        for language in vocabulary.languages.values():
            language.task_statistics.get(LemmaTask.name, {})["weights"] = weights._asdict()
        if own := vocabulary.task_statistics.get(LemmaTask.name):
            own["weights"] = weights._asdict()
            vocabulary.lemma_task.use(own, vocabulary.open_dictionary)

    def with_rescoring(self, config: ModelConfig) -> tuple[ModelConfig, Trial]:
        """The model with the scorer's logits calibrated, by what proposes a candidate."""
        observed = self._by_chunk(partial(outcomes, self._pipeline(config), config.language))
        fitted = fit_calibration(observed, config.rescoring)
        config = config.model_copy(update={"rescoring": fitted})
        return config, self.trials([config])[0]

    def _pipeline(self, config: ModelConfig) -> NeuralPipeline:
        initializer, weights = self._initializer, self._network.weights(trained=True)
        self._network.eval()
        return NeuralPipeline(
            config, initializer.vocabulary, weights, initializer.featurizer, self._backend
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
