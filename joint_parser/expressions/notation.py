"""From an expression's citation form to the pattern that is matched.

A pattern is its words in lower case, with tabs between them and a sign for each slot. Its *core* is
the words that must be there: all but slots and articles.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate

from joint_parser.corpus.normalize import plain
from joint_parser.segmenter.monolingual import Segmenting

SLOT, POSSESSOR, REFLEXIVE = "<x>", "<x's>", "oneself"
ARTICLES = ("a", "an", "the")
REFLEXIVES = (
    "myself",
    "yourself",
    "himself",
    "herself",
    "itself",
    "ourselves",
    "yourselves",
    "themselves",
)
LONGEST = 32  # words in a core
OPTIONAL = frozenset((SLOT, POSSESSOR, *ARTICLES))
_PERSONS = ("someone", "somebody")
_STAND_INS = {
    **dict.fromkeys((*_PERSONS, "something"), SLOT),
    **dict.fromkeys(
        ("one's", "your", *(f"{name}'s" for name in (*_PERSONS, "something"))), POSSESSOR
    ),
    "yourself": REFLEXIVE,
}
_PUNCTUATION = re.compile(r"""[-–—,;:.!?…"()\[\]]+""")
_APART, _AT_ONCE = " ; ", 500


def lexeme(text: str) -> str:
    return plain(text).lower()


def pattern_of(words: Iterable[str]) -> str:
    """Punctuation is left out, so that hyphens and commas make no difference."""
    found: list[str] = []
    for word in words:
        if word == "'s" and found and found[-1] in (SLOT, "one"):
            found[-1] = POSSESSOR
        elif not _PUNCTUATION.fullmatch(word):
            found.append(_STAND_INS.get(word, word))
    return "\t".join(found)


def core_of(pattern: str) -> list[str]:
    """Beside one other word, as in *a lot*, an article belongs to it."""
    words = pattern.split("\t")
    core = [word for word in words if word not in OPTIONAL]
    return core if len(core) > 1 else [word for word in words if word not in (SLOT, POSSESSOR)]


def why_unusable(pattern: str) -> str | None:
    size = len(core_of(pattern))
    if size > LONGEST:
        return f"it has more than {LONGEST} words"
    return "it needs two words besides slots and punctuation" if size < 2 else None


def patterns_of(expressions: Sequence[str], segmenter: Segmenting) -> list[list[str]]:
    """For each, that of the segmenter's words; then that of its spaces, as given words may be."""
    found = []
    for start in range(0, len(expressions), _AT_ONCE):
        texts = [plain(text) for text in expressions[start : start + _AT_ONCE]]
        for text, words in zip(texts, _segmented(texts, segmenter), strict=True):
            both = dict.fromkeys((tuple(words), tuple(text.lower().split())))
            found.append(list(dict.fromkeys(map(pattern_of, both))))
    return found


def _segmented(texts: list[str], segmenter: Segmenting) -> list[list[str]]:
    whole = _APART.join(texts) + _APART
    starts = list(accumulate((len(text) + len(_APART) for text in texts), initial=0))
    found: list[list[str]] = [[] for _ in texts]
    for start, end, cuts, expansion, _, _ in segmenter.tokens(whole):
        owner = bisect_right(starts, start) - 1
        end = min(end, starts[owner + 1] - len(_APART))
        edges = zip((start, *cuts), (*cuts, end), strict=True)
        found[owner] += [w.lower() for w in expansion or (whole[a:b] for a, b in edges) if w]
    return found


def lemmas_of(patterns: Iterable[str], lemma: Callable[[str], str]) -> dict[str, str]:
    """Those of the patterns' inflected words."""
    words = sorted(set("\t".join(patterns).split("\t")) - OPTIONAL)
    return {word: own for word in words if (own := lemma(word)) != word}
