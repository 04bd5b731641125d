"""Which lemmas a tagged word may have, by the training data, the dictionary and learned edits.

Left alone, the network would apply any edit that fits, as *brought* to *bring* fits *sought*.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from joint_parser.corpus.normalize import lower, plain
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.lemmatizer.edits import CAPITALISED, IDENTITY, KEPT, LOWER, Edit, EditIndex
from joint_parser.lemmatizer.evidence import Sources, Witness
from joint_parser.lemmatizer.statistics import SIGN, LemmaStatistics, class_of, listed_in, shape_of

_PLURAL_ACRONYM = re.compile(r"[a-z]?[A-Z][A-Z\d]+s")  # CDs, mRNAs
_ADDRESS = re.compile(r"\w\w[.@][^\W\d]{2}|://")  # or a file's name
_SIBLINGS, _USUAL = 8, -3.0  # endings to try; the log probability of a last letter that fits a tag


class Candidates(NamedTuple):
    form: str
    lowered: str
    edits: list[Edit]
    cuts: list[int]  # where the `joiner` goes, or 0
    evidence: list[tuple[float, ...]]  # none, if there is no choice
    case: int | None  # None leaves it to the network
    joiner: str = ""
    respelled: Callable[[str], str] | None = None

    def lemma(self, place: int, case: int) -> str:
        form, case = self.form, case if self.case is None else self.case
        lemma = (
            self.edits[place].apply(form if case == KEPT else self.lowered, case).strip() or form
        )
        if case == CAPITALISED and form[0].isupper() and lemma[0] == self.lowered[0].upper():
            lemma = form[0] + lemma[1:]  # as Turkish has two capitals for i
        if cut := self.cuts[place]:
            lemma = lemma[:cut] + self.joiner + lemma[cut:]
        return self.respelled(lemma) if self.respelled else lemma


class Lemmatizer:
    def __init__(
        self,
        statistics: LemmaStatistics,
        dictionary: Dictionary,
        edits: Sequence[Edit] = (),
        conventions: Mapping[str, Any] | None = None,
    ) -> None:
        """The `edits` serve a tag that has none of its own, as all do with no statistics."""
        self._statistics, self._dictionary = statistics, dictionary
        self._edits = cache(lambda tag: EditIndex(statistics.productive.get(tag, edits)))
        self._endings = cache(self._common_endings)
        self._witness, own = Witness(statistics, dictionary), conventions or {}
        self._spelled, self._respelled = own.get("spelled", str), own.get("respelled")
        self._lowered = own.get("lowered", lower)
        self.without_lemma = set(statistics.without_lemma)

    def candidates(self, given: str, tag: str | None, feats: str | None) -> Candidates:
        statistics, given, tag = self._statistics, plain(given), tag or ""
        form = self._spelled(given) or given
        if signs := statistics.dropped.get(tag):
            form = SIGN.sub(lambda match: "" if match[0] in signs else match[0], form)
        key, cases = self._lowered(form), statistics.cases
        case = cases.get(f"{tag}\t={form}", cases.get(f"{tag}\t{shape_of(form)}"))
        if _PLURAL_ACRONYM.fullmatch(form):
            case = KEPT
        if _ADDRESS.search(form):
            return Candidates(
                given, lower(given), [IDENTITY], [0], [], KEPT if form == key else case
            )
        inflected = statistics.inflected.get(kind := class_of(tag, feats))
        if key in statistics.invariant.get(tag, ()):
            inflected = None
        whole, found = self._lemmas(key, tag, inflected)
        lemmas = [(own, 0) for own in whole]
        lemmas += [
            (own, n) for own in whole if not found.taught for n in self._witness.cuts(own, tag)
        ]
        evidence = self._witness(lemmas, key, tag, kind, inflected, found) if lemmas[1:] else []
        edits = [IDENTITY if lemma == key else Edit.between(key, lemma) for lemma, _ in lemmas]
        respelled = self._respelled and (lambda lemma: self._respelled(lemma, given))
        return Candidates(
            form,
            key,
            edits,
            [cut for _, cut in lemmas],
            evidence,
            case,
            statistics.joiner,
            respelled,
        )

    def bare_lemma(self, form: str) -> str:
        """Of a word in lower case with no context. One that may be a lemma stays as it is."""
        table = self._statistics.lemmas
        taught = [own for tag in table for own in listed_in(table, tag, form)]
        entries = self._dictionary.entries(form)
        listed = [lower(own) for own, tag in entries if tag] or [lower(own) for own, _ in entries]
        known = [own for own in taught + listed if own.isalpha()]
        return form if form in known or not known else known[0]

    def _entries(self, form: str) -> list[tuple[str, str]]:
        """Without variant spellings, such as over-come."""
        entries = self._dictionary.entries(form)
        return [(lower(lemma), tag) for lemma, tag in entries if "-" in form or "-" not in lemma]

    def _lemmas(self, form: str, tag: str, inflected: bool | None) -> tuple[list[str], Sources]:
        """Edits are many and slow to weigh, so they serve only where nothing else fits."""
        taught = listed_in(self._statistics.lemmas, tag, form)
        corrected, entries = listed_in(self._statistics.corrections, tag, form), self._entries(form)
        tagged = [lemma for lemma, own in entries if own == tag and tag]
        # Where the dictionary has tags, its other entries add little but wrong tags' lemmas.
        superseded = tagged or (inflected is False and self._dictionary.has_tags)
        listed = [lemma for lemma, own in entries if not (own or superseded)]
        lemmas, reached = [*taught, *corrected, *tagged, *listed], list[str]()
        if not (tagged or any(not (inflected and lemma == form) for lemma in taught)):
            lemmas.append(form)
            if inflected is not False:
                index = self._edits(tag)
                edited = [index.edits[id_].apply(form, LOWER) for id_ in index.fitting(form)]
                lemmas += filter(str.strip, edited)
                witness = self._witness
                if not any(
                    witness.is_headword(own) and witness.ending(own, tag, 1) > _USUAL
                    for own in lemmas
                ):
                    reached = self._of_siblings(form, tag)
        return list(dict.fromkeys(lemmas + reached)), Sources(
            taught, corrected, tagged, listed, reached
        )

    def _of_siblings(self, form: str, tag: str) -> list[str]:
        """A dictionary with no tags may hide a verb behind a noun, but has its other forms."""
        index, endings = self._edits(tag), self._endings(tag)
        edits = (index.edits[id_] for id_ in index.fitting(form))
        stems = dict.fromkeys(
            form[len(e.old_prefix) : len(form) - len(e.old_suffix)] for e in edits
        )
        siblings = (stem + ending for stem in stems if len(stem) > 2 for ending in endings)
        return [
            lemma for word in siblings for lemma, own in self._entries(word) if own in ("", tag)
        ]

    def _common_endings(self, tag: str) -> list[str]:
        rows = self._statistics.lemmas.get(tag, {}).items()
        counts = Counter(form[-size:] for form, lemmas in rows if lemmas for size in (1, 2))
        return [ending for ending, _ in counts.most_common(_SIBLINGS)]
