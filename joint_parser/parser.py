"""The parser as programs use it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import cached_property, lru_cache
from pathlib import Path

from joint_parser.corpus.readers import MAX_WORDS, too_long
from joint_parser.corpus.reannotate import refresh
from joint_parser.corpus.sentence import Document, Sentence, Word
from joint_parser.errors import InputError, ModelError
from joint_parser.model.io.locate import BUNDLED, locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.decoding.kept_annotation import check_heads
from joint_parser.runtime.loading import load_runtime
from joint_parser.runtime.pipeline import Analysing
from joint_parser.search.options import Options
from joint_parser.text.inputs import identified
from joint_parser.text.segmenter import Segmenter
from joint_parser.text.tokenize import from_text

_SURROGATE = re.compile("[\ud800-\udfff]")


class Parser:
    """Tags, trees and multiword expressions. Make one with `from_pretrained`."""

    def __init__(
        self, model: SavedModel, backend: str, device: str | None, threads: int | None
    ) -> None:
        self._model, self._settings = model, (backend, device, threads)
        self._identity = model.folder.absolute(), model.digest()
        runtime = load_runtime(model, backend, device, threads)
        self._pipeline: Analysing = runtime.pipeline
        self._own_pipeline, self._options = runtime.pipeline, Options()
        self._load_segmenter = runtime.segmenter

    @classmethod
    def from_pretrained(
        cls,
        model: str | Path = "en",
        *,
        backend: str = "auto",
        device: str | None = None,
        threads: int | None = None,
        revision: str | None = None,
        token: str | bool | None = None,
        cache_dir: str | Path | None = None,
        local_files_only: bool = False,
    ) -> "Parser":
        """Load a bundled model by its name, or any model from its folder or from the Hub."""
        folder = locate(model, revision, token, cache_dir, local_files_only)
        return cls(SavedModel(folder.absolute()), backend, device, threads)

    def with_options(
        self,
        *,
        beam: int | None = None,
        decoder: str | None = None,
        n_best: int | None = None,
        confidence: bool = False,
        keep: str | Iterable[str] = (),
    ) -> "Parser":
        """A parser that shares this one's model, and decodes with these options alone."""
        names = [name.strip() for name in keep.split(",")] if isinstance(keep, str) else keep
        other = object.__new__(type(self))  # `copy` would go through the pickle
        vars(other).update(vars(self))
        other._options = Options(beam, decoder, n_best, confidence, tuple(names))
        other._pipeline = self._own_pipeline.with_options(other._options)
        return other

    def save_pretrained(self, folder: str | Path) -> None:
        """Copy the model to a new or empty folder."""
        self._model.copy_to(Path(folder))

    def push_to_hub(
        self,
        repo_id: str,
        *,
        private: bool = False,
        revision: str | None = None,
        token: str | bool | None = None,
        commit_message: str | None = None,
    ) -> str:
        """Upload the model and its card, and give the commit's address."""
        from joint_parser.model.io.hub import push

        return push(self._model, repo_id, private, revision, token, commit_message)

    def __reduce__(self) -> tuple[Callable[..., "Parser"], tuple[object, ...]]:
        """A pickle names the model. Its digest also tells `datasets` when a cached map is stale."""
        folder, digest = self._identity
        name = folder.name if folder.parent == BUNDLED.absolute() else str(folder)
        return _unpickle, (type(self), name, digest, self._settings, self._options)

    def __call__(self, text: str) -> Document:
        """Analyse raw text."""
        return next(self.pipe([text]))

    def pipe(self, texts: Iterable[str]) -> Iterator[Document]:
        """Analyse many texts: lazily, in batches and in order."""
        if isinstance(texts, str):
            raise InputError("pipe takes several texts; for one, call parser(text)")
        return self._pipeline.analyse_each(
            map(self._segment, texts), lambda document: document.sentences
        )

    def parse_words(self, sentences: Iterable[Sequence[str]]) -> list[Sentence]:
        """Analyse sentences whose words are given. No word is split or joined."""
        given = [_sentence(words, number) for number, words in enumerate(sentences, 1)]
        return list(self._analyse(identified(given)))

    def parse_sentences(self, sentences: Iterable[Sentence]) -> list[Sentence]:
        """Analyse copies of the sentences. Their annotation counts only as far as `keep` says."""
        parsed = list(self._analyse(_anew(s, number) for number, s in enumerate(sentences, 1)))
        for sentence in (sentence for sentence in parsed if sentence.line):
            refresh(sentence)
        return parsed

    @cached_property
    def _segmenter(self) -> Segmenter:
        return self._load_segmenter()

    def _segment(self, text: str) -> Document:
        if not isinstance(text, str):
            kind = type(text).__name__
            raise InputError(f"a text must be a str, not {kind}; for words, use parse_words")
        _check_unicode(text)
        return Document(text, list(identified(from_text([text], self._segmenter))))

    def _analyse(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        if "heads" in self._options.keep:
            sentences = map(check_heads, sentences)
        return self._pipeline.analyse(sentences)


@lru_cache(2)  # a pool sends the parser along with every task
def _unpickle(
    kind: type[Parser],
    name: str,
    digest: str,
    settings: tuple[str, str | None, int | None],
    options: Options,
) -> Parser:
    model = SavedModel(locate(name))
    if model.digest() != digest:
        raise ModelError(f"the model {name} has changed since the parser was pickled; load it anew")
    return kind(model, *settings).with_options(**asdict(options))


def _check_unicode(text: str) -> None:
    if match := _SURROGATE.search(text):
        raise InputError(
            f"the text has a lone surrogate at offset {match.start()}; decode it correctly"
        )


def _anew(sentence: Sentence, number: int) -> Sentence:
    place = f"sentence {number}"
    if not isinstance(sentence, Sentence):
        raise InputError("must be a Sentence; for lists of words, use parse_words", place)
    bare = _sentence([word.form for word in sentence.words], number)
    if [word.id for word in sentence.words] != [word.id for word in bare.words]:
        raise InputError("its words must have the ids 1, 2, 3 and so on", place)
    words = [replace(word, confidence=None) for word in sentence.words]
    fresh = replace(sentence, words=words, rank=1, score=None, alternatives=())
    fresh.comments, fresh.source = list(sentence.comments), sentence.source or place
    return fresh


def _sentence(words: Sequence[str], number: int) -> Sentence:
    place = f"sentence {number}"
    if isinstance(words, str) or not len(words):
        raise InputError("must be a list of one or more words, such as ['She', 'left']", place)
    if len(words) > MAX_WORDS:
        raise too_long(place, 0)
    for word in words:
        if not isinstance(word, str) or not word.strip() or re.search("[\t\r\n]", word):
            raise InputError(f"{word!r} is no word: give a str with no tab or line break", place)
        _check_unicode(word)
    return Sentence([Word(id_, str(form)) for id_, form in enumerate(words, 1)])
