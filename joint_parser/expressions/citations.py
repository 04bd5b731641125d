"""The citation form of an expression that has no entry: its head's lemma, and its other words."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import regex

from joint_parser.corpus.annotation import Expression
from joint_parser.corpus.normalize import plain
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.corpus.trees import has_relation
from joint_parser.expressions.matcher import is_reflexive
from joint_parser.expressions.notation import lexeme, notation_of
from joint_parser.segmenter.languages import conventions

_NOT_IN_KEYS = ("a", "an", "the", "-")


def key_of(lemmas: Iterable[str]) -> str:
    """The same for all uses of an expression."""
    names = sorted(lemmas)
    return " ".join([name for name in names if name not in _NOT_IN_KEYS] or names)


def expression_key(expression: Expression) -> str:
    return key_of((word.lemma or plain(word.form)).lower() for word in expression.words)


def learn_citations(sentences: Iterable[Sentence], language: str | None = None) -> dict[str, str]:
    """By key, the commonest. One that the data gives comes first."""
    given, made = dict[str, str](), defaultdict[str, Counter[str]](Counter)
    for sentence in sentences:
        for own in sentence.expressions:
            key = expression_key(own)
            made[key][citation_of(sentence, own, sentence.language or language)] += 1
            if own.citation:
                given.setdefault(key, own.citation)
    return {key: given.get(key) or made[key].most_common(1)[0][0] for key in sorted(made)}


def cite(sentence: Sentence, language: str | None, known: Mapping[str, str]) -> None:
    """Give a citation form to each expression that has none. Those `known` are by key."""
    sentence.citations = {
        own.ids: own.citation
        or known.get(expression_key(own))
        or citation_of(sentence, own, language)
        for own in sentence.expressions
    }


def citation_of(sentence: Sentence, expression: Expression, language: str | None) -> str:
    ids, words = expression.ids, expression.words
    forms = {word.id: _spelling(word) for word in words}
    if all(word.upos == "PROPN" and "Case" in word.features for word in words):  # it is declined
        return sentence.text_of(ids, " ", {word.id: _lemma(word) for word in words})
    tops = [word for word in words if word.head not in ids]
    verbs = [w for w in words if w.upos in ("VERB", "AUX") and (w in tops or w.deprel == "cop")]
    if verbs:
        return _verbal(sentence, words, verbs[0], forms, language)
    # The noun of a prepositional phrase is fixed, as in *at times*.
    bound = any(has_relation(word, "case") and word.head == tops[-1].id for word in words)
    if (
        tops
        and tops[-1].upos == "NOUN"
        and not bound
        and not any(w.deprel == "fixed" for w in words)
    ):
        forms[tops[-1].id] = _lemma(tops[-1])
    return sentence.text_of(ids, " ", forms)


def _verbal(
    sentence: Sentence,
    words: Iterable[Word],
    verb: Word,
    forms: dict[int, str],
    language: str | None,
) -> str:
    """In a dictionary's order, whatever the sentence's."""
    own, cited = conventions(language), notation_of(language).reflexives
    lemma, reflexive, others = _lemma(verb), "", []
    for word in (word for word in words if word is not verb):
        if cited and (is_reflexive(word) or lexeme(word.form) in cited):
            # Some languages have it in several cases, and others in several persons.
            declined = lexeme(word.form) in cited and "Person" not in (word.feats or "")
            reflexive = forms[word.id] if declined and word.form.isalpha() else cited[0]
        elif word.deprel == "compound:prt" and own.get("JOINS_PARTICLES"):
            lemma = forms[word.id] + lemma.removeprefix(forms[word.id])
        else:
            others.append(word.id)
    rest = sentence.text_of(others, " ", forms)
    parts = [rest, lemma] if own.get("VERB_LAST") else [lemma, rest]
    parts.insert(0 if own.get("REFLEXIVE_FIRST") else 1, reflexive)
    text = " ".join(filter(None, parts))
    return regex.sub(*own["JOINED_REFLEXIVE"], text) if "JOINED_REFLEXIVE" in own else text


def _lemma(word: Word) -> str:
    return (word.lemma or "").replace("_", "").replace("#", "") or _spelling(word)


def _spelling(word: Word) -> str:
    """In its lemma's case, so that the start of a sentence makes no difference."""
    form = plain(word.form)
    if not word.lemma or word.upos == "PROPN":
        return form
    if word.lemma.lower() == form.lower():
        return word.lemma
    return form.lower() if word.lemma.islower() else form
