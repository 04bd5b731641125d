"""The evidence for a candidate lemma, and its weights."""

from collections import Counter
from functools import cache, cached_property
from math import log
from typing import NamedTuple

from joint_parser.corpus.normalize import lower
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.lemmatizer.statistics import LemmaStatistics, ending_change

_LONGEST_COMPOUND = 40


class Evidence(NamedTuple):
    """The defaults are weights, fitted on the dev data of many languages. A run refits them."""

    taught: float = 2.63  # in training, the form had this lemma under this tag
    taught_most: float = 0.24
    corrected: float = 2.72  # it was a misspelling of this lemma's
    taught_elsewhere: float = 0.22  # under another tag
    tagged: float = -0.03  # the dictionary gives it for the form, under this tag
    listed: float = 1.4  # with no tag
    reached: float = 0.71  # the dictionary gives it for the same stem with another ending
    headword: float = 1.14
    known: float = 1.9  # a lemma of this tag in training
    known_elsewhere: float = 0.28
    ending: float = 0.3  # the log probability of its last letters among this tag's lemmas
    change: float = 0.16  # the log count of its change of ending, with this tag and these features
    compound: float = 0.48  # it is cut into two known parts
    known_modifier: float = 1.0  # its first part is one in training, not just in the dictionary
    known_head: float = 1.04  # likewise, its last
    short_part: float = -1.69
    same: float = 0.43  # as the form
    same_if_inflected: float = -0.09  # where such a tag and features nearly always change it
    same_if_uninflected: float = -0.24
    rare_edit: float = -0.89  # the network has no row for its edit
    network: float = 0.29  # its edit's logit


class Sources(NamedTuple):
    """The lemmas that each gives for one word, in lower case."""

    taught: list[str]
    corrected: list[str]
    tagged: list[str]
    listed: list[str]
    reached: list[str]


class Witness:
    def __init__(self, statistics: LemmaStatistics, dictionary: Dictionary) -> None:
        self._statistics, self._dictionary = statistics, dictionary
        self._endings = cache(self._count_endings)

    @cached_property
    def _lemmas(self) -> dict[str, set[str]]:
        return {
            tag: {lemma or form for form, own in rows.items() for lemma in own.split("\t")}
            for tag, rows in self._statistics.lemmas.items()
        }

    @cached_property
    def _all_lemmas(self) -> set[str]:
        return set().union(*self._lemmas.values())

    def _count_endings(self, tag: str) -> Counter[str]:
        ends = (f"   {lemma}" for lemma in self._lemmas.get(tag, ()))
        return Counter(own[len(own) - size :] for own in ends for size in range(4))

    def ending(self, lemma: str, tag: str, letters: int) -> float:
        """The log probability of its last letters, each smoothed towards chance."""
        counts, lemma, chance = self._endings(tag), f"   {lemma}", 1.0
        before = counts.get("", 0)
        for size in range(1, letters + 1):
            count = counts.get(lemma[-size:], 0)
            chance, before = chance * (count + 0.2) / (before + 4), count
        return log(chance)

    def is_headword(self, lemma: str) -> bool:
        return any(lower(own) == lemma for own, _ in self._dictionary.entries(lemma))

    @cached_property
    def _parts(self) -> set[str]:
        return {part for own in self._all_lemmas for part in own.split(self._statistics.joiner)}

    def cuts(self, lemma: str, tag: str) -> list[int]:
        """Where it may be a compound, if the treebank marks those."""
        marked = (
            tag in self._statistics.compounding
            and lemma.isalpha()
            and len(lemma) <= _LONGEST_COMPOUND
        )
        return [
            cut
            for cut in (range(2, len(lemma) - 2) if marked else ())
            if (lemma[:cut] in self._parts or (cut > 2 and self._dictionary.entries(lemma[:cut])))
            and (lemma[cut:] in self._parts or self.is_headword(lemma[cut:]))
        ]

    def __call__(
        self,
        lemmas: list[tuple[str, int]],
        form: str,
        tag: str,
        kind: str,
        inflected: bool | None,
        found: Sources,
    ) -> list[tuple[float, ...]]:
        """For each lemma and its cut as a compound, all but the last two of `Evidence`."""
        statistics, known = self._statistics, self._lemmas.get(tag, ())
        others = (
            rows[form] for own, rows in statistics.lemmas.items() if own != tag and form in rows
        )
        elsewhere = {lemma or form for own in others for lemma in own.split("\t")}
        changes = statistics.endings.get(kind)
        return [
            (
                lemma in found.taught,
                lemma in found.taught[:1],
                lemma in found.corrected,
                lemma in elsewhere,
                lemma in found.tagged,
                lemma in found.listed,
                lemma in found.reached,
                self.is_headword(lemma[cut:]),
                lemma[cut:] in known,
                lemma not in known and lemma in self._all_lemmas,
                self.ending(lemma, tag, 3),
                log(1 + changes.get(ending_change(form, lemma), 0)) if changes else 0,
                cut > 0,
                cut > 0 and lemma[:cut] in self._parts,
                cut > 0 and lemma[cut:] in self._parts,
                0 < min(cut, len(lemma) - cut) < 5,
                lemma == form,
                lemma == form and inflected is True,
                lemma == form and inflected is False,
            )
            for lemma, cut in lemmas
        ]
