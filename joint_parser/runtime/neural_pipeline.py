"""The pipeline of a model with an encoder."""

from collections.abc import Sequence

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions.rescoring import MatchScorer, Weighing
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.features.subwords import Featurizer, Form
from joint_parser.model.shapes import task_tables
from joint_parser.runtime.backend import Backend, WordArrays
from joint_parser.runtime.decoding.scorer import DecoderWeights, WordScorer
from joint_parser.runtime.pipeline import Pipeline
from joint_parser.tasks.base import Values
from joint_parser.tasks.transition import EXPRESSIONS


class NeuralPipeline(Pipeline[list[Form], WordArrays]):
    def __init__(
        self,
        config: ModelConfig,
        vocabulary: Vocabulary,
        weights: dict[str, Array],
        featurizer: Featurizer,
        backend: Backend,
        workers: int = 1,
    ) -> None:
        super().__init__(
            config, vocabulary, task_tables(config.sizes, vocabulary, weights), workers
        )
        self._featurizer, self._backend = featurizer, backend
        self.batch_size = backend.batch_pieces
        self._weights = DecoderWeights.of(weights, vocabulary)
        weighs = config.sizes.match and EXPRESSIONS.name in config.tasks
        entries, categories = vocabulary.entries, vocabulary.labels.categories
        self._match_scorer = MatchScorer(entries, categories, weights) if weighs else None

    def scorer(self, sentences: list[list[str]], **settings: float) -> WordScorer:
        """The scores of sentences given as forms, with no lexicon and no search."""
        arrays = self._backend([self._featurizer.forms(words) for words in sentences])
        lengths, evidence = np.array(list(map(len, sentences))), np.zeros((0, 0), np.int8)
        config = self._config.model_copy(update=settings)
        return WordScorer.of(self._weights, arrays, lengths, evidence, config)

    def _describe(self, words: list[str], language: str | None) -> tuple[list[Form], int]:
        forms = self._featurizer.forms(words, language)
        return forms, self._featurizer.width(forms)

    def _score_words(self, sentences: Sequence[Sentence], forms: list[list[Form]]) -> WordArrays:
        return self._backend(forms)

    def _scorer(
        self,
        sentences: Sequence[Sentence],
        words: WordArrays,
        tags: Values,
        lengths: Array,
        evidence: Array,
    ) -> tuple[WordScorer, list[Weighing]]:
        scorer = WordScorer.of(self._weights, words, lengths, evidence, self._config)
        if self._match_scorer is None:
            return scorer, []
        evidence, weighings = self._match_scorer(
            sentences, tags, scorer.arcs, words.pointer, evidence
        )
        return scorer._replace(evidence=evidence), weighings
