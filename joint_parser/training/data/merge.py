"""Merging corpora that annotate the same sentences."""

import logging
from collections.abc import Iterable
from typing import NamedTuple

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import Credit
from joint_parser.training.recipe.schema import Corpus

logger = logging.getLogger(__name__)

FIELDS = {
    "upos": ("upos",),
    "xpos": ("xpos",),
    "feats": ("feats",),
    "lemmas": ("lemma",),
    "tree": ("head", "deprel"),
    "expressions": ("mwe",),
}


class Part(NamedTuple):
    corpus: Corpus
    sentences: list[Sentence]
    credit: Credit


class Item(NamedTuple):
    sentence: Sentence
    repeat: int
    language: str


def has(sentence: Sentence, field: str) -> bool:
    return any(getattr(word, field) is not None for word in sentence.words)


def join(parts: Iterable[Part]) -> list[Item]:
    """Sentences with one `sent_id` and the same words become one; the earlier corpus wins."""
    joined: list[Item] = []
    earlier: dict[tuple[str | None, ...], int] = {}
    for corpus, sentences, credit in parts:
        own, before = {}, len(joined)
        for sentence in sentences:
            key = (sentence.sent_id, *(word.form for word in sentence.words))
            if key[0] is not None and key in earlier:
                first = joined[earlier[key]]
                fill(first.sentence, sentence, FIELDS)
                joined[earlier[key]] = first._replace(repeat=max(first.repeat, corpus.repeat))
            else:
                own[key] = len(joined)
                joined.append(Item(sentence, corpus.repeat, credit.language or ""))
        earlier |= own
        if count := len(sentences) - (len(joined) - before):
            message = "%s: %d of %d sentences joined by sent_id"
            logger.info(message, corpus.source, count, len(sentences))
    return joined


def fill(sentence: Sentence, other: Sentence, tasks: Iterable[str]) -> None:
    """Take from `other` what `sentence` does not know."""
    for task in tasks:
        # Parts of two trees, or of two numberings of expressions, need not fit together.
        if task in ("tree", "expressions") and has(sentence, FIELDS[task][0]):
            continue
        for word, source in zip(sentence.words, other.words, strict=True):
            for name in FIELDS[task]:
                if getattr(word, name) is None:
                    setattr(word, name, getattr(source, name))
