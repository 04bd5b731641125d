"""The word table: a row for each word, with a number for each attribute that templates read."""

import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from struct import Struct

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.normalize import plain
from joint_parser.corpus.sentence import Sentence
from joint_parser.linear.templates import PREDICTED

_CACHED_FORMS, _LONGEST_CACHED = 1 << 16, 96
_OFTEN, _SHARE = 3, 0.1  # uses of a word that tell its tags, and the share that counts for one
_RUNS = re.compile(r"(.)\1\1+")


class _Kinds(dict[int, str]):
    def __missing__(self, code: int) -> str:
        own = chr(code)
        self[code] = (
            "X" if own.isupper() else "x" if own.isalpha() else "9" if own.isdigit() else own
        )
        return self[code]


_KINDS = _Kinds()


def shape_of(form: str) -> str:
    """`Xxx-99` for *Boeing-747*."""
    shorten = _shortened if len(form) <= _LONGEST_CACHED else _shortened.__wrapped__
    return shorten(form.translate(_KINDS))


@lru_cache(1 << 12)
def _shortened(kinds: str) -> str:
    return _RUNS.sub(r"\1\1", kinds)[:8]


def seen_tags(sentences: Iterable[Sentence]) -> dict[str, str]:
    """Each frequent word's usual tags, which stand in for a tag that is not predicted yet."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for word in (word for sentence in sentences for word in sentence.words if word.upos):
        counts[plain(word.form).lower()][word.upos or ""] += 1
    return {
        word: "/".join(tag for tag, count in own.most_common(3) if count >= _SHARE * own.total())
        for word, own in sorted(counts.items())
        if own.total() >= _OFTEN
    }


def _checksum(value: str) -> int:
    return zlib.crc32(value.encode())


class WordTable:
    def __init__(
        self,
        columns: Sequence[str],
        seen: Mapping[str, str],
        code: Callable[[str], int] = _checksum,
    ) -> None:
        self._width, self._seen, self._code = len(columns), seen, code
        self._row, self._cache = Struct(f"={len(columns)}q"), dict[str, bytes]()
        self._columns = [_affix(name) or name for name in columns[len(PREDICTED) :]]

    def rows(self, forms: Sequence[str]) -> bytes:
        known = self._cache.get
        return b"".join([known(form) or self._describe(form) for form in forms])

    def _describe(self, given: str) -> bytes:
        form = plain(given)
        word = form.lower()
        whole = {
            "word": word,
            "form": form,
            "shape": shape_of(form),
            "seen_tags": self._seen.get(word, ""),
        }
        values = [whole[own] if isinstance(own, str) else word[own] for own in self._columns]
        row = self._row.pack(*[NONE] * len(PREDICTED), *map(self._code, values))
        if len(self._cache) >= _CACHED_FORMS:
            self._cache = {}
        if len(given) <= _LONGEST_CACHED:
            self._cache[given] = row
        return row

    def table(self, rows: Iterable[bytes]) -> Array:
        """[words, columns], with the predicted columns still NONE."""
        return np.frombuffer(bytearray().join(rows), np.int64).reshape(-1, self._width)

    def of(self, sentences: Iterable[Sentence]) -> Array:
        return self.table(self.rows([word.form for word in own.words]) for own in sentences)


def _affix(name: str) -> slice | None:
    if name.startswith("prefix"):
        return slice(int(name[-1]))
    return slice(-int(name[-1]), None) if name.startswith("suffix") else None
