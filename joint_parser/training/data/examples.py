"""The training sentences as label ids, held in a `datasets` table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from datasets import Dataset

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import Vocabulary
from joint_parser.model.features.lexicon import Counts, Entry, Lexicon
from joint_parser.text.lemmas import CASES, Edit, learn_edits
from joint_parser.text.normalize import plain
from joint_parser.transitions.configuration import NONE
from joint_parser.transitions.labels import Labels, inventory

Rows = dict[str, list[Any]]  # a batch of `prepare`'s table, by column


def learn_vocabulary(
    sentences: Sequence[Sentence], known: Iterable[tuple[Entry, Counts]] = ()
) -> Vocabulary:
    words = [word for sentence in sentences for word in sentence.words]
    labels = Labels.of(sentences)
    return Vocabulary(
        labels=labels,
        link_odds=_link_odds(sentences, labels.categories),
        xpos=inventory(word.xpos for word in words),
        feats=inventory(word.feats for word in words),
        edits=learn_edits((plain(word.form), word.lemma) for word in words if word.lemma),
        lexicon=list(Lexicon.learn(sentences, known).entries.items()),
    )


def _link_odds(sentences: Sequence[Sentence], categories: list[str]) -> list[tuple[float, float]]:
    counts: Counter[tuple[str | None, int, bool]] = Counter()
    for expression in (e for sentence in sentences for e in sentence.expressions):
        for before, word in pairwise(expression.words):
            for way, (dependent, head) in enumerate(((word, before), (before, word))):
                if dependent.head is not None:
                    counts[expression.category, way, dependent.head == head.id] += 1

    def odds(category: str, way: int) -> float:
        return round((counts[category, way, True] + 1) / (counts[category, way, False] + 1), 2)

    return [(odds(category, 0), odds(category, 1)) for category in categories]


def prepare(
    sentences: Sequence[Sentence], languages: Sequence[str], vocabulary: Vocabulary
) -> Dataset:
    """One row per sentence. NONE is an unknown label, which no loss counts."""
    xpos: dict[str | None, int] = {label: i for i, label in enumerate(vocabulary.xpos)}
    feats: dict[str | None, int] = {label: i for i, label in enumerate(vocabulary.feats)}
    edits = {edit: i for i, edit in enumerate(vocabulary.edits)}
    lexicon = Lexicon(vocabulary.lexicon)

    @cache
    def lemma_labels(form: str, lemma: str | None) -> tuple[int, int]:
        """The edit, and a bit for each case that gives the lemma."""
        if lemma is None:
            return NONE, 0
        edit = Edit.between(plain(form), lemma)
        cases = sum(1 << case for case in CASES if edit.apply(plain(form), case) == lemma)
        return edits.get(edit, NONE), cases

    def row(sentence: Sentence, language: str) -> dict[str, Any]:
        words, known = sentence.words, sentence.knows_expressions
        analysis = vocabulary.labels.encode(sentence)
        expressions = analysis.expressions if known else []
        lemmas = [lemma_labels(word.form, word.lemma) for word in words]
        return {
            "forms": [word.form for word in words],
            "language": language,
            "tags": analysis.tags,
            "heads": analysis.heads,
            "head_known": [word.head is not None for word in words],
            "relations": analysis.relations,
            "xpos": [xpos.get(word.xpos, NONE) for word in words],
            "feats": [feats.get(word.feats, NONE) for word in words],
            "edits": [edit for edit, _ in lemmas],
            "cases": [cases for _, cases in lemmas],
            "expressions_known": known,
            "expressions": [list(members) for members, _ in expressions],
            "categories": [category for _, category in expressions],
            "evidence": lexicon.evidence([sentence], leave_out=known).tobytes(),
        }

    return Dataset.from_list(list(map(row, sentences, languages)))
