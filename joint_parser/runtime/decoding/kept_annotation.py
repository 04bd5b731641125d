"""Annotation that the input brings, and that the output must have too."""

from collections.abc import Iterable

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.corpus.trees import tree_errors
from joint_parser.errors import InputError
from joint_parser.search.options import KEPT_FIELDS


def check_heads(sentence: Sentence) -> Sentence:
    """Heads that pass can be completed to one tree."""
    for error in tree_errors(sentence):
        raise error
    for word in [word for word in sentence.words if word.head == 0][1:]:
        cause = "a second word has HEAD 0, so the heads cannot be kept; make one of them _"
        raise InputError(cause, sentence.source, sentence.line_of(word))
    return sentence


def kept_part(sentence: Sentence, keep: Iterable[str]) -> Sentence:
    """The words with nothing but what is to be kept. A relation is kept along with its head."""
    names = [field for name in keep for field in KEPT_FIELDS[name]]
    words = [Word(w.id, w.form, **{n: getattr(w, n) for n in names}) for w in sentence.words]
    for word in words:
        word.deprel = None if word.head is None else word.deprel
    return Sentence(words)


def restore(sentence: Sentence, kept: Sentence) -> None:
    """Put back what a search may miss: labels that the model lacks, expressions past its limits."""
    for word, given in zip(sentence.words, kept.words, strict=True):
        word.upos, word.deprel = given.upos or word.upos, given.deprel or word.deprel
        word.head = word.head if given.head is None else given.head
    if closed := {word.id for word in kept.words if word.mwe is not None}:
        unknown = [word for word in sentence.words if word.mwe is None and word.id not in closed]
        found = {e.ids: e.category for e in sentence.expressions}
        sentence.set_expressions(
            [(e.ids, e.category or found.get(e.ids)) for e in kept.expressions]
            + [(e.ids, e.category) for e in sentence.expressions if closed.isdisjoint(e.ids)]
        )
        for word in unknown:
            word.mwe = None
