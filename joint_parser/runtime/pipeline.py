"""From words to a full analysis: vectors, the tasks of single words, then the transitions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from copy import copy
from functools import partial
from itertools import islice, repeat
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import NO_EXPRESSION, Sentence
from joint_parser.expressions.citations import cite
from joint_parser.expressions.pointer_evidence import Lexicon
from joint_parser.expressions.rescoring import drop_handles
from joint_parser.expressions.user_lexicon import Reading, UserLexicon
from joint_parser.jit import stop_interpreting
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.shapes import task_rows
from joint_parser.runtime.backend import batches
from joint_parser.runtime.decoding.confidence import ConfidenceFeatures, FeatureExtractor
from joint_parser.runtime.decoding.decoder import Decoder, Rescore
from joint_parser.search.options import Options
from joint_parser.search.scorer import BatchScorer
from joint_parser.search.validity import universal
from joint_parser.tasks import running
from joint_parser.tasks.base import Outputs, Task, Values

Item = TypeVar("Item")

WINDOW = 10_000  # words that are sorted into batches of like length


_SHORT = 700  # words, times the width of the beam; more are worth compiling for


class WordOutputs(Protocol):
    """What is computed once for each word of a batch, as in `Outputs`."""

    @property
    def tags(self) -> Array: ...
    @property
    def logits(self) -> Array: ...
    @property
    def hidden(self) -> Array: ...
    @property
    def relation(self) -> Array: ...


Forms = TypeVar("Forms")  # a sentence's words as a model reads them
Words = TypeVar("Words", bound=WordOutputs)


class Pipeline(ABC, Generic[Forms, Words]):
    batch_size: int  # in the units of `_describe`, with padding

    def __init__(
        self, config: ModelConfig, vocabulary: Vocabulary, tables: dict[str, Array], workers: int
    ) -> None:
        self._config, self._vocabulary, self._workers = config, vocabulary, workers
        self._rows, self._tables = task_rows(vocabulary), tables
        self._lexicon = Lexicon(vocabulary.lexicon)
        self._decoder = Decoder(config, vocabulary, Options())
        self._user_lexicon: UserLexicon | None = None
        self.tasks = vocabulary.tasks  # those that write their columns; at first, all
        # Those that were learned from relations have a sentence's order, as *finden statt*.
        self._citations = {} if config.expression_relations else vocabulary.known_citations
        self._language = config.language
        self._options, self._by_language = Options(), dict[str, Any]()
        self._relations: set[str | None] | None = None  # one language's, among several

    @abstractmethod
    def _describe(self, words: list[str], language: str | None) -> tuple[Forms, int]:
        """A sentence as the model reads it, and the room that it takes in a batch."""

    @abstractmethod
    def _score_words(self, sentences: Sequence[Sentence], forms: list[Forms]) -> Words: ...

    @abstractmethod
    def _scorer(
        self,
        sentences: Sequence[Sentence],
        words: Words,
        lengths: Array,
        evidence: Array,
    ) -> BatchScorer:
        """The sentences have their tasks' results by now. `evidence` is the training lexicon's."""

    def _rescore(self, words: Words) -> Rescore:
        """For a batch with these outputs. Without a match scorer, the transitions decide."""
        return lambda *_: []

    def with_options(self, options: Options, lexicon: UserLexicon | None) -> Self:
        other = copy(self)
        other._user_lexicon, other._options, other._by_language = lexicon, options, {}
        other.tasks = running(self._vocabulary.tasks, options.tasks)
        other._decoder = Decoder(self._config, self._vocabulary, options)
        return other

    def _for(self, language: str | None) -> Self:
        """Lemmas, constraints and the tasks that were taught differ by language."""
        if not language or language not in self._vocabulary.languages:
            return self
        if language not in self._by_language:
            own, other = self._vocabulary.languages[language], copy(self)
            untaught = {task.name for task in self._vocabulary.tasks}.difference(own.tasks)
            taught = [name for name in self._config.tasks if name not in untaught]
            other._config = self._config.model_copy(update={"tasks": taught})
            other._vocabulary = self._vocabulary.for_language(language)
            other._language = language
            other._relations = {None, *own.relations}
            self._by_language[language] = other.with_options(self._options, self._user_lexicon)
        found: Self = self._by_language[language]
        return found

    @property
    def _uses_blas(self) -> bool:
        """Beside the workers. A linear model's segmenter runs in NumPy."""
        graphs = not all(task.per_word for task in self.tasks)
        return self._config.encoder is None or (self._workers > 1 and graphs)

    def analyse(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        """Overwrite the sentences' annotation. Only forms and kept annotation are read."""
        return self.analyse_each(sentences, lambda sentence: [sentence])

    def analyse_each(
        self, items: Iterable[Item], sentences_of: Callable[[Item], list[Sentence]]
    ) -> Iterator[Item]:
        """Yield the items in order, each once its sentences are analysed.

        While the workers are at one window, the caller reads the next and uses the last.
        """
        items = iter(items)
        pool = ThreadPoolExecutor(self._workers)
        last: list[Item] = []
        awaited: list[Future[None]] = []
        on_blas = self._uses_blas
        with ExitStack() as stack:
            stack.callback(pool.shutdown, cancel_futures=True)
            while (window := take_window(items, sentences_of, WINDOW)) or last:
                work = self._batches([s for item in window for s in sentences_of(item)])
                if (
                    sum(len(s.words) for part, _ in work for s in part) * self._decoder.width
                    > _SHORT
                ):
                    stop_interpreting()
                if on_blas and len(work) > 1:  # its own threads would fight with the workers
                    from threadpoolctl import threadpool_limits

                    stack.enter_context(threadpool_limits(1, "blas"))
                    on_blas = False
                started = []
                for batch in work:
                    own = self._for(batch[0][0].language)
                    # It is read here, since the segmenter serves one thread at a time.
                    given = self._user_lexicon
                    lexicon = given.read_in(own._language) if given else None
                    analyse = partial(own._analyse_batch, lexicon)
                    if self._workers > 1 and (last or len(work) > 1):
                        started.append(pool.submit(analyse, *batch))
                    else:
                        analyse(*batch)
                for future in awaited:
                    future.result()
                yield from last
                last, awaited = window, started

    def confidence_features(
        self, sentences: list[Sentence]
    ) -> Iterator[tuple[list[Sentence], ConfidenceFeatures]]:
        """Analyse the sentences, and give each batch with its confidence features."""
        for batch, forms in self._batches(sentences):
            own = self._for(batch[0].language)
            words, scorer = own._encode(batch, forms)
            own._decoder(batch, scorer.fork(), own._rescore(words))
            extractor = FeatureExtractor(self._config, self._vocabulary.labels, scorer)
            yield batch, extractor.features(batch)

    def lemma_choices(self, gold: list[Sentence]) -> Iterator[tuple[Array, int]]:
        """As `LemmaTask.observe` gives them."""
        for batch, forms in self._batches(gold):
            own, copies = self._for(batch[0].language), list(map(Sentence.copy, batch))
            arrays, task = own._encode(copies, forms)[0], own._vocabulary.lemma_task
            outputs = own.outputs(task, arrays)._replace(tags=own._likeliest_tags(arrays))
            words = [word for sentence in copies for word in sentence.words]
            yield from task.observe(outputs, words, [w.lemma for s in batch for w in s.words])

    def _batches(self, sentences: list[Sentence]) -> list[tuple[list[Sentence], list[Forms]]]:
        described = [self._describe([word.form for word in s.words], s.language) for s in sentences]
        widths = [width for _, width in described]
        orders: dict[str | None, list[int]] = {}
        for at in sorted(range(len(widths)), key=widths.__getitem__, reverse=True):
            orders.setdefault(sentences[at].language, []).append(at)
        return [
            ([sentences[i] for i in batch], [described[i][0] for i in batch])
            for order in orders.values()
            for batch in batches(order, widths, self.batch_size)
        ]

    def _analyse_batch(
        self, lexicon: Reading | None, sentences: list[Sentence], forms: list[Forms]
    ) -> None:
        words, scorer = self._encode(sentences, forms)
        self._decoder(sentences, scorer, self._rescore(words))
        ranked = [[sentence, *sentence.alternatives] for sentence in sentences]
        if (known := self._relations) is not None and "heads" not in self._options.keep:
            for word in (word for own in ranked for sentence in own for word in sentence.words):
                if word.deprel not in known:  # another language's subtype
                    word.deprel = universal(word.deprel or "")
        tasks = [task for task in self.tasks if task.name in self._config.tasks]
        tags = self._likeliest_tags(words)
        for rank in range(max(map(len, ranked))):
            chosen = [analyses[min(rank, len(analyses) - 1)] for analyses in ranked]
            for task in tasks:
                task.revise(self.outputs(task, words)._replace(tags=tags), chosen)
        analyses = [analysis for own in ranked for analysis in own]
        for sentence in (s for s in analyses if any(w.mwe != NO_EXPRESSION for w in s.words)):
            if "mwe" not in self._options.keep:
                drop_handles(sentence)
            cite(sentence, self._language, self._citations)
        if lexicon is not None:
            lexicon.mark(analyses)

    def _likeliest_tags(self, arrays: Words) -> Values:
        names = self._vocabulary.labels.tags
        return (
            [names[i] for i in arrays.tags.argmax(1).tolist()]
            if names
            else [None] * len(arrays.tags)
        )

    def _encode(self, sentences: list[Sentence], forms: list[Forms]) -> tuple[Words, BatchScorer]:
        """Give the words the results of their tasks, and score all else."""
        arrays = self._score_words(sentences, forms)
        tags = self._likeliest_tags(arrays)
        for task in self.tasks:
            if task.name in self._config.tasks:
                values = iter(
                    task.decode(self.outputs(task, arrays)._replace(tags=tags), sentences)
                )
            else:  # the input's own annotation must not pass for a result
                values = repeat(None)
            for sentence in sentences:
                task.write(sentence, list(islice(values, len(sentence.words))))
        lengths = np.array([len(sentence.words) for sentence in sentences])
        evidence = self._lexicon.evidence(sentences)
        for sentence in sentences:
            sentence.citations = {}
        return arrays, self._scorer(sentences, arrays, lengths, evidence)

    def outputs(self, task: Task, arrays: Words) -> Outputs[Array]:
        return Outputs(
            arrays.logits[:, self._rows[task.name]], arrays.hidden, arrays.relation, self._tables
        )


def take_window(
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
