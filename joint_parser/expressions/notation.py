"""From an expression as a dictionary writes it to the patterns that are matched.

A pattern is its words with tabs between them, and a sign for each slot and article. Its *core* is
the words that must be there. They are in lower case, but for one that must be in capitals.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import accumulate, islice, pairwise, product

import regex

from joint_parser.corpus.normalize import plain
from joint_parser.segmenter.languages import conventions
from joint_parser.segmenter.monolingual import Segmenting

SLOT, POSSESSOR, INDEFINITE, DEFINITE = "<x>", "<x's>", "<a>", "<the>"
A_VERB, NO_VERB = "<verb>", "<other>"  # of the next word
SIGNS = frozenset((SLOT, POSSESSOR, INDEFINITE, DEFINITE, A_VERB, NO_VERB))
REFLEXIVE = "oneself"  # the lemma that all reflexives have in matching
LONGEST = 32  # words in a core
MOST_READINGS = 64
_AS_WRITTEN = "<word>"
_SIGN = regex.compile(r"(<(?:x|x's|verb|other|word)>)")
_PUNCTUATION = regex.compile(r"""[-–—,;:.!?¿¡…"«»()\[\]]+""")
_OPTIONAL = regex.compile(r"\(([^()]*)\)|\[([^][]*)\]")
_CHOICE = regex.compile(r"((?:[\p{L}'.-]{2,}|\b[aàoy])(?: ?/ ?(?:[\p{L}'.-]{2,}|[aàoy]\b))+)")
_SPELLINGS = str.maketrans({"ё": "е", "œ": "oe", "ß": "ss", "\u0301": None})
_APART, _AT_ONCE = " ; ", 500


def lexeme(text: str) -> str:
    return text.lower() if text.isascii() else plain(text).lower().translate(_SPELLINGS)


def core_of(pattern: str) -> list[str]:
    return [word for word in pattern.split("\t") if word and word not in SIGNS]


def why_unusable(pattern: str) -> str | None:
    size = len(core_of(pattern))
    if size > LONGEST:
        return f"it has more than {LONGEST} words"
    return "it needs two words besides slots and punctuation" if size < 2 else None


class Notation:
    """That of one language's dictionaries."""

    def __init__(self, language: str | None) -> None:
        self.language, own = language, conventions(language or "en")
        self.articles = {
            word: sign
            for sign, name in ((DEFINITE, "DEFINITE"), (INDEFINITE, "INDEFINITE"))
            for word in own.get(name, "").split()
        }
        self.reflexives: list[str] = own.get("REFLEXIVES", "").split()
        self._infinitive = own.get("INFINITIVE")
        self._stand_ins = [
            (regex.compile(rf"(?i)(?<![\w'<-])(?:{own[name]})(?![\w'>-])"), sign)
            for name, sign in (("POSSESSORS", POSSESSOR), ("SLOTS", SLOT))
            if name in own
        ]
        self._readings = [(regex.compile(old), new) for old, new in own.get("READINGS", ())]

    def patterns(self, expressions: Sequence[str], segmenter: Segmenting) -> list[list[str]]:
        """For each reading, that of the segmenter's words and that of its spaces."""
        readings = [list(map(_SIGN.split, self._read(plain(text)))) for text in expressions]
        texts = list({text.strip(): 0 for own in readings for r in own for text in r[::2]})
        cut: dict[str, list[str]] = {}
        for start in range(0, len(texts), _AT_ONCE):
            some = texts[start : start + _AT_ONCE]
            cut.update(zip(some, _segmented(some, segmenter, self.language), strict=True))

        def patterns(parts: list[str]) -> Iterable[str]:
            segmented = [w for part in parts for w in cut.get(part.strip(), [part])]
            spaced = " ".join(parts).split()
            return map(self.pattern, [segmented] + [spaced] * (spaced != segmented))

        return [list({each: 0 for parts in own for each in patterns(parts)}) for own in readings]

    def pattern(self, words: Iterable[str]) -> str:
        """Punctuation is left out, so that hyphens and commas make no difference."""
        own = [w if w[1:] and w.isupper() else lexeme(w) for w in words]
        own = [word for word in own if word.isalpha() or not _PUNCTUATION.fullmatch(word)]
        articles, signed = self.articles, list(own)
        for at, (word, after) in enumerate(pairwise(own)):
            if after not in articles and own[at - 1 : at] != [_AS_WRITTEN]:
                signed[at] = articles.get(word, word)
        found = ["\t".join(w for w in each if w != _AS_WRITTEN) for each in (signed, own)]
        return found[len(core_of(found[0])) < 2]  # as in *a lot*, the article is then a word

    def _read(self, text: str) -> list[str]:
        found = [text]
        if not text.replace(" ", "").isalpha():
            found = [each for own in _varied(text, _OPTIONAL) for each in _varied(own, _CHOICE)]
            found = [" ".join(own.split()) for own in found[:MOST_READINGS]] + [text] * (
                "/" in text
            )
        for pattern, sign in self._stand_ins:
            found = [pattern.sub(sign, own) for own in found]
        found = [each for own in found for each in self._without_marker(own)]
        for pattern, replacement in self._readings:
            found += [pattern.sub(replacement, own) for own in found]
        return list(dict.fromkeys(found))

    def _without_marker(self, text: str) -> list[str]:
        """*To give up* has the marker of an infinitive, and *to the point* a preposition."""
        first, _, rest = text.partition(" ")
        if first.lower() != self._infinitive or len(core_of(rest.replace(" ", "\t"))) < 2:
            return [text]
        return [f"{A_VERB} {rest}", f"{_AS_WRITTEN} {first} {NO_VERB} {rest}"]


notation_of = cache(Notation)


def _varied(text: str, notation: "regex.Pattern[str]") -> list[str]:
    """With and without what is in brackets, or with each of the words that slashes part."""
    choices, at = [], 0
    for match in notation.finditer(text):
        inner = match[match.lastindex or 0]
        own = [inner, ""] if notation is _OPTIONAL else inner.split("/")
        choices += [[text[at : match.start()]], own]
        at = match.end()
    return list(map("".join, islice(product(*choices, [text[at:]]), MOST_READINGS)))


def _segmented(texts: list[str], segmenter: Segmenting, language: str | None) -> list[list[str]]:
    whole = _APART.join(texts) + _APART
    starts = list(accumulate((len(text) + len(_APART) for text in texts), initial=0))
    found: list[list[str]] = [[] for _ in texts]
    for start, end, cuts, expansion, _, _ in segmenter.speaking(language).tokens(whole):
        owner = bisect_right(starts, start) - 1
        end = min(end, starts[owner + 1] - len(_APART))
        edges = zip((start, *cuts), (*cuts, end), strict=True)
        found[owner] += filter(None, expansion or (whole[a:b] for a, b in edges))
    return found


def lemmas_of(patterns: Iterable[str], lemma: Callable[[str], str]) -> dict[str, str]:
    """Those of the patterns' inflected words."""
    words = sorted({*core_of("\t".join(patterns).lower())})
    return {word: own for word in words if (own := lexeme(lemma(word))) != word}
