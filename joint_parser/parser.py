"""The parser as programs use it."""

import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import cached_property, lru_cache
from itertools import count
from operator import attrgetter
from pathlib import Path
from typing import Any

from joint_parser.corpus.readers import MAX_WORDS, too_long
from joint_parser.corpus.reannotate import drop_stale, repeat_tree
from joint_parser.corpus.sentence import Document, Sentence, Word
from joint_parser.documents.inputs import identified
from joint_parser.errors import InputError, ModelError
from joint_parser.expressions.user_lexicon import UserLexicon
from joint_parser.model.io.download import Access
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import BUNDLED, SavedModel
from joint_parser.runtime.decoding.kept_annotation import check_heads
from joint_parser.runtime.language_check import LanguageCheck, checked_language
from joint_parser.runtime.loading import Runtime, load_runtime
from joint_parser.runtime.pipeline import Pipeline
from joint_parser.search.options import Options
from joint_parser.segmenter.monolingual import Segmenting
from joint_parser.segmenter.tokenize import from_lines, from_text, from_words

_LANG = re.compile(r"^#\s*lang\s*=.*")
_SURROGATE = re.compile("[\ud800-\udfff]")


class Parser:
    """Tags, trees and multiword expressions. Make one with `from_pretrained`."""

    def __init__(
        self, model: SavedModel | Path, backend: str, device: str | None, threads: int | None
    ) -> None:
        """The model loads when it is first used."""
        self._source, self._settings = model, (backend, device, threads)
        self._options = Options()
        self._lexicon: UserLexicon | None = None

    @cached_property
    def _model(self) -> SavedModel:
        return SavedModel(self._source) if isinstance(self._source, Path) else self._source

    @cached_property
    def _identity(self) -> tuple[Path, str]:
        return self._model.folder.absolute(), self._model.digest()

    @cached_property
    def _runtime(self) -> Runtime:
        _ = self._identity  # of the files as they are when they load
        return load_runtime(self._model, *self._settings)

    @cached_property
    def _pipeline(self) -> Pipeline[Any, Any]:
        return self._runtime.pipeline.with_options(self._options, self._lexicon)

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
        access = Access(token, cache_dir and os.path.abspath(cache_dir), local_files_only)
        saved = SavedModel(locate(model, revision, access).absolute(), access)
        return cls(saved, backend, device, threads).with_options()

    def with_options(
        self,
        *,
        beam: int | None = None,
        decoder: str | None = None,
        n_best: int | None = None,
        confidence: bool = False,
        keep: str | Iterable[str] = (),
        lexicon: str | Path | Iterable[str | Path] = (),
        tasks: str | Iterable[str] = (),
        language: str | None = None,
    ) -> "Parser":
        """A parser that shares this one's model, and decodes with these options alone."""
        pipeline = self._runtime.pipeline
        other = object.__new__(type(self))  # `copy` would go through the pickle
        vars(other).update(
            {k: v for k, v in vars(self).items() if k not in ("_check", "_segmenter")}
        )
        code = None if language is None else checked_language(self._model, language)
        paths = [str(path) for path in ([lexicon] if isinstance(lexicon, str | Path) else lexicon)]
        files = tuple(map(os.path.abspath, paths))
        other._options = Options(
            beam, decoder, n_best, confidence, _names(keep), files, _names(tasks), code
        )
        vocabulary, other._lexicon = self._model.vocabulary, None
        if paths:
            languages = [code] if code in vocabulary.languages else list(vocabulary.languages)
            tools = other._segmenter, vocabulary.bare_lemmas
            other._lexicon = UserLexicon(paths, *tools, languages or [self._model.config.language])
        other._pipeline = pipeline.with_options(other._options, other._lexicon)
        return other

    @property
    def folder(self) -> Path:
        """Where the model's files are."""
        return self._model.folder

    @property
    def options(self) -> dict[str, Any]:
        """Its own, as the keywords of `with_options`."""
        return asdict(self._options)

    @property
    def languages(self) -> list[str]:
        """Those that the model has learned, as far as its data states them."""
        return self._model.languages

    def lexicon_entries(self, language: str | None = None) -> list[dict[str, Any]]:
        """Those of the `lexicon` option, each with its `readings` in that language."""
        return self._lexicon.described(language) if self._lexicon else []

    def language_notice(self, sentences: Sequence[Sentence]) -> str | None:
        """What to tell a user, if these analysed sentences are plainly in another language."""
        return self._check.notice(sentences)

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
        lexicon = self._lexicon.digest if self._lexicon else None
        access = replace(self._model.access, token=None)  # a pickle may be stored or sent
        return _unpickle, (type(self), name, digest, self._settings, self._options, lexicon, access)

    def __call__(self, text: str) -> Document:
        """Analyse raw text."""
        return next(self.pipe([text]))

    def pipe(self, texts: Iterable[str]) -> Iterator[Document]:
        """Analyse many texts: lazily, in batches and in order."""
        if isinstance(texts, str):
            raise InputError("pipe takes several texts; for one, call parser(text)")
        sentences_of = attrgetter("sentences")
        documents = self._check.watching(map(self._document, texts, count(1)), sentences_of)
        return self._pipeline.analyse_each(documents, sentences_of)

    def parse_words(
        self, sentences: Iterable[Sequence[str]], texts: Iterable[str] | None = None
    ) -> list[Sentence]:
        """Analyse sentences whose words are given. No word is split or joined.

        With a text for each sentence, the words get their offsets and spacing from it.
        """
        given = [_sentence(words, number) for number, words in enumerate(sentences, 1)]
        if texts is not None:
            if isinstance(texts, str) or len(texts := list(texts)) != len(given):
                raise InputError(
                    f"texts must be a list with one for each of the {len(given)} sentences"
                )
            given = [
                from_words(
                    [word.form for word in own.words], _checked_text(text), f"sentence {number}"
                )
                for number, (own, text) in enumerate(zip(given, texts, strict=True), 1)
            ]
        return list(self.annotate(identified(given)))

    def parse_sentences(self, sentences: Iterable[Sentence]) -> list[Sentence]:
        """Analyse copies of the sentences. Their annotation counts only as far as `keep` says."""
        return list(self.annotate(_anew(s, number) for number, s in enumerate(sentences, 1)))

    def segment(
        self,
        text: str | Iterable[str],
        *,
        lines: bool = False,
        words: bool = False,
        source: str = "the text",
    ) -> Iterator[Sentence]:
        """Find the sentences and words of a text, which may come in blocks, and no more.

        With `lines`, each line is a sentence. With `words`, whitespace alone separates its words
        too. Errors name the `source`.
        """
        blocks = filter(None, map(_checked_text, [text] if isinstance(text, str) else text))
        if lines or words:
            return from_lines(blocks, source, None if words else self._segmenter)
        return from_text(blocks, self._segmenter, source)

    def annotate(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        """Analyse the sentences themselves: lazily, in batches and in order."""
        has_graph = any(task.column.name == "DEPS" for task in self._pipeline.tasks)
        prepared = map(self._prepared, sentences, count(1))
        for sentence in self._pipeline.analyse(self._check.watching(prepared, lambda s: [s])):
            if sentence.line:  # it came from a treebank
                repeat_tree(sentence, has_graph)
            yield sentence

    def _prepared(self, sentence: Sentence, number: int) -> Sentence:
        _check_sentence(sentence, number)
        sentence.rank, sentence.score, sentence.alternatives = 1, None, ()
        sentence.link_words()
        for word in sentence.words:
            word.confidence = None
        if languages := self._model.vocabulary.languages:
            noted = sentence.comment("lang")
            known = self._options.language or sentence.language or (noted in languages and noted)
            sentence.language = code = known or self._segmenter.language_of(sentence.text)
            if self._options.language and noted not in (None, code):
                sentence.comments = [
                    _LANG.sub(f"# lang = {code}", own) for own in sentence.comments
                ]
        if sentence.line:
            drop_stale(sentence)
        return check_heads(sentence) if "heads" in self._options.keep else sentence

    @cached_property
    def _check(self) -> LanguageCheck:
        return LanguageCheck(self._model, self._runtime.segmenter)

    @cached_property
    def _segmenter(self) -> Segmenting:
        return self._runtime.segmenter().speaking(self._options.language)

    def _document(self, text: str, number: int) -> Document:
        place = f"text {number}"
        return Document(
            text, list(identified(self.segment(_checked_text(text, place), source=place)))
        )


@lru_cache(2)  # a pool sends the parser along with every task
def _unpickle(
    kind: type[Parser],
    name: str,
    digest: str,
    settings: tuple[str, str | None, int | None],
    options: Options,
    lexicon: str | None = None,
    access: Access | None = None,
) -> Parser:
    model = SavedModel(locate(name), access)
    if model.digest() != digest:
        change = f"the model {name} has changed since the parser was pickled"
        if model.folder.parent != BUNDLED:
            raise ModelError(f"{change}; load it anew")
        logging.getLogger(__name__).warning("%s; using that of this release", change)
    parser = kind(model, *settings).with_options(**asdict(options))
    if parser._lexicon and parser._lexicon.digest != lexicon:
        raise InputError(
            "the lexicon has changed since the parser was pickled; load it anew", options.lexicon[0]
        )
    return parser


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    lists = [given] if isinstance(given, str) else given
    return tuple(name.strip() for own in lists for name in own.split(","))


def _checked_text(text: str, place: str = "") -> str:
    if not isinstance(text, str):
        missing = text is None or (isinstance(text, float) and text != text)
        remedy = 'give "" for a missing text' if missing else "for words, use parse_words"
        kind = repr(text) if missing else type(text).__name__
        raise InputError(f"a text must be a str, not {kind}; {remedy}", place)
    if match := _SURROGATE.search(text):
        cause = f"the text has a lone surrogate at offset {match.start()}; decode it correctly"
        raise InputError(cause, place)
    return text


def _check_sentence(sentence: Sentence, number: int) -> None:
    place = f"sentence {number}"
    if not isinstance(sentence, Sentence):
        raise InputError("must be a Sentence; for lists of words, use parse_words", place)
    if len(sentence.words) > MAX_WORDS:
        raise too_long(place, 0)
    if [word.id for word in sentence.words] != [*range(1, max(1, len(sentence.words)) + 1)]:
        raise InputError("must have one or more words, with the ids 1, 2, 3 and so on", place)


def _anew(sentence: Sentence, number: int) -> Sentence:
    _check_sentence(sentence, number)
    _sentence([word.form for word in sentence.words], number)
    fresh = sentence.copy()
    fresh.source = sentence.source or f"sentence {number}"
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
        _checked_text(word, place)
    return Sentence([Word(id_, str(form)) for id_, form in enumerate(words, 1)])
