"""A user's lexicon, whose matches are always marked."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.expressions import columns as c
from joint_parser.expressions import notation as n
from joint_parser.expressions.lexicon_files import Row, patterns_of, read_lexicon, report_unusable
from joint_parser.expressions.matcher import Match, Matcher, core_ids, listed
from joint_parser.expressions.notation import lemmas_of
from joint_parser.segmenter.monolingual import Segmenting

_SURE_IN_A_ROW = 4  # words, which are a use even where the tree does not connect them
_SHOWN = {
    n.SLOT: "[anything]",
    n.POSSESSOR: "[possessor]",
    n.DEFINITE: "[definite article]",
    n.INDEFINITE: "[indefinite article]",
    n.A_VERB: "[as a verb:]",
    n.NO_VERB: "[not as a verb:]",
}
Lemmas = Callable[[str | None], Callable[[str], str]]  # by language, from a bare word to its lemma


def _has_other_object(sentence: Sentence, core: tuple[int, ...]) -> bool:
    """*The request to pull the plug* is no use of *pull request*."""
    verb = sentence.words[core[0] - 1]
    objects = (w for w in sentence.words if (w.head, w.deprel, w.upos) == (verb.id, "obj", "NOUN"))
    return verb.head in core and min(core) < verb.id and any(w.id not in core for w in objects)


class Reading:
    """Rows as they are read in one language."""

    def __init__(
        self, rows: Sequence[Row], language: str | None, segmenter: Segmenting, lemmas: Lemmas
    ) -> None:
        self.patterns, self.unusable = patterns_of(rows, language, segmenter)
        entries: dict[str, Row] = {}
        for row, patterns in zip(rows, self.patterns, strict=True):
            earlier = [entries.setdefault(own, row) for own in patterns]
            if earlier and row not in earlier and (first := earlier[0]).category != row.category:
                self.unusable.append(
                    (row, f"{first.path}:{first.line} has it with another category")
                )
        self.rows, self.lemmas = list(entries.values()), lemmas_of(entries, lemmas(language))
        self.matcher = Matcher(list(entries), self.lemmas, language)

    def mark(self, sentences: Sequence[Sentence]) -> None:
        """Add the matches to the expressions of parsed sentences."""
        for number, own in groupby(uses_in(sentences, self.matcher), attrgetter("sentence")):
            self._add(sentences[number], list(own))

    def _add(self, sentence: Sentence, matches: list[Match]) -> None:
        """A match takes the place of what the model found on the same words, or on part of them."""
        found, language, rows = sentence.expressions, self.matcher.language, self.rows
        cores = {e.ids: core_ids(sentence, e.ids, language) for e in found}
        categories = {cores[e.ids]: e.category for e in found}
        marked = {}
        for match in longest(matches, lambda own: rows[own.entry]):
            row, ids = rows[match.entry], match.ids(sentence)
            core = core_ids(sentence, ids, language)
            found = [e for e in found if not cores[e.ids] <= core]
            marked[ids] = row.category or categories.get(core)
            sentence.citations = {**sentence.citations, ids: row.expression}
        sentence.set_expressions(({e.ids: e.category for e in found} | marked).items())
        sentence.set_expression_confidences({e.ids: e.confidence for e in found})


def uses_in(sentences: Sequence[Sentence], matcher: Matcher) -> Iterator[Match]:
    """The matches that need no scorer to be taken for the entry's words, by sentence."""
    lengths = [len(sentence.words) for sentence in sentences]
    matches = matcher(matcher.encode(sentences), lengths)
    flags, gaps, sizes = (matches.rows[:, column] for column in (c.FLAG, c.GAP, c.SIZE))
    treeless = all(word.head is None for word in sentences[0].words)
    refused = (flags & c.UNCONNECTED > 0) & ((gaps > 0) | (sizes < _SURE_IN_A_ROW) & (not treeless))
    refused |= flags & c.NO_POSSESSOR > 0
    # A verb's object may change its article, but *in the fact* is no use of *in fact*.
    refused |= (flags & c.HAS_VERB == 0) & (flags & (c.NO_ARTICLE | c.OTHER_ARTICLE) > 0)
    for match in listed(matches, (~refused).nonzero()[0], lengths):
        if not _has_other_object(sentences[match.sentence], match.core):
            yield match


def longest(matches: Sequence[Match], row_of: Callable[[Match], object]) -> Iterator[Match]:
    """Of one sentence. A row's shorter reading gives way to its longer one on the same words."""
    holders: dict[int, list[Match]] = {}
    for match in matches:
        for id_ in match.core:
            holders.setdefault(id_, []).append(match)
    for match in matches:
        rivals = (other for other in holders[match.core[0]] if row_of(other) is row_of(match))
        if not any({*match.core} < {*other.core} for other in rivals):
            yield match


class UserLexicon:
    def __init__(
        self,
        paths: Sequence[str],
        segmenter: Segmenting,
        lemmas: Lemmas,
        languages: Sequence[str | None],
    ) -> None:
        """`languages` are those that a text may be in. It is read anew in each that one is in."""
        self.rows = rows = [row for path in paths for row in read_lexicon(path)]
        for row in (row for row in rows if ";" in (row.category or "")):
            cause = f"the category {row.category!r} has a semicolon, which separates expressions"
            raise InputError(cause, row.path, row.line)
        given = [(row.expression, row.category, *row.variants) for row in rows]
        self.digest = hashlib.sha256(repr(given).encode()).hexdigest()
        self._tools, self._readings = (segmenter, lemmas), dict[str | None, Reading]()
        self._first = languages[0]
        unusable = self.read_in(None).unusable
        dead = [row for row, cause in unusable if "another category" not in cause]
        for language in languages[1:]:  # *abgeben* is two words in German alone
            usable = patterns_of(dead, language, segmenter)[0] if dead else []
            saved = {row for row, own in zip(dead, usable, strict=True) if own}
            dead = [row for row in dead if row not in saved]
            unusable = [own for own in unusable if own[0] not in saved]
        report_unusable(sorted(unusable, key=lambda own: (paths.index(own[0].path), own[0].line)))

    def read_in(self, language: str | None) -> Reading:
        language = language or self._first
        if language not in self._readings:
            self._readings[language] = Reading(self.rows, language, *self._tools)
        return self._readings[language]

    def described(self, language: str | None) -> list[dict[str, Any]]:
        reading = self.read_in(language)

        def shown(pattern: str) -> str:
            words = (
                _SHOWN.get(w) or f"{w}={reading.lemmas.get(w, '')}" for w in pattern.split("\t")
            )
            return " ".join(word.removesuffix("=") for word in words)

        names = ("expression", "category", "path", "line")
        return [
            {name: getattr(row, name) for name in names} | {"readings": list(map(shown, patterns))}
            for row, patterns in zip(self.rows, reading.patterns, strict=True)
        ]
