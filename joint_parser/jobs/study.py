"""Counts, concordances and collocations of any input. What is not parsed yet is parsed first."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, count, groupby, islice
from pathlib import Path
from typing import Any

from joint_parser.corpus.sentence import Document, Sentence
from joint_parser.documents.fields import Fields
from joint_parser.documents.inputs import Reading, identified, read_items, sentences_of
from joint_parser.documents.opening import source_name
from joint_parser.errors import InputError, JointParserError
from joint_parser.expressions.user_lexicon import Lemmas, UserLexicon
from joint_parser.findings import collocations as pairs
from joint_parser.findings.concordance import concordance
from joint_parser.findings.frequencies import frequencies
from joint_parser.findings.table import Row, Table
from joint_parser.jit import stop_interpreting
from joint_parser.jobs.sources import find_inputs, id_prefix
from joint_parser.language_codes import code_of
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.notices import progress_bar
from joint_parser.parser import Parser
from joint_parser.runtime.data_parallel import Annotator
from joint_parser.segmenter.identification import likeliest_language
from joint_parser.segmenter.monolingual import Segmenting

logger = logging.getLogger(__name__)

Source = str | os.PathLike[str] | Document | Sentence
_LOOKED_AT, _AT_ONCE = 20, 500  # sentences


def _is_parsed(sentence: Sentence) -> bool:
    return any(word.head is not None or word.upos or word.mwe for word in sentence.words)


class Corpus:
    """The sentences of files, folders, documents and sentences, each with its analysis."""

    def __init__(
        self,
        sources: Source | Iterable[Source],
        load: Callable[[], Annotator],
        model: str | Path | None = None,
        language: str | None = None,
        lexicon: Sequence[str] = (),
        reading: Reading | None = None,
        output: Path | None = None,
    ) -> None:
        """`load` gives the parser, which is `model` or else the default, with the other options."""
        single = isinstance(sources, str | os.PathLike | Document | Sentence)
        self._sources: Iterable[Any] = [sources] if single else sources  # type: ignore[assignment]
        self._load, self._model, self._lexicon = cache(load), model, lexicon
        self._reading, self._output, self.failed = reading or Reading(), output, list[str]()
        self._language = language and code_of(language, ())
        if language and not self._language:
            raise JointParserError(f"no language {language!r}; give an ISO 639 code, such as de")
        self._saved = cache(lambda name: SavedModel(locate(name)))
        self._segmenter = cache(lambda name: self._saved(name).segmenter())

    def tools(self, language: str | None) -> tuple[Segmenting, Lemmas]:
        """What reads an entry in that language. It needs no encoder."""
        name = self._model or ("en" if language in (None, "en") else "multi")
        return self._segmenter(name), self._saved(name).vocabulary.bare_lemmas

    def __iter__(self) -> Iterator[Sentence]:
        with progress_bar(unit=" words", unit_scale=True, delay=2) as bar:
            for parsed, run in groupby(self._read(), _is_parsed):
                for sentence in self._as_given(run) if parsed else self._parsed(run):
                    bar.update(len(sentence.words))
                    yield sentence

    def _read(self) -> Iterator[Sentence]:
        numbers = count(1)
        for named, run in groupby(self._sources, lambda own: isinstance(own, str | os.PathLike)):
            if named:
                yield from self._files(list(map(os.fspath, run)))
                continue
            for own in run:
                if not isinstance(own, Document | Sentence):
                    raise InputError(
                        f"give paths, documents or sentences, not {type(own).__name__}"
                    )
                name = str(next(numbers)) if isinstance(own, Document) else None
                for sentence in map(Sentence.copy, own if isinstance(own, Document) else [own]):
                    sentence.doc_id = sentence.doc_id or name
                    yield sentence

    def _files(self, given: list[str]) -> Iterator[Sentence]:
        """With the names and ids that `parse` gives them in one output."""
        for name in (name for name in given if name != "-" and not os.path.exists(name)):
            raise InputError("no such file; for a text, give parser(text)", name[:200])
        if not any(map(os.path.isdir, given)):
            names = [source_name(path) if given[1:] else None for path in given]
            yield from identified(chain.from_iterable(map(self._file, given, names)))
            return
        for name, path in find_inputs(given, self._output).items():
            try:
                yield from identified(self._file(str(path), name), id_prefix(name))
            except InputError as error:  # one odd file must not cost a long run
                logger.warning("%s", error)
                self.failed.append(name)

    def _file(self, path: str, name: str | None) -> Iterator[Sentence]:
        def segment(*text: Any, **options: Any) -> Iterator[Sentence]:
            return self._load().segment(*text, **options)

        items = read_items(path, self._reading, segment, name, False)
        return (sentence for item in items for sentence in sentences_of(item, segment))

    def _parsed(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        parser = self._load()
        language = self._language or self._saved(parser.folder).config.language
        for sentence in parser.annotate(sentences):
            sentence.language = sentence.language or language
            yield sentence

    def _as_given(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        """A file that states no language is taken to be in that of its start."""
        for _, run in groupby(sentences, lambda own: own.source):
            language = self._language
            while batch := list(islice(run, _AT_ONCE)):
                if len(batch) == _AT_ONCE:
                    stop_interpreting()
                for own in batch:
                    own.language = self._language or own.language or own.comment("lang")
                    if not own.language:
                        own.language = language = language or self._identified(batch)
                for code, alike in (
                    groupby(batch, lambda own: own.language) if self._lexicon else ()
                ):
                    self._user_lexicon(code).read_in(code).mark(list(alike))
                yield from batch

    def _identified(self, sentences: list[Sentence]) -> str:
        stated = self._model and self._saved(self._model).config.language
        return stated or likeliest_language(" ".join(s.text for s in sentences[:_LOOKED_AT]), "en")

    @cached_property
    def _user_lexicon(self) -> Callable[[str | None], UserLexicon]:
        return cache(lambda code: UserLexicon(self._lexicon, *self.tools(code), [code]))

    def check(self) -> None:
        """Once all is read."""
        if self.failed:
            shown = ", ".join(self.failed[:5]) + ", ..." * (len(self.failed) > 5)
            raise JointParserError(f"the result lacks all or part of these files: {shown}")


def _corpus(
    sources: Source | Iterable[Source],
    *,
    parser: Parser | None = None,
    language: str | None = None,
    lexicon: str | Path | Iterable[str | Path] = (),
    input_format: str = "auto",
    encoding: str | None = None,
    text_field: str | None = None,
    id_field: str | None = None,
    header: bool = True,
) -> Corpus:
    own = parser.options if parser else {}
    paths = list(map(str, [lexicon] if isinstance(lexicon, str | Path) else lexicon))
    paths, language = paths or own.get("lexicon", []), language or own.get("language")

    def load() -> Parser:
        chosen = parser or Parser.from_pretrained()
        return chosen.with_options(**own | dict[str, Any](language=language, lexicon=paths))

    reading = Reading(input_format, encoding, Fields(text_field, id_field, header))
    return Corpus(sources, load, parser.folder if parser else None, language, paths, reading)


def _rows(table: Table) -> list[Row]:
    return [own.row for own in table.findings]


def count_expressions(
    sources: Source | Iterable[Source],
    *,
    categories: str | Iterable[str] = (),
    min_count: int = 1,
    **options: Any,
) -> list[Row]:
    """The frequency list of the expressions, by citation form."""
    names = [categories] if isinstance(categories, str) else list(categories)
    return _rows(frequencies(_corpus(sources, **options), names, min_count))


def find(entry: str, sources: Source | Iterable[Source], **options: Any) -> list[Row]:
    """Every use of a word or an expression, which is written as in a lexicon."""
    corpus = _corpus(sources, **options)
    return _rows(concordance(entry, corpus, corpus.tools))


def collocations(
    sources: Source | Iterable[Source],
    *,
    lemma: str | None = None,
    relation: str | None = None,
    min_count: int = 2,
    **options: Any,
) -> list[Row]:
    """Pairs of lemmas by relation, with logDice and log-likelihood."""
    return _rows(pairs.collocations(_corpus(sources, **options), lemma, relation, min_count))
