"""Counting words in text, and finding its abbreviations (after Kiss and Strunk 2006)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import log

import numpy as np
import regex

from joint_parser.arrays import Array
from joint_parser.corpus.normalize import lower, plain
from joint_parser.corpus.sentence import Sentence
from joint_parser.segmenter import word_counts
from joint_parser.segmenter.word_counts import WordCounts, pair_keys, word_keys

_LEAST_ODDS = -3.5  # so that a sure opener can still follow a title: "Main St. It was dark."
_LONGEST_CLITIC = 5
_RUN = r"[\p{L}\p{M}]"
_WORD = regex.compile(rf"{_RUN}+")
_PATTERNS = {
    word_counts.INITIAL: regex.compile(
        rf"""(?:^\W*|(?<=\b\p{{Ll}}{{4,}}|[)"]|\d{{4}})[.!?]"? "?)(\p{{Lu}}{_RUN}*)"""
    ),
    word_counts.CAPITALISED: regex.compile(rf"(?<=[\p{{Ll}},] )(\p{{Lu}}{_RUN}*)"),
    word_counts.FINAL: regex.compile(rf"""\b({_RUN}++)(?:\W*$|[.!?]"? (?="?\p{{Lu}}))"""),
    word_counts.SPEECH: regex.compile(
        r"""(?:,["'] (?:\p{Lu}\w*\.? ){1,3}|[,!?]["'] \p{Ll}{1,4} )(\p{Ll}{3,})\b"""
        r"""|[,!?]["'] (\p{Ll}{4,}) """
    ),
}
_PAIR = regex.compile(rf"\b({_RUN}++)-(?=({_RUN}+))")
_PERIOD = regex.compile(
    rf"\.(?<=(?<![\w'./-])((?:{_RUN}{{1,4}}\.){{0,4}}{_RUN}{{1,7}})\.)"
    rf"(?=([,;:])| \(?({_RUN}+|\d)|$)"
)


class Usage:
    """Counts by word, which can be added and taken away."""

    def __init__(self, paragraphs: Iterable[str] = (), tagged: Iterable[Sentence] = ()) -> None:
        self.forms: Counter[str] = Counter()
        self.uses: Counter[tuple[str, int]] = Counter()
        self.pairs: Counter[tuple[str, str]] = Counter()
        self.periods: Counter[tuple[str, str]] = Counter()  # a word, and what follows its period
        for text in map(plain, paragraphs):
            self.forms.update(_WORD.findall(text))
            self.pairs.update(_PAIR.findall(lower(text)))
            self.periods.update((word, a or b) for word, a, b in _PERIOD.findall(text))
            for column, pattern in _PATTERNS.items():
                self.uses.update((lower(m[m.lastindex]), column) for m in pattern.finditer(text))
        words = (word for sentence in tagged for word in sentence.words if word.upos)
        self.tags = Counter((lower(plain(word.form)), word.upos) for word in words)


def count_table(usages: Sequence[Usage], tags: Sequence[str | None]) -> tuple[Array, Array]:
    """Sorted keys, and for each its counts followed by those of its `tags`."""
    cells: Counter[tuple[str, int]] = Counter()
    pairs: Counter[tuple[str, str]] = Counter()
    ids = {tag: word_counts.TAG + id_ for id_, tag in enumerate(tags)}
    for usage in usages:
        cells.update(usage.uses)
        pairs.update(usage.pairs)
        for form, count in usage.forms.items():
            cells[lower(form), word_counts.TOTAL] += count
            cells[lower(form), word_counts.LOWERCASE] += count * form.islower()
        cells.update(
            {(w, ids[t]): n for (w, t), n in usage.tags.items() if t in ids and _WORD.fullmatch(w)}
        )
    words = sorted({word for word, _ in cells}.union(*zip(*pairs, strict=True)))
    words = [word for word in words if word[0].isalpha()]  # a mark alone would join the space
    key = dict(zip(words, word_keys(words).tolist() if words else [], strict=True))
    rows = [(key[word], column, count) for (word, column), count in cells.items() if word in key]
    known = [(key[a], key[b], count) for (a, b), count in pairs.items() if a in key and b in key]
    first, second, counts = np.array(known, np.uint32).reshape(-1, 3).T
    joined = np.column_stack([pair_keys(first, second), 0 * counts + word_counts.TOTAL, counts])
    every = np.vstack([np.array(rows, np.int64).reshape(-1, 3), joined])
    keys, places = np.unique(every[:, 0], return_inverse=True)
    table = np.zeros((len(keys), word_counts.TAG + len(tags)), np.int64)
    np.add.at(table, (places, every[:, 1]), every[:, 2])
    return keys.astype(np.uint32), table


def with_commonest_tag(table: Array) -> Array:
    tags = np.pad(table[:, word_counts.TAG :], ((0, 0), (1, 0))).argmax(1)
    return np.column_stack([table[:, : word_counts.TAG], tags])


def find_abbreviations(
    usages: Sequence[Usage], sentences: Sequence[Sentence], words: WordCounts
) -> tuple[dict[str, float], list[str]]:
    """Each with its log odds of ending a sentence; and the words that are one before a number."""
    forms: Counter[str] = sum((usage.forms for usage in usages), Counter())
    after: dict[str, Counter[str]] = defaultdict(Counter)
    for (word, following), count in sum((u.periods for u in usages), Counter()).items():
        if following[:1].isupper():
            kind = "start" if words.starting_odds(following) > 1 else "name"
        else:
            kind = "number" if following.isdigit() else "more" if following else "end"
        after[word][kind] += count
    gold = Counter(t.form[:-1] for s in sentences for t in s.tokens[:-1] if t.form.endswith("."))
    found, numbering = {}, []
    for word, kinds in sorted(after.items()):
        periods, sure = kinds.total(), kinds["more"] + kinds["number"]
        least = 3 if len(word) > 4 or "." in word else 1 if sure else 2
        uses, within = max(forms[word], periods), sure + kinds["name"]
        if (
            (2 * periods > uses and within >= least and 2 * within >= periods - kinds["end"])
            or (30 * periods > uses and within >= max(3, 0.9 * periods) and 1 < len(word) <= 4)
            or 3 * gold[word] > uses
        ):
            odds = log((1.5 * kinds["start"] + 0.2) / (kinds["name"] + 1))
            found[word] = round(max(odds, _LEAST_ODDS), 2)
        elif kinds["number"] >= 3 and 4 * kinds["number"] > periods:
            numbering.append(word.lower())
    return found, numbering


def find_clitics(sentences: Sequence[Sentence]) -> list[str]:
    """Endings with an apostrophe that are nearly always a word of their own, longest first."""
    parted: Counter[str] = Counter()
    tokens: Counter[str] = Counter()
    for sentence in sentences:
        for token in (token for token in sentence.tokens if "'" in plain(token.form)):
            tokens[lower(plain(token.form))] += 1
            last = sentence.words[token.last - 1].form
            if token.first < token.last and token.form.endswith(last):
                parted[lower(plain(last))] += 1
    clitics = [
        clitic
        for clitic, count in parted.items()
        if "'" in clitic[:-1]
        and count
        >= max(5, 0.9 * sum(n for token, n in tokens.items() if token[1:].endswith(clitic)))
    ]
    return sorted(clitics, key=lambda clitic: (-len(clitic), clitic))


def find_affixes(sentences: Sequence[Sentence]) -> tuple[list[str], list[str]]:
    """The short words that multiword tokens have before several hosts, and those after."""
    hosts: dict[tuple[bool, str], set[str]] = defaultdict(set)
    for sentence in sentences:
        for token in sentence.multiword_tokens:
            words = [
                lower(plain(word.form)) for word in sentence.words[token.first - 1 : token.last]
            ]
            host = max(words, key=len)
            for place, word in enumerate(words):
                if word != host and word.isalpha() and len(word) <= _LONGEST_CLITIC:
                    hosts[place > words.index(host), word].add(host)
    found = sorted(key for key, own in hosts.items() if len(own) >= (1 if key[0] else 10))
    return [word for after, word in found if not after], [word for after, word in found if after]


def tags_by_ending(sentences: Sequence[Sentence], tags: Sequence[str | None]) -> dict[str, int]:
    """For the last letters of several lemmas, their commonest tag as word counts number it."""
    counts: dict[str, Counter[int]] = defaultdict(Counter)
    lemmas = {
        (lower(w.lemma), w.upos) for s in sentences for w in s.words if w.lemma and w.upos in tags
    }
    for lemma, tag in sorted(lemmas):
        for ending in {lemma[-2:], lemma[-3:]} if lemma.isalpha() else ():
            counts[ending][1 + tags.index(tag)] += 1
    return {
        key: own.most_common(1)[0][0] for key, own in sorted(counts.items()) if own.total() >= 5
    }
