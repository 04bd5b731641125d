"""Sentences in which only some candidates are known to be expressions, or known not to be."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from joint_parser.arrays import NONE
from joint_parser.corpus.annotation import Expression
from joint_parser.corpus.sentence import NO_EXPRESSION, Sentence, Word
from joint_parser.corpus.trees import EXPRESSION_RELATIONS, mark_expressions
from joint_parser.expressions.categories import NAME, is_among
from joint_parser.expressions.matcher import core_ids
from joint_parser.tasks.transition import TREE, UPOS

NOT_AN_EXPRESSION = "NotMWE"  # PARSEME's category for a rejected candidate
_VERBAL = {"compound:prt": "V.VPC.full", "compound:lvc": "V.LVC.full"}
# Of a fixed expression, by its relation. Any other is an adverb or a prepositional phrase.
_FIXED = {"case": "P", "mark": "SCONJ", "cc": "CCONJ", "det": "DET", "nummod": "DET"}


def rename_categories(sentence: Sentence, names: Mapping[str, str]) -> None:
    """`N/PROPN` is the category N, where the expression's head has that tag."""
    before = [word.mwe for word in sentence.words]
    sentence.set_expressions(
        (e.ids, names.get(f"{e.category}/{_top(e).upos}", names.get(e.category or "", e.category)))
        for e in sentence.expressions
    )
    for word, given in zip(sentence.words, before, strict=True):
        word.mwe = given and word.mwe


def _top(expression: Expression) -> Word:
    words = expression.words
    return next((word for word in words[::-1] if word.head not in expression.ids), words[0])


def derive_expressions(sentences: Sequence[Sentence]) -> None:
    """Those that one language's relations show, in the bundled models' categories."""
    marked = [NAME, "ADV", *dict.fromkeys(_FIXED.values())]
    for sentence in sentences:
        mark_expressions(sentence, EXPRESSION_RELATIONS)
        if sentence.knows_expressions:
            found = [(e.ids, own) for e in sentence.expressions if (own := _derived_category(e))]
            sentence.set_expressions(found)
            marked += [own for _, own in found if own in _VERBAL.values() and own not in marked]
    for sentence in sentences:
        sentence.marks = tuple(marked)


def _derived_category(expression: Expression) -> str | None:
    top, tags = _top(expression), [word.upos for word in expression.words]
    if expression.category == "flat":  # dates and numbers are flat too
        return NAME if "PROPN" in tags else None
    if expression.category != "fixed":
        return _VERBAL[expression.category or ""] if top.upos in ("VERB", "AUX") else None
    adverbial = "PP" if tags[0] == "ADP" and "NOUN" in tags else "ADV"
    return _FIXED.get((top.deprel or "").partition(":")[0], adverbial)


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


def judges(sentence: Sentence, category: str | None) -> bool:
    """Whether it has all its expressions of that category marked."""
    marks = sentence.marks
    return sentence.knows_expressions and (marks is None or is_among(category, marks))


def with_tree(sentence: Sentence) -> Sentence:
    """Its expressions on the words of its `guess`, if it has no tree of its own."""
    if sentence.guess is None or TREE.annotates(sentence):
        return sentence
    merged = sentence.copy()
    for annotation in (UPOS, TREE):
        annotation.fill(merged, sentence.guess)
    for word, guessed in zip(merged.words, sentence.guess.words, strict=True):
        word.lemma, word.feats = word.lemma or guessed.lemma, word.feats or guessed.feats
    return merged


class Verdicts:
    """What a sentence's annotation says of any candidate."""

    def __init__(self, sentence: Sentence, analysed: Sentence, language: str | None) -> None:
        """The tags of the `analysed` sentence tell articles from other words."""
        self._sentence, self.core = sentence, partial(core_ids, analysed, language=language)
        self.expressions = {self.core(e.ids): e for e in sentence.expressions}
        self._rejected = set(map(self.core, sentence.non_expressions))
        self._outside = {word.id for word in sentence.words if word.mwe == NO_EXPRESSION}

    def __call__(self, ids: Iterable[int], category: str | None, listed: bool = True) -> int:
        """1 for an expression, 0 for none, and NONE if it is unknown."""
        if (core := self.core(ids)) in self.expressions:
            return 1
        if listed and self._sentence.derived:  # relations show only part of any category
            return NONE
        if judges(self._sentence, category) or core in self._rejected:
            return 0
        if core & self._outside and self._sentence.marks is None:
            return 0
        return 0 if self.is_part(core) else NONE

    def is_part(self, core: frozenset[int]) -> bool:
        """Of a longer expression. Such a candidate is none, whatever it means elsewhere."""
        return any(core < other for other in self.expressions)
