"""Pairs of lemmas by relation, with logDice (Rychlý 2008) and log-likelihood (Dunning 1993)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from operator import attrgetter
from sys import intern

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.annotation import Expression
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.corpus.trees import has_relation
from joint_parser.expressions.citations import citation_of
from joint_parser.expressions.columns import THE, A
from joint_parser.expressions.matcher import role_of
from joint_parser.findings.table import Finding, Table

COLUMNS = {
    "lemma": "The head, or else the lemma that was asked for",
    "relation": "The dependency relation between the two",
    "collocate": "The other lemma",
    "count": "The arcs of that relation between the two",
    "log_dice": "How exclusively the two go together: at most 14, in a corpus of any size",
    "log_likelihood": "How surely the count differs from chance: over 10.83 is p < 0.001",
    "role": "Whether the collocate is the dependent or the head",
    "lemma_count": "The arcs of that relation that have the lemma in its role",
    "collocate_count": "Those that have the collocate in its role",
    "relation_count": "All the arcs of that relation",
    "expression": "The pair as a lexicon's entry",
}
# Unless one is asked for, the relations of grammar alone are left out.
_GRAMMATICAL = frozenset(
    "aux case cc clf cop dep det discourse dislocated goeswith list mark nummod orphan parataxis "
    "punct reparandum root vocative".split()
)
_CONTENT = frozenset(("NOUN", "PROPN", "VERB", "ADJ", "ADV"))
_PARTS = ("compound:prt", "expl:pv", "fixed")  # whose function words are collocates too
_SAMPLED = 3  # uses, whose commonest wording a pair takes


def association(
    pairs: Array, heads: Array, dependents: Array, totals: Array
) -> tuple[Array, Array]:
    """logDice and log-likelihood, from the counts of pairs, of their two sides, and of all arcs."""
    observed = np.array(
        [pairs, heads - pairs, dependents - pairs, totals - heads - dependents + pairs]
    )
    rows, columns = (heads, totals - heads), (dependents, totals - dependents)
    expected = np.array([row * column / totals for row in rows for column in columns])
    ratios = np.divide(observed, expected, out=np.ones(observed.shape), where=observed > 0)
    return 14 + np.log2(2 * pairs / (heads + dependents)), 2 * (observed * np.log(ratios)).sum(0)


def collocations(
    sentences: Iterable[Sentence], lemma: str | None, relation: str | None, min_count: int
) -> Table:
    """A relation's subtypes count as asked for with it, each by itself."""
    arcs, wordings = Counter[tuple[str, str, str]](), dict[tuple[str, str, str], list[str]]()
    wanted, words = lemma and lemma.casefold(), 0
    is_counted = cache(
        lambda name: (
            f"{name}:".startswith(f"{relation}:")
            if relation
            else name.partition(":")[0] not in _GRAMMATICAL
        )
    )
    for sentence in sentences:
        words += len(own := sentence.words)
        for word in own:
            if not (
                word.head and word.deprel and 0 < word.head <= len(own) and is_counted(word.deprel)
            ):
                continue
            head = own[word.head - 1]
            key = (
                intern(head.lemma or head.form),
                intern(word.deprel),
                intern(word.lemma or word.form),
            )
            arcs[key] = count = arcs.get(key, 0) + 1
            if count < min_count or len(wordings.get(key, ())) >= _SAMPLED:
                continue
            asked = wanted in (key[0].casefold(), key[2].casefold()) if wanted else True
            if asked and (relation or _has_content(head, word)):
                wordings.setdefault(key, []).append(_wording(sentence, head, word))
    title = f"Collocations{f' of {lemma}' if lemma else ''} in {words:,} words"
    return Table(title, COLUMNS, _scored(arcs, wordings, wanted))


def _has_content(head: Word, word: Word) -> bool:
    tags = {head.upos, word.upos}
    return word.deprel in _PARTS or tags <= _CONTENT or tags == {None}


def _wording(sentence: Sentence, head: Word, word: Word) -> str:
    """With the dependent's function words, without which the pair would not match."""
    joining = ["case"] if head.upos == "VERB" else ["case", "cc"]
    between = [w for w in sentence.words if w.head == word.id and has_relation(w, *joining)]
    if between and head.upos != "VERB":
        between += [
            w
            for w in sentence.words
            if w.head == word.id and role_of(w, sentence.language) in (A, THE)
        ]
    if has_relation(word, "nsubj"):
        return " ".join(own.lemma or own.form for own in (word, head))
    own = Expression(tuple(sorted([head, word, *between], key=attrgetter("id"))), None)
    return citation_of(sentence, own, sentence.language)


def _scored(
    arcs: Counter[tuple[str, str, str]],
    wordings: dict[tuple[str, str, str], list[str]],
    wanted: str | None,
) -> Iterator[Finding]:
    """The surest attraction first. Pairs that are rarer than chance come last."""
    heads, dependents, totals = (Counter[object]() for _ in range(3))
    for (head, name, dependent), count in arcs.items():
        heads[head, name] += count
        dependents[name, dependent] += count
        totals[name] += count
    keys = sorted(wordings)
    counts = [(arcs[key], heads[key[:2]], dependents[key[1:]], totals[key[1]]) for key in keys]
    table = np.array(counts, np.float64).reshape(-1, 4).T
    dice, likelihood = association(*table)
    signed = np.where(table[0] * table[3] < table[1] * table[2], -likelihood, likelihood)
    for at in np.argsort(-signed, kind="stable").tolist():
        (one, name, other), (count, ours, theirs, total) = keys[at], counts[at]
        role = "head" if wanted and one.casefold() != wanted else "dependent"
        if role == "head":
            one, other, ours, theirs = other, one, theirs, ours
        scores = round(float(dice[at]), 4), round(float(likelihood[at]), 4)
        wording = max(own := wordings[keys[at]], key=own.count)
        cells = one, name, other, count, *scores, role, ours, theirs, total, wording
        yield Finding(dict(zip(COLUMNS, cells, strict=True)))
