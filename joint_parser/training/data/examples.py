"""The training sentences as label ids, held in a `datasets` table."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from datasets import Dataset

from joint_parser.arrays import NONE
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions.categories import is_among
from joint_parser.expressions.citations import learn_citations
from joint_parser.expressions.pointer_evidence import Counts, Entry, Lexicon
from joint_parser.model.config import Vocabulary
from joint_parser.tasks import make_tasks
from joint_parser.tasks.base import Task, TaskSpec
from joint_parser.training.data.disfluencies import TEACHER
from joint_parser.training.data.partial import with_tree
from joint_parser.transitions.labels import Labels

Rows = dict[str, list[Any]]  # a batch of `prepare`'s table, by column


def targets_of(task: Task) -> str:
    """The name of its column in the table."""
    return f"task/{task.name}"


def learn_vocabulary(
    sentences: Sequence[Sentence],
    extra: Mapping[str, TaskSpec],
    language: str | None = None,
    known: Iterable[tuple[Entry, Counts]] = (),
) -> Vocabulary:
    labels, analysed = Labels.of(sentences), list(map(with_tree, sentences))
    return Vocabulary(
        labels=labels,
        link_odds=_link_odds([s for s in analysed if s.knows_expressions], labels.categories),
        extra_tasks=dict(extra),
        task_labels={task.name: task.learn_labels(sentences) for task in make_tasks(extra)},
        lexicon=list(Lexicon.learn(analysed, known).entries.items()),
        citations=learn_citations(analysed, language),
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
    lexicon = Lexicon(vocabulary.lexicon)

    def row(sentence: Sentence, language: str, number: int) -> dict[str, Any]:
        words, known = sentence.words, sentence.knows_expressions
        counted = known and sentence.labelled_by != TEACHER  # in the lexicon
        labels, analysed, marks = vocabulary.labels, with_tree(sentence), sentence.marks
        analysis = labels.encode(sentence)
        expressions = analysis.expressions if known else []
        return {
            "number": number,
            "forms": [word.form for word in words],
            "language": language,
            "tags": analysis.tags,
            # The pointer reads the tags so far, so a labeller's stand in for unknown ones.
            "history": [labels.ids[0].get(word.upos, NONE) for word in analysed.words],
            "heads": analysis.heads,
            "head_known": [word.head is not None for word in words],
            "arc_weights": [w.confidence and w.confidence.attachment or 1.0 for w in words],
            "relations": analysis.relations,
            **{targets_of(task): task.encode(sentence) for task in vocabulary.tasks},
            "expressions_known": known,
            "unmarked": [marks is not None and not is_among(c, marks) for c in labels.categories],
            "expressions": [list(members) for members, _ in expressions],
            "categories": [category for _, category in expressions],
            "evidence": lexicon.evidence([analysed], leave_out=counted).tobytes(),
        }

    return Dataset.from_list(list(map(row, sentences, languages, range(len(sentences)))))


def warn_of_underivable(system: str, count: int, total: int) -> None:
    if count:
        message = "%s cannot derive %s of the %s trees, and learns them projectivized"
        logging.getLogger(__name__).warning(message, system, f"{count:,}", f"{total:,}")
