"""The pipeline of a model with an encoder."""

from collections.abc import Iterator, Sequence

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions.rescoring import Candidate, Rescorer, match_layer
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.features.subwords import Featurizer, Form
from joint_parser.model.shapes import task_tables
from joint_parser.runtime.backend import Backend, WordArrays
from joint_parser.runtime.decoding.decoder import Rescore
from joint_parser.runtime.decoding.scorer import DecoderWeights, WordScorer
from joint_parser.runtime.pipeline import Pipeline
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
        self._rescores = bool(config.sizes.match) and EXPRESSIONS.name in config.tasks
        self._layer = match_layer(weights) if self._rescores else ()
        self._rescorers: dict[str | None, Rescorer] = {}  # by language, and shared with copies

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
        self, sentences: Sequence[Sentence], words: WordArrays, lengths: Array, evidence: Array
    ) -> WordScorer:
        return WordScorer.of(self._weights, words, lengths, evidence, self._config)

    @property
    def _rescorer(self) -> Rescorer:
        if self._language not in self._rescorers:
            entries, categories = self._vocabulary.entries, self._vocabulary.labels.categories
            own = Rescorer(entries, categories, self._layer, self._config.rescoring)
            self._rescorers[self._language] = own
        return self._rescorers[self._language]

    def _rescore(self, words: WordArrays) -> Rescore:
        if not self._rescores:
            return super()._rescore(words)
        return lambda sentences, start: self._rescorer(sentences, words.pointer[start:])

    def candidates(self, sentences: list[Sentence]) -> Iterator[tuple[Sentence, Candidate]]:
        """Analyse the sentences but for the rescoring, and give all that it would choose from."""
        for batch, forms in self._batches(sentences):
            own = self._for(batch[0].language)
            words, scorer = own._encode(batch, forms)
            own._decoder(batch, scorer, lambda *_: [])
            for each in own._rescorer.candidates(batch, words.pointer):
                yield batch[each.sentence], each
