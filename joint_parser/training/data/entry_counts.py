"""A model's entries: the recipe's lexicons and the training expressions, with their counts."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.expressions import trie_walk as m
from joint_parser.expressions.entries import (
    MAX_ORIGINS,
    ON_NOUNS,
    WITH_ARTICLES,
    WITHOUT_ARTICLES,
    Binding,
    Entries,
    count_column,
    times_met,
)
from joint_parser.expressions.lexicon_files import Row, read_lexicon, report_unusable
from joint_parser.expressions.matcher import Matcher, core_ids, listed
from joint_parser.expressions.notation import lemmas_of, patterns_of, why_unusable
from joint_parser.expressions.trie_walk import Matches
from joint_parser.model.config import Credit, Vocabulary
from joint_parser.segmenter.monolingual import Segmenting
from joint_parser.training.data.credits import credit_of
from joint_parser.training.data.partial import Verdicts, is_partial, with_tree
from joint_parser.training.recipe.schema import LexiconFile

logger = logging.getLogger(__name__)

_REPORTED = 10
_CAP = 8
_OFTEN, _NEARLY_ALWAYS = 30, 0.9


class Labelled(NamedTuple):
    """A sentence's matches, and what its annotation says of them."""

    matches: Matches
    words: Array  # as the matcher read them
    targets: Array  # [matches, 3] is it an expression, with its articles, of which category

    def counted(self) -> Iterator[tuple[int, int]]:
        """The entries and the columns of `Entries.counts` that the known matches add to."""
        rows, targets = self.matches.rows, self.targets.tolist()
        for row, column, own in zip(
            rows.tolist(), count_column(rows).tolist(), targets, strict=True
        ):
            entry = row[m.ENTRY]
            if own[0] == 1 and row[m.FLAG] & m.ON_NOUN:
                yield entry, ON_NOUNS
            if own[0] != NONE:
                yield entry, column + (not own[0])
            if own[1] != NONE:
                yield entry, WITH_ARTICLES if own[1] else WITHOUT_ARTICLES


def read_lexicons(
    files: Sequence[LexiconFile], data_dir: Path, encoding: str | None
) -> tuple[list[Row], list[Credit]]:
    rows, credits = [], []
    for file in files:
        if file.optional and not (data_dir / file.path).exists():
            logger.warning(
                "%s is missing, so the model will find fewer expressions", data_dir / file.path
            )
            continue
        rows += read_lexicon(str(data_dir / file.path), encoding)
        credits.append(credit_of(file, [data_dir / file.path]))
    return rows, credits


def label(matcher: Matcher, sentence: Sentence, categories: dict[Any, int]) -> Labelled:
    """A sentence that says nothing of expressions has no matches."""
    analysed = with_tree(sentence)
    words, lengths = matcher.encode([analysed]), [len(sentence.words)]
    if not (sentence.knows_expressions or is_partial(sentence)):
        words[:, [m.FORM, m.LEMMA]] = NONE
    matches, verdicts = matcher(words, lengths), Verdicts(analysed)
    targets = np.full((len(matches.rows), 3), NONE)
    for match, own in zip(listed(matches, np.arange(len(targets)), lengths), targets, strict=True):
        own[0] = verdicts(core := core_ids(analysed, match.core))
        if expression := verdicts.expressions.get(core):
            own[1] = set(match.articles) <= set(expression.ids) if match.articles else NONE
            own[2] = categories.get(expression.category, NONE)
    return Labelled(matches, words, targets)


def learn_entries(
    sentences: Iterable[Sentence],
    rows: Sequence[Row] | None,
    vocabulary: Vocabulary,
    segmenter: Segmenting,
    earlier: Entries,
) -> Entries:
    """With `rows` of None, the `earlier` model's lexicons stay."""
    kept = earlier if rows is None else earlier.met()
    citations = dict(zip(kept.patterns, kept.citations, strict=True))
    masks = Counter(dict(zip(kept.patterns, kept.masks, strict=True)))
    met = list(vocabulary.citations.values())
    for citation, patterns in zip(met, patterns_of(met, segmenter), strict=True):
        if not why_unusable(patterns[0]):
            citations.setdefault(patterns[0], citation)
    rows, unusable = rows or [], []
    commonest = [
        name for name, _ in Counter(name for row in rows for name in _origins(row)).most_common()
    ]
    origins = list(dict.fromkeys(earlier.origins + commonest))[:MAX_ORIGINS]
    bits = {name: 1 << bit for bit, name in enumerate(origins)}
    for row, patterns in zip(
        rows, patterns_of([row.expression for row in rows], segmenter), strict=True
    ):
        if cause := why_unusable(patterns[0]):
            unusable.append((row, cause))
            continue
        citations.setdefault(patterns[0], row.expression)
        masks[patterns[0]] |= sum(bits.get(name, 0) for name in _origins(row))
    report_unusable(unusable, _REPORTED)
    entries = Entries(
        origins=origins,
        cap=earlier.cap if earlier.patterns else _CAP,
        lemmas=kept.lemmas | lemmas_of(citations, vocabulary.bare_lemma),
        patterns=list(citations),
        citations=list(citations.values()),
        masks=[masks[pattern] for pattern in citations],
    )
    return _with_counts(entries, sentences, earlier)


def binding_relations(sentences: Iterable[Sentence]) -> dict[str, Binding]:
    """As `Entries.relations`."""
    arcs, inside = Counter[str](), defaultdict[str, Counter[str | None]](Counter)
    for sentence in (s for s in sentences if s.knows_expressions and not s.labelled_by):
        expressions = [(set(own.ids), own.category) for own in sentence.expressions]
        for word in sentence.words:
            arcs[name := word.deprel or ""] += 1
            inside[name].update([c for ids, c in expressions if {word.id, word.head} <= ids][:1])
    found = {}
    for name, own in sorted(inside.items()):
        if arcs[name] >= _OFTEN and (share := own.total() / arcs[name]) >= _NEARLY_ALWAYS:
            ((category, count),) = own.most_common(1)
            found[name] = Binding(round(share, 2), category if 2 * count > own.total() else None)
    return found


def _origins(row: Row) -> list[str]:
    return [
        f"source={row.source or Path(row.path).name}",
        *[f"kind={row.category}"] * bool(row.category),
    ]


def _with_counts(entries: Entries, sentences: Iterable[Sentence], earlier: Entries) -> Entries:
    """An `earlier` entry is counted anew if the sentences have it: they may be its source."""
    matcher = Matcher(entries.patterns, entries.lemmas, entries.masks)
    counts = entries.count_table()
    for sentence in sentences:
        for entry, column in label(matcher, sentence, {}).counted():
            counts[entry, column] += 1
    before = {earlier.patterns[at]: own for at, own in earlier.counts.items()}
    met, matched = times_met(counts), counts.sum(1)
    counts[:, ON_NOUNS] *= _CAP * counts[:, ON_NOUNS] >= met  # among many uses, a few are stray
    for at, pattern in enumerate(entries.patterns):
        if pattern in before and not met[at]:
            entries.counts[at] = before[pattern]
        elif matched[at]:
            entries.counts[at] = counts[at].tolist()
    return entries
