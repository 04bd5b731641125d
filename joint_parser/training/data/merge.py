"""Merging corpora that annotate the same sentences."""

import logging
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import Credit
from joint_parser.tasks.base import Annotation
from joint_parser.training.recipe.schema import Corpus

logger = logging.getLogger(__name__)


class Part(NamedTuple):
    corpus: Corpus
    sentences: list[Sentence]
    credit: Credit


class Item(NamedTuple):
    sentence: Sentence
    repeat: float
    language: str


def join(parts: Iterable[Part], tasks: Sequence[Annotation]) -> list[Item]:
    """Sentences with one `sent_id` and the same words become one; the earlier corpus wins."""
    joined: list[Item] = []
    earlier: dict[tuple[str | None, ...], int] = {}
    for corpus, sentences, credit in parts:
        own, before = {}, len(joined)
        for sentence in sentences:
            key = (sentence.sent_id, *(word.form for word in sentence.words))
            if key[0] is not None and key in earlier:
                first = joined[earlier[key]]
                for task in tasks:
                    task.fill(first.sentence, sentence)
                joined[earlier[key]] = first._replace(repeat=max(first.repeat, corpus.repeat))
            else:
                own[key] = len(joined)
                joined.append(Item(sentence, corpus.repeat, credit.language or ""))
        earlier |= own
        if count := len(sentences) - (len(joined) - before):
            message = "%s: %d of %d sentences joined by sent_id"
            logger.info(message, corpus.source, count, len(sentences))
    return joined
