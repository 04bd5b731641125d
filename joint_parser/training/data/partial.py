"""Sentences in which only some candidates are known to be expressions, or known not to be."""

from joint_parser.arrays import NONE
from joint_parser.corpus.sentence import NO_EXPRESSION, Sentence
from joint_parser.expressions.matcher import core_ids
from joint_parser.tasks.transition import TREE, UPOS

NOT_AN_EXPRESSION = "NotMWE"  # PARSEME's category for a rejected candidate


def set_aside_rejected(sentence: Sentence) -> None:
    """Move the rejected candidates out of the sentence's expressions."""
    expressions = sentence.expressions
    if rejected := [e.ids for e in expressions if e.category == NOT_AN_EXPRESSION]:
        kept = [(e.ids, e.category) for e in expressions if e.category != NOT_AN_EXPRESSION]
        whole, before = sentence.knows_expressions, [word.mwe for word in sentence.words]
        sentence.non_expressions = rejected
        sentence.set_expressions(kept)
        for word, given in zip(sentence.words, before, strict=True):
            if not whole and word.mwe == NO_EXPRESSION and given != NO_EXPRESSION:
                word.mwe = None


def is_partial(sentence: Sentence) -> bool:
    return not sentence.knows_expressions and bool(sentence.non_expressions or sentence.expressions)


def with_tree(sentence: Sentence) -> Sentence:
    """Its expressions on the words of its `guess`, if it has no tree of its own."""
    if sentence.guess is None or TREE.annotates(sentence):
        return sentence
    merged = sentence.copy()
    for annotation in (UPOS, TREE):
        annotation.fill(merged, sentence.guess)
    for word, guessed in zip(merged.words, sentence.guess.words, strict=True):
        word.lemma = word.lemma or guessed.lemma
    return merged


class Verdicts:
    """What a sentence's annotation says of any candidate."""

    def __init__(self, sentence: Sentence) -> None:
        self.expressions = {core_ids(sentence, e.ids): e for e in sentence.expressions}
        self._rejected = {core_ids(sentence, ids) for ids in sentence.non_expressions}
        self._outside = {word.id for word in sentence.words if word.mwe == NO_EXPRESSION}
        self._whole = sentence.knows_expressions

    def __call__(self, core: frozenset[int]) -> int:
        """1 for an expression, 0 for none, and NONE if it is unknown."""
        if core in self.expressions:
            return 1
        if self._whole or core in self._rejected or core & self._outside:
            return 0
        # Another extent of a known expression is the wrong one.
        return 0 if any(len(core & other) > 1 for other in self.expressions) else NONE
