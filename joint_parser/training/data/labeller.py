"""The model that parses a corpus of expressions, so that entries can be matched in it."""

import hashlib
import json
import logging
from collections.abc import Sequence
from functools import cached_property

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.corpus.writers import render
from joint_parser.documents.treebanks import read_corpus
from joint_parser.files import cache_folder, open_output
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.loading import Runtime, load_runtime
from joint_parser.segmenter.monolingual import Segmenting
from joint_parser.segmenter.tokenize import from_lines

logger = logging.getLogger(__name__)

_FIELDS = ("lemma", "upos", "feats", "head", "deprel")
_VERSION = 1  # raise it when the same model would parse the same words otherwise


class Labeller:
    def __init__(self, name: str) -> None:
        """The model loads when it is first used."""
        self.name = name

    @cached_property
    def model(self) -> SavedModel:
        return SavedModel(locate(self.name))

    @cached_property
    def _runtime(self) -> Runtime:
        return load_runtime(self.model, "auto", "cpu", None)

    @property
    def segmenter(self) -> Segmenting:
        return self._runtime.segmenter()

    def segment(self, lines: Sequence[str], source: str, language: str | None) -> list[Sentence]:
        """A sentence for each line. Each word starts where its token does in that line."""
        texts = [line + "\n" for line in lines]
        sentences = list(from_lines(texts, source, self.segmenter.speaking(language)))
        for sentence in sentences:
            offset = (tokens := sentence.tokens)[0].start or 0
            for token in tokens:
                for word in sentence.words[token.first - 1 : token.last]:
                    word.start, word.end = (word.start or token.start or 0) - offset, None
        return sentences

    def parse(self, sentences: Sequence[Sentence], language: str | None) -> None:
        """Give their words lemmas, tags, features and trees, which the user's cache keeps."""
        forms = [[word.form for word in sentence.words] for sentence in sentences]
        key = json.dumps([_VERSION, self.model.digest(), language, forms]).encode()
        path = cache_folder() / "labelled" / f"{hashlib.sha256(key).hexdigest()[:24]}.conllu.gz"
        if not path.exists():
            logger.info("%s parses %s words", self.name, f"{sum(map(len, forms)):,}")
            path.parent.mkdir(parents=True, exist_ok=True)
            words = ([Word(id_, form) for id_, form in enumerate(own, 1)] for own in forms)
            bare = (Sentence(own, language=language) for own in words)
            with open_output(str(path)) as stream:
                stream.writelines(render(self._runtime.pipeline.analyse(bare), "conllu"))
        for sentence, parsed in zip(
            sentences, read_corpus(str(path)) if forms else (), strict=True
        ):
            sentence.labelled_by = self.name
            for word, own in zip(sentence.words, parsed.words, strict=True):
                for name in _FIELDS:
                    setattr(word, name, getattr(own, name))
