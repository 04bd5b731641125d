"""What the training sentences say of each candidate, and how often each entry was an expression."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.annotation import Expression
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions import columns as c
from joint_parser.expressions.columns import Matches
from joint_parser.expressions.entries import (
    ON_NOUNS,
    WITH_ARTICLES,
    WITHOUT_ARTICLES,
    Entries,
    count_column,
    times_met,
)
from joint_parser.expressions.matcher import listed
from joint_parser.expressions.rescoring import expressions_of
from joint_parser.training.data.partial import Verdicts, is_partial, with_tree

CAP = 8


class Labelled(NamedTuple):
    """A sentence's candidates, its own expressions among them, and what it says of each."""

    matches: Matches
    words: Array  # as the matcher read them
    targets: Array  # [matches, 3] is it an expression, with its articles, of which category
    verdicts: Verdicts
    typical: list[bool]  # whether it says how often its entry is an expression

    def counted(self) -> Iterator[tuple[int, int]]:
        """The entries and the columns of `Entries.counts` that the known matches add to."""
        rows, targets = self.matches.rows, self.targets.tolist()
        every = zip(rows.tolist(), count_column(rows).tolist(), targets, strict=True)
        for row, column, own in compress(every, self.typical):
            if (entry := row[c.ENTRY]) == NONE or own[0] == NONE:
                continue
            yield entry, column + (not own[0])
            if own[0] and row[c.FLAG] & c.ON_NOUN:
                yield entry, ON_NOUNS
            if own[1] != NONE:
                yield entry, WITH_ARTICLES if own[1] else WITHOUT_ARTICLES


def label(entries: Entries, sentence: Sentence, categories: dict[Any, int]) -> Labelled:
    """A sentence that says nothing of expressions has no candidates."""
    analysed, matcher = with_tree(sentence), entries.matcher
    words, lengths = matcher.encode([analysed]), [len(sentence.words)]
    if not (sentence.knows_expressions or is_partial(sentence)):
        words[:, : c.TAG + 1] = NONE
    matches = matcher(words, lengths, expressions_of([sentence])[1])
    verdicts = Verdicts(sentence, analysed, entries.language)
    targets, typical = np.full((len(matches.rows), 3), NONE), []
    for match, own in zip(listed(matches, np.arange(len(targets)), lengths), targets, strict=True):
        core = verdicts.core(match.core)
        # Among balanced pairs, the counts without a sentence's own would give its answer away.
        typical.append(not (sentence.contrived or verdicts.is_part(core)))
        if expression := verdicts.expressions.get(core):
            articles = set(match.articles) <= set(expression.ids) if match.articles else NONE
            own[:] = 1, articles, categories.get(expression.category, NONE)
        elif match.entry != NONE:
            own[0] = verdicts(match.core, entries.categories[match.entry])
    return Labelled(matches, words, targets, verdicts, typical)


def unlisted(entries: Entries, sentences: Iterable[Sentence]) -> Iterator[Expression]:
    """The annotated expressions that no entry matches."""
    for sentence in map(with_tree, (s for s in sentences if not s.derived and s.expressions)):
        expressions, members = expressions_of([sentence])
        words = entries.matcher.encode([sentence])
        rows = entries.matcher(words, [len(words)], members).rows
        yield from (expressions[at] for at in rows[rows[:, c.ENTRY] == NONE, c.BUILT].tolist())


def with_counts(
    entries: Entries, sentences: Iterable[Sentence], before: dict[str, list[int]]
) -> Entries:
    """An entry from `before` is counted anew if the sentences have it: they may be its source."""
    counts = entries.count_table()
    for sentence in sentences:
        for entry, column in label(entries, sentence, {}).counted():
            counts[entry, column] += 1
    met, matched = times_met(counts), counts.sum(1)
    counts[:, ON_NOUNS] *= CAP * counts[:, ON_NOUNS] >= met  # among many uses, a few are stray
    found = {}
    for at, pattern in enumerate(entries.patterns):
        if pattern in before and not met[at]:
            found[at] = before[pattern]
        elif matched[at]:
            found[at] = counts[at].tolist()
    return Entries.model_validate(
        entries.model_dump() | {"counts": found}
    )  # its matcher stays here
