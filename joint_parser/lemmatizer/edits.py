"""Lemmas as an edit of the form's two ends, and a choice of case."""

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from os.path import commonprefix
from typing import NamedTuple

from joint_parser.corpus.normalize import lower

LOWER, KEPT, CAPITALISED, UPPER = CASES = range(4)
_LONGEST_SEARCHED = 100  # the search for a shared stem is quadratic


class Edit(NamedTuple):
    old_prefix: str
    new_prefix: str
    old_suffix: str
    new_suffix: str

    @classmethod
    def between(cls, form: str, lemma: str) -> "Edit":
        form, lemma = lower(form), lower(lemma)
        i, j, size = 0, 0, len(commonprefix([form, lemma]))
        # Only a stem that is longer than the common start by three can replace it.
        if size + 2 < min(len(form), len(lemma)) and len(form) + len(lemma) < _LONGEST_SEARCHED:
            match = SequenceMatcher(None, form, lemma, autojunk=False).find_longest_match()
            if match.size > size + 2:
                i, j, size = match
        return cls(form[:i], lemma[:j], form[i + size :], lemma[j + size :])

    def apply(self, form: str, case: int) -> str:
        cased = form if case == KEPT else lower(form)
        stem = cased[len(self.old_prefix) : len(form) - len(self.old_suffix)]
        lemma = self.new_prefix + stem + self.new_suffix
        if case == CAPITALISED:
            return lemma[:1].upper() + lemma[1:]
        return lemma.upper() if case == UPPER else lemma


IDENTITY = Edit("", "", "", "")


def learn_edits(pairs: Iterable[tuple[str, str]]) -> list[Edit]:
    """The edits from forms to lemmas, but for one-off edits that would fit every word."""
    counts: Counter[Edit] = Counter()
    for pair, count in Counter(pairs).items():
        counts[Edit.between(*pair)] += count
    kept = {e for e, count in counts.items() if count > 1 or e.old_prefix or e.old_suffix}
    return [IDENTITY, *sorted(kept - {IDENTITY})] if counts else []


class EditIndex:
    """Finds the edits that fit a form."""

    def __init__(self, edits: Sequence[Edit]) -> None:
        self.edits = edits
        # By old suffix, then by the old prefix's length, then by the old prefix.
        self._by_ends: dict[str, dict[int, dict[str, list[int]]]] = {}
        for id_, edit in sorted(enumerate(edits), key=lambda item: len(item[1].old_prefix)):
            by_size = self._by_ends.setdefault(edit.old_suffix, {})
            by_size.setdefault(len(edit.old_prefix), {}).setdefault(edit.old_prefix, []).append(id_)
        self._adding = {i for i, edit in enumerate(edits) if edit.new_prefix or edit.new_suffix}
        self._longest = max(map(len, self._by_ends), default=0)

    def fitting(self, form: str) -> list[int]:
        form = lower(form)
        found: list[int] = []
        for cut in range(max(0, len(form) - self._longest), len(form) + 1):
            if by_size := self._by_ends.get(form[cut:]):
                for size, by_prefix in by_size.items():
                    if size <= cut and (ids := by_prefix.get(form[:size])):
                        # With no stem left, the edit itself must supply a lemma.
                        found += ids if size < cut else filter(self._adding.__contains__, ids)
        return found
