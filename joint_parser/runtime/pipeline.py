"""From words to a full analysis: vectors, morphology, then the transitions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from copy import copy
from itertools import chain
from typing import TypeVar

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.features.lexicon import Lexicon
from joint_parser.model.features.subwords import Featurizer, Form
from joint_parser.runtime.backend import Backend, WordArrays, batches
from joint_parser.runtime.decoding.confidence import ConfidenceFeatures, FeatureExtractor
from joint_parser.runtime.decoding.decoder import Decoder
from joint_parser.runtime.decoding.scorer import DecoderWeights, WordScorer, best_edits
from joint_parser.search.options import Options
from joint_parser.text.lemmas import CASES
from joint_parser.transitions.configuration import NONE, Array

Item = TypeVar("Item")

WINDOW = 10_000  # words that are sorted into batches of like length


class Analysing(ABC):
    def analyse(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        """Overwrite the sentences' annotation. Only forms and kept annotation are read."""
        return self.analyse_each(sentences, lambda sentence: [sentence])

    @abstractmethod
    def analyse_each(
        self, items: Iterable[Item], sentences_of: Callable[[Item], list[Sentence]]
    ) -> Iterator[Item]:
        """Yield the items in order, each once its sentences are analysed."""


class Delegating(Analysing):
    """Hands the work to several processes, a few windows for each at a time."""

    def __init__(self, analyse: Callable[[list[Sentence]], None], processes: int) -> None:
        self._delegate, self._words = analyse, 3 * WINDOW * processes

    def analyse_each(
        self, items: Iterable[Item], sentences_of: Callable[[Item], list[Sentence]]
    ) -> Iterator[Item]:
        items = iter(items)
        while window := _take(items, sentences_of, self._words):
            self._delegate([sentence for item in window for sentence in sentences_of(item)])
            yield from window


class Pipeline(Analysing):
    def __init__(
        self,
        config: ModelConfig,
        vocabulary: Vocabulary,
        weights: dict[str, Array],
        featurizer: Featurizer,
        backend: Backend,
        workers: int = 1,
    ) -> None:
        self._config, self._vocabulary = config, vocabulary
        self._featurizer, self._backend = featurizer, backend
        self._workers = workers
        self._weights = DecoderWeights.of(weights, vocabulary)
        self._lexicon = Lexicon(vocabulary.lexicon)
        self._decoder = Decoder(config, vocabulary.labels, Options())

    def with_options(self, options: Options) -> "Pipeline":
        other = copy(self)
        other._decoder = Decoder(self._config, self._vocabulary.labels, options)
        return other

    def analyse_each(
        self, items: Iterable[Item], sentences_of: Callable[[Item], list[Sentence]]
    ) -> Iterator[Item]:
        """While the workers are at one window, the caller reads the next and uses the last."""
        items = iter(items)
        pool = ThreadPoolExecutor(self._workers)
        last: list[Item] = []
        awaited: list[Future[None]] = []
        try:
            while (window := _take(items, sentences_of, WINDOW)) or last:
                work = self._batches([s for item in window for s in sentences_of(item)])
                started = []
                for batch in work:
                    if self._workers > 1 and (last or len(work) > 1):
                        started.append(pool.submit(self._analyse_batch, *batch))
                    else:
                        self._analyse_batch(*batch)
                for future in awaited:
                    future.result()
                yield from last
                last, awaited = window, started
        finally:
            pool.shutdown(cancel_futures=True)

    def scorer(self, sentences: list[list[str]], **settings: float) -> WordScorer:
        """The scores of sentences given as forms, with no lexicon and no search."""
        arrays = self._backend([self._featurizer.forms(words) for words in sentences])
        lengths, evidence = np.array(list(map(len, sentences))), np.zeros((0, 0), np.int8)
        config = self._config.model_copy(update=settings)
        return WordScorer.of(self._weights, arrays, lengths, evidence, config)

    def confidence_features(
        self, sentences: list[Sentence]
    ) -> Iterator[tuple[list[Sentence], ConfidenceFeatures]]:
        """Analyse the sentences, and give each batch with its confidence features."""
        for batch, forms in self._batches(sentences):
            scorer = self._encode(batch, forms)
            self._decoder(batch, scorer.fork())
            extractor = FeatureExtractor(self._config, self._vocabulary.labels, scorer)
            yield batch, extractor.features(batch)

    def _batches(self, sentences: list[Sentence]) -> list[tuple[list[Sentence], list[list[Form]]]]:
        forms = [self._featurizer.forms([word.form for word in s.words]) for s in sentences]
        widths = [self._featurizer.width(sentence) for sentence in forms]
        order = sorted(range(len(widths)), key=widths.__getitem__, reverse=True)
        return [
            ([sentences[i] for i in batch], [forms[i] for i in batch])
            for batch in batches(order, widths, self._backend.batch_pieces)
        ]

    def _analyse_batch(self, sentences: list[Sentence], forms: list[list[Form]]) -> None:
        self._decoder(sentences, self._encode(sentences, forms))

    def _encode(self, sentences: list[Sentence], forms: list[list[Form]]) -> WordScorer:
        """Give the words their morphology, and score all else."""
        arrays = self._backend(forms)
        self._add_morphology(sentences, list(chain.from_iterable(forms)), arrays)
        lengths = np.array([len(sentence.words) for sentence in sentences])
        evidence = self._lexicon.evidence(sentences)
        return WordScorer.of(self._weights, arrays, lengths, evidence, self._config)

    def _add_morphology(
        self, sentences: list[Sentence], forms: list[Form], arrays: WordArrays
    ) -> None:
        vocabulary = self._vocabulary
        fitting = [form.edits for form in forms]
        edits = best_edits(
            arrays.morphology,
            self._weights.edits,
            np.concatenate(fitting),
            np.array([len(ids) for ids in fitting]),
        )
        for word, form, xpos, feats, edit, case in zip(
            chain.from_iterable(sentence.words for sentence in sentences),
            forms,
            _best(arrays.xpos, vocabulary.xpos),
            _best(arrays.feats, vocabulary.feats),
            edits.tolist(),
            arrays.cases.argmax(1).tolist(),
            strict=True,
        ):
            word.xpos, word.feats = xpos, None if feats == "_" else feats
            if (key := edit * len(CASES) + case) not in form.lemmas and edit != NONE:
                form.lemmas[key] = (
                    vocabulary.edits[edit].apply(form.plain, case).strip() or form.plain
                )
            word.lemma = form.lemmas.get(key)


def _take(
    items: Iterator[Item], sentences_of: Callable[[Item], list[Sentence]], words: int
) -> list[Item]:
    window, size = [], 0
    for item in items:
        window.append(item)
        # Empty texts and huge words take room too.
        forms = [word.form for sentence in sentences_of(item) for word in sentence.words]
        size += 1 + len(forms) + sum(map(len, forms)) // 50
        if size >= words:
            break
    return window


def _best(scores: Array, labels: list[str]) -> Sequence[str | None]:
    return [labels[i] for i in scores.argmax(1).tolist()] if labels else [None] * len(scores)
