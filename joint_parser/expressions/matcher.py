"""Patterns made ready for matching, and sentences as the matching reads them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from struct import Struct
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.expressions import columns as c
from joint_parser.expressions import notation as n
from joint_parser.expressions.columns import Matches, Sets
from joint_parser.expressions.notation import lexeme, notation_of
from joint_parser.expressions.trie_walk import Index, fill_trie, match

_CONTEXTS = {
    n.INDEFINITE: c.AFTER_A,
    n.DEFINITE: c.AFTER_THE,
    n.SLOT: c.AFTER_SLOT,
    n.POSSESSOR: c.AFTER_POSSESSOR,
    n.A_VERB: c.IS_VERB,
    n.NO_VERB: c.IS_NO_VERB,
}
# A tag from outside UD may be a verb's, and so lets words move.
_CLASSES: dict[str | None, int] = {
    **dict.fromkeys(("CCONJ", "DET", "INTJ", "NUM", "SYM", "X"), c.OTHER),
    **dict.fromkeys(("ADP", "PART", "SCONJ"), c.FUNCTION_WORD),
    **{"PRON": c.PRONOUN, "PUNCT": c.PUNCTUATION, "ADV": c.ADVERB, "NOUN": c.NOUN},
    **{"PROPN": c.NAME, "ADJ": c.ADJECTIVE},
}
_RELATIONS = {name: id_ for id_, name in enumerate(c.RELATIONS)}
_JOINERS = str.maketrans("", "", "_#")  # between the parts of a compound's lemma
_ROW, _CACHED = Struct(f"{c.PLACE}i"), 1 << 15


class Match(NamedTuple):
    """In one sentence, by the words' ids."""

    sentence: int
    entry: int
    core: tuple[int, ...]
    articles: tuple[int, ...]

    def ids(self, sentence: Sentence, articles: bool = True) -> tuple[int, ...]:
        """The expression's words. A hyphen between two of them is one too."""
        own = {*self.core, *self.articles} if articles else set(self.core)
        own.update([i + 1 for i in own if i + 2 in own and sentence.words[i].form == "-"])
        return tuple(sorted(own))


def role_of(word: Word, language: str | None) -> int:
    """By its tag and features. An article that has none is known by its spelling."""
    feats, form = word.feats or "", lexeme(word.form)
    if word.upos == "DET" and "PronType=Art" in feats:
        return c.A if "Definite=Ind" in feats else c.THE
    listed = notation_of(language).articles.get(form)
    if listed and (word.upos == "DET" or word.upos not in _CLASSES):
        return c.A if listed == n.INDEFINITE else c.THE
    if "Poss=Yes" in feats or (word.deprel or "").endswith(":poss"):
        return c.POSSESSIVE
    return c.GENITIVE if form in ("'s", "'") else c.NO_ROLE


def is_reflexive(word: Word) -> bool:
    feats = word.feats or ""
    return word.deprel == "expl:pv" or ("Reflex=Yes" in feats and "Poss=Yes" not in feats)


def core_ids(sentence: Sentence, ids: Iterable[int], language: str | None) -> frozenset[int]:
    """What a match would have as its core, of an expression with these words."""
    words = [word for id_ in ids if (word := sentence.words[id_ - 1]).upos != "PUNCT"]
    core = [word for word in words if role_of(word, language) not in (c.A, c.THE)]
    return frozenset(word.id for word in (core if len(core) > 1 else words))


def sets_of(sets: Sequence[Sequence[int]]) -> Sets:
    sizes = np.array(list(map(len, sets)), np.int64)
    return Sets(np.array(list(chain(*sets)), np.int64), sizes.cumsum() - sizes)


class Matcher:
    def __init__(
        self,
        patterns: Sequence[str],
        lemmas: Mapping[str, str],
        language: str | None = None,
        masks: Sequence[int] | None = None,
    ) -> None:
        """`lemmas` has those of the patterns' inflected words."""
        spellings, contexts, starts = _cores(patterns)
        reflexives = map(lexeme, notation_of(language).reflexives)
        lemmas = {**lemmas, **dict.fromkeys(reflexives, n.REFLEXIVE)}
        commonest = Counter(lemmas.get(word, word) for word in spellings).most_common()
        names = [n.REFLEXIVE, *(name for name, _ in commonest), *lemmas, *lemmas.values()]
        self._ids = ids = {name: id_ for id_, name in enumerate(dict.fromkeys(names))}
        self.language, self._rows = language, dict[tuple[str | None, ...], bytes]()
        lexemes = np.array([ids[lemmas.get(name, name)] for name in ids], np.int64)
        spelled = np.fromiter(map(ids.__getitem__, spellings), np.int64, len(spellings))
        room = 2 << len(spellings).bit_length()
        self._index = Index(
            np.column_stack([lexemes[spelled], spelled, np.array(contexts, np.int64)]),
            np.array(starts, np.int64),
            lexemes,
            np.zeros(len(patterns), np.int64) if masks is None else np.array(masks, np.int64),
            np.zeros(room, np.uint64),
            np.full(room, NONE, np.int32),
            np.full(len(patterns), NONE, np.int32),
        )
        fill_trie(self._index)

    def encode(self, sentences: Sequence[Sentence]) -> Array:
        """[words, FORM to HEAD]"""
        known = self._rows = self._rows if len(self._rows) < _CACHED else {}
        words = [word for sentence in sentences for word in sentence.words]
        keys = [(word.form, word.lemma, word.upos, word.feats) for word in words]
        rows = [known.get(key) or self._row(key) for key in keys]
        table = np.empty((len(words), c.HEAD + 1), np.int64)
        table[:, : c.PLACE] = np.frombuffer(b"".join(rows), np.intc).reshape(-1, c.PLACE)
        table[:, c.RELATION] = relations = np.array([_relation(w.deprel) for w in words], np.int64)
        table[relations == _RELATIONS["nmod:poss"], c.ROLE] = c.POSSESSIVE
        table[relations == _RELATIONS["expl:pv"], c.TAG] = c.REFLEXIVE
        table[:, c.PLACE] = [word.id - 1 for word in words]
        table[:, c.HEAD] = [(word.head or 0) - 1 for word in words]
        return table

    def _row(self, key: tuple[str, str | None, str | None, str | None]) -> bytes:
        """All that its place in the tree does not change."""
        form, lemma, tag, feats = key
        word, known, feats = Word(0, form, lemma, tag, None, feats), self._ids.get, feats or ""
        person = "0123".find(feats.partition("Person=")[2][:1] or "0")
        self._rows[key] = row = _ROW.pack(
            known(lexeme(form), NONE),
            known(lexeme(lemma or "").translate(_JOINERS), NONE),
            c.REFLEXIVE if is_reflexive(word) else known(f"<{tag}>".lower(), NONE),
            _CLASSES.get(tag, c.VERB),
            role_of(word, self.language),
            form.removesuffix("s").isupper(),
            2 * person + ("Number=Plur" in feats) if person > 0 else 0,
            0,
        )
        return row

    def __call__(
        self, words: Array, lengths: Sequence[int] | Array, built: Sequence[Sequence[int]] = ()
    ) -> Matches:
        """The words of the `built` expressions are numbered straight on, in order."""
        found = match(self._index, words, np.cumsum(lengths), sets_of(built))
        # Interpreted, an empty list becomes an array of floats.
        return Matches(*(part.astype(np.int64, copy=False) for part in found))


@lru_cache(1024)
def _relation(name: str | None) -> int:
    return _RELATIONS.get(name or "", _RELATIONS.get((name or "").partition(":")[0], 0))


def listed(matches: Matches, chosen: Array, lengths: Sequence[int] | Array) -> Iterator[Match]:
    """The matches with the `chosen` numbers."""
    ends, rows, words = np.cumsum(lengths), matches.rows[chosen], matches.words.tolist()
    owners = ends.searchsorted(matches.words[rows[:, c.START]], "right")
    offsets = (ends - lengths - 1)[owners].tolist()
    for row, owner, offset in zip(rows.tolist(), owners.tolist(), offsets, strict=True):
        start, size = row[c.START], row[c.SIZE]
        ids = tuple([word - offset for word in words[start : start + size + row[c.ARTICLES]]])
        yield Match(owner, row[c.ENTRY], ids[:size], ids[size:])


def _cores(patterns: Sequence[str]) -> tuple[list[str], list[int], list[int]]:
    """All core words, what stands around each, and where each pattern's start."""
    spellings: list[str] = []
    contexts: list[int] = []
    starts = [0]
    for pattern in patterns:
        context = 0
        for word in pattern.split("\t"):
            if word in _CONTEXTS:
                context |= _CONTEXTS[word]
            else:
                spellings.append(lexeme(word))
                contexts.append(context | c.IN_CAPITALS * word.isupper())
                context = 0
        if not 0 < len(spellings) - starts[-1] <= n.LONGEST:  # compiled loops check no bounds
            raise ValueError(f"the entry {pattern!r} is unusable: {n.why_unusable(pattern)}")
        contexts[-1] |= c.BEFORE_SLOT * bool(context & c.AFTER_SLOT)
        starts.append(len(spellings))
    return spellings, contexts, starts
