"""A user's lexicon, whose matches are always marked."""

import hashlib
from collections.abc import Callable, Sequence

from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.expressions import trie_walk as m
from joint_parser.expressions.lexicon_files import Row, read_lexicon, report_unusable
from joint_parser.expressions.matcher import Match, Matcher, core_ids, listed
from joint_parser.expressions.notation import lemmas_of, patterns_of, why_unusable
from joint_parser.segmenter.monolingual import Segmenting

_SURE_IN_A_ROW = 4  # words, which are a use even where the tree does not connect them


def _has_other_object(sentence: Sentence, core: tuple[int, ...]) -> bool:
    """*The request to pull the plug* is no use of *pull request*."""
    verb = sentence.words[core[0] - 1]
    objects = (w for w in sentence.words if (w.head, w.deprel, w.upos) == (verb.id, "obj", "NOUN"))
    return verb.head in core and min(core) < verb.id and any(w.id not in core for w in objects)


class UserLexicon:
    def __init__(
        self, paths: Sequence[str], segmenter: Segmenting, lemma: Callable[[str], str]
    ) -> None:
        rows = [row for path in paths for row in read_lexicon(path)]
        entries: dict[str, Row] = {}
        unusable = []
        for row, patterns in zip(
            rows, patterns_of([r.expression for r in rows], segmenter), strict=True
        ):
            if ";" in (row.category or ""):
                cause = (
                    f"the category {row.category!r} has a semicolon, which separates expressions"
                )
                raise InputError(cause, row.path, row.line)
            earlier = [entries.setdefault(own, row) for own in patterns if not why_unusable(own)]
            if not earlier:
                unusable.append((row, why_unusable(patterns[0]) or ""))
            elif row not in earlier and (first := earlier[0]).category != row.category:
                unusable.append((row, f"{first.path}:{first.line} has it with another category"))
        report_unusable(unusable)
        self._rows = list(entries.values())
        self.digest = hashlib.sha256(repr([row[:2] for row in rows]).encode()).hexdigest()
        self._matcher = Matcher(list(entries), lemmas_of(entries, lemma))

    def mark(self, sentences: Sequence[Sentence]) -> None:
        """Add the matches to the expressions of parsed sentences."""
        lengths = [len(sentence.words) for sentence in sentences]
        matches = self._matcher(self._matcher.encode(sentences), lengths)
        flags, gaps, sizes = (matches.rows[:, column] for column in (m.FLAG, m.GAP, m.SIZE))
        treeless = all(word.head is None for word in sentences[0].words)
        refused = (flags & m.UNCONNECTED > 0) & (
            (gaps > 0) | (sizes < _SURE_IN_A_ROW) & (not treeless)
        )
        refused |= flags & m.NO_POSSESSOR > 0
        # A verb's object may change its article, but *in the fact* is no use of *in fact*.
        refused |= (flags & m.HAS_VERB == 0) & (flags & (m.NO_ARTICLE | m.OTHER_ARTICLE) > 0)
        found: dict[int, list[Match]] = {}
        for match in listed(matches, (~refused).nonzero()[0], lengths):
            if not _has_other_object(sentences[match.sentence], match.core):
                found.setdefault(match.sentence, []).append(match)
        for number, own in found.items():
            self._add(sentences[number], own)

    def _add(self, sentence: Sentence, matches: list[Match]) -> None:
        """A match takes the place of what the model found on the same words, or on part of them."""
        found = sentence.expressions
        categories = {core_ids(sentence, e.ids): e.category for e in found}
        marked = {}
        for match in matches:
            row, ids = self._rows[match.entry], match.ids(sentence)
            core = core_ids(sentence, ids)
            found = [e for e in found if not core_ids(sentence, e.ids) <= core]
            marked[ids] = row.category or categories.get(core)
            sentence.citations = {**sentence.citations, ids: row.expression}
        sentence.set_expressions(({e.ids: e.category for e in found} | marked).items())
        sentence.set_expression_confidences({e.ids: e.confidence for e in found})
