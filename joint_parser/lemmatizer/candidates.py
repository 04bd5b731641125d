"""Which lemmas a tagged word may have, by the training data and the dictionary.

The network chooses among those. Left alone, it would apply any edit that fits, as *brought* to
*bring* fits *sought*.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from joint_parser.corpus.normalize import lower, plain
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.lemmatizer.edits import CASES, IDENTITY, KEPT, LOWER, Edit, EditIndex

_SIGN = re.compile(r"(?<=\d)\W(?=\d{3}\b)")  # between the thousands of a number
_PLURAL_ACRONYM = re.compile(r"[a-z]?[A-Z][A-Z\d]+s")  # CDs, mRNAs
_ADDRESS = re.compile(r"\w\w[.@][^\W\d]{2}|://")  # or a file's name
_ENOUGH = 20  # words, to say what a class of words does
_MOSTLY, _NEARLY_ALWAYS = 0.9, 0.97
_KNOWN, _LISTED, _EXPECTED = 6.0, 3.0, 4.0  # added to an edit's logit


def _shape(form: str) -> str:
    return "lower" if form == lower(form) else "upper" if form.isupper() else "mixed"


def _cases(form: str, lemma: str) -> list[int]:
    edit = Edit.between(form, lemma)
    return [case for case in CASES if edit.apply(form, case) == lemma]


def _class_of(tag: str | None, feats: str | None) -> str:
    return f"{tag or ''}\t{feats or '_'}"


class _Use(NamedTuple):
    form: str
    lemma: str
    tag: str
    kind: str

    @classmethod
    def of(cls, word: Word) -> "_Use":
        return cls(
            plain(word.form), word.lemma or "", word.upos or "", _class_of(word.upos, word.feats)
        )


class LemmaStatistics(BaseModel):
    model_config = ConfigDict(extra="forbid")

    # By UPOS and form in lower case, the lemmas in lower case, with tabs between them. Nothing
    # stands for the form itself.
    lemmas: dict[str, dict[str, str]] = {}
    corrections: dict[str, dict[str, str]] = {}  # the same, of misspelt words
    productive: dict[str, list[Edit]] = {}  # by UPOS: learned from several lemmas
    dropped: dict[
        str, str
    ] = {}  # by UPOS: what stands between digits in a form, and not in its lemma
    inflected: dict[str, bool] = {}  # by tag and features: whether the lemma differs from the form
    invariant: dict[str, list[str]] = {}  # by UPOS: forms that are their lemma all the same
    cases: dict[str, int] = {}  # by UPOS and shape, where one case serves; and by form, where not
    without_lemma: list[str] = []  # relations, such as goeswith

    @classmethod
    def learn(cls, sentences: Sequence[Sentence], earlier: "LemmaStatistics") -> "LemmaStatistics":
        learned = earlier.model_copy(deep=True)
        words: list[_Use] = []
        misspelt: list[_Use] = []
        relations: Counter[tuple[str | None, bool]] = Counter()
        for own in (s.words for s in sentences if any(word.lemma for word in s.words)):
            relations.update((word.deprel, bool(word.lemma)) for word in own)
            broken = {word.head for word in own if word.deprel == "goeswith"}  # its lemma is of all
            for word in (word for word in own if word.lemma and word.id not in broken):
                (misspelt if "Typo=Yes" in (word.feats or "") else words).append(_Use.of(word))
        uses = Counter(words)
        _add_lemmas(learned.lemmas, uses)
        _add_lemmas(learned.corrections, Counter(misspelt))
        learned._add_edits(uses)
        learned._add_classes(uses)
        learned._add_invariant(uses)
        without = {r for (r, filled), n in relations.items() if r and not filled and n >= _ENOUGH}
        without.update(earlier.without_lemma)
        learned.without_lemma = sorted(name for name in without if not relations[name, True])
        return learned

    def _add_edits(self, uses: Counter[_Use]) -> None:
        sources: dict[tuple[str, Edit], set[str]] = defaultdict(set)
        dropped: Counter[tuple[str, str, bool]] = Counter()
        for form, lemma, tag, kind in uses:
            if "Abbr=Yes" not in kind:
                sources[tag, Edit.between(form, lemma)].add(lower(lemma))
            dropped.update((tag, sign, sign not in lemma) for sign in set(_SIGN.findall(form)))
        for (tag, edit), lemmas in sorted(sources.items()):
            # An edit that takes nothing away fits every word, so it needs more support.
            enough = len(lemmas) >= (2 if edit.old_prefix or edit.old_suffix else 5)
            if enough and edit not in self.productive.setdefault(tag, [IDENTITY]):
                self.productive[tag].append(edit)
        for (tag, sign, gone), count in sorted(dropped.items()):
            if gone and count >= max(_ENOUGH, _MOSTLY * (count + dropped[tag, sign, False])):
                self.dropped[tag] = "".join(sorted({sign, *self.dropped.get(tag, "")}))

    def _add_classes(self, uses: Counter[_Use]) -> None:
        changed: dict[str, Counter[bool]] = defaultdict(Counter)
        cases: dict[str, Counter[int | None]] = defaultdict(Counter)
        by_form: dict[tuple[str, str], Counter[int | None]] = defaultdict(Counter)
        by_lemma = Counter[tuple[str, str]]()
        for (form, lemma, tag, kind), count in uses.items():
            changed[kind][lower(lemma) != lower(form)] += (
                1  # by type, as it is to foresee new words
            )
            fitting = dict.fromkeys([None, *_cases(form, lemma)], count)
            cases[f"{tag}\t{_shape(form)}"].update(fitting)
            by_form[tag, form].update(fitting)
            by_lemma[tag, lemma] += count
        for kind, verdicts in sorted(changed.items()):
            ((verdict, count),) = verdicts.most_common(1)
            if verdicts.total() >= _ENOUGH and count >= _MOSTLY * verdicts.total():
                self.inflected[kind] = verdict
        for kind, own in sorted(cases.items()):
            total, best = own[None], max(CASES, key=own.__getitem__)
            if total >= _ENOUGH and own[best] >= _NEARLY_ALWAYS * total:
                self.cases[kind] = best
        # A form may defy its shape, as *french* does, if its lemma is well attested in that case.
        attested = {(use.tag, use.form) for use in uses if by_lemma[use.tag, use.lemma] > 2}
        for (tag, form), own in sorted(by_form.items()):
            best, usual = max(CASES, key=own.__getitem__), self.cases.get(f"{tag}\t{_shape(form)}")
            defies = usual is None or (not own[usual] and (tag, form) in attested)
            if defies and own[best] == own[None]:
                self.cases[f"{tag}\t={form}"] = best

    def _add_invariant(self, uses: Counter[_Use]) -> None:
        lead: Counter[tuple[str, str]] = Counter()
        for (form, lemma, tag, kind), count in uses.items():
            if self.inflected.get(kind):
                lead[tag, lower(form)] += count if lower(lemma) == lower(form) else -count
        for tag, form in sorted(key for key, count in lead.items() if count > 1):
            if form not in self.invariant.setdefault(tag, []):
                self.invariant[tag].append(form)


def _add_lemmas(table: dict[str, dict[str, str]], uses: Counter[_Use]) -> None:
    lemmas: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (form, lemma, tag, _), count in uses.items():
        lemmas[tag, lower(form)]["" if lower(lemma) == lower(form) else lower(lemma)] += count
    for (tag, form), own in sorted(lemmas.items()):
        table.setdefault(tag, {})[form] = "\t".join(lemma for lemma, _ in own.most_common())


def _listed(table: dict[str, dict[str, str]], tag: str, form: str) -> list[str]:
    own = table[tag].get(form) if tag in table else None
    return [] if own is None else [lemma or form for lemma in own.split("\t")]


class Candidates(NamedTuple):
    form: str
    edits: list[Edit]
    bonuses: list[float]
    case: int | None  # None leaves it to the network

    def lemma(self, place: int, case: int) -> str:
        edit = self.edits[place]
        return edit.apply(self.form, case if self.case is None else self.case).strip() or self.form


class Lemmatizer:
    def __init__(
        self, statistics: LemmaStatistics, dictionary: Dictionary, edits: Sequence[Edit] = ()
    ) -> None:
        """The `edits` serve a tag that has none of its own, as all do with no statistics."""
        self._statistics, self._dictionary = statistics, dictionary
        self._edits = cache(lambda tag: EditIndex(statistics.productive.get(tag, edits)))
        self.without_lemma = set(statistics.without_lemma)

    def candidates(self, form: str, tag: str | None, feats: str | None) -> Candidates:
        statistics, form, tag = self._statistics, plain(form), tag or ""
        if signs := statistics.dropped.get(tag):
            form = _SIGN.sub(lambda match: "" if match[0] in signs else match[0], form)
        key, cases = lower(form), statistics.cases
        case = cases.get(f"{tag}\t={form}", cases.get(f"{tag}\t{_shape(form)}"))
        if _PLURAL_ACRONYM.fullmatch(form):
            case = KEPT
        if _ADDRESS.search(form):
            return Candidates(form, [IDENTITY], [0.0], KEPT if form == key else case)
        inflected = statistics.inflected.get(_class_of(tag, feats))
        if key in statistics.invariant.get(tag, ()):
            inflected = None
        bonuses = self._lemmas(key, tag, inflected)
        if inflected is not None and len(bonuses) > 1:
            bonuses = {k: v + _EXPECTED * ((k != key) == inflected) for k, v in bonuses.items()}
        edits = [IDENTITY if lemma == key else Edit.between(key, lemma) for lemma in bonuses]
        return Candidates(form, edits, list(bonuses.values()), case)

    def bare_lemma(self, form: str) -> str:
        """Of a word in lower case with no context. One that may be a lemma stays as it is."""
        taught = [
            own
            for tag in self._statistics.lemmas
            for own in _listed(self._statistics.lemmas, tag, form)
        ]
        entries = self._dictionary.entries(form)
        listed = [lower(own) for own, tag in entries if tag] or [lower(own) for own, _ in entries]
        known = [own for own in taught + listed if own.isalpha()]
        return form if form in known or not known else known[0]

    def _lemmas(self, form: str, tag: str, inflected: bool | None) -> dict[str, float]:
        """In lower case, each with its bonus. Of equals, the first is the likeliest."""
        taught = _listed(self._statistics.lemmas, tag, form)
        meant = _listed(self._statistics.corrections, tag, form)
        if fitting := [lemma for lemma in taught if not (inflected and lemma == form)]:
            return dict.fromkeys(fitting + meant, 0.0)
        entries = [
            (lower(lemma), own)
            for lemma, own in self._dictionary.entries(form)
            if "-" in form or "-" not in lemma  # that is a variant spelling, such as over-come
        ]
        tagged = [lemma for lemma, own in entries if own == tag and tag]
        if known := taught + tagged or meant:
            return dict.fromkeys(known, 0.0)
        if inflected is False:
            return {form: 0.0}
        listed = [lemma for lemma, own in entries if not own]
        index = self._edits(tag)
        edited = (index.edits[id_].apply(form, LOWER) for id_ in index.fitting(form))
        return {
            lemma: _LISTED * (lemma in listed) + _KNOWN * self._is_lemma(lemma, tag, listed)
            for lemma in dict.fromkeys([*listed, form, *edited])
            if lemma.strip()
        }

    def _is_lemma(self, word: str, tag: str, listed: list[str]) -> bool:
        seen = self._statistics.lemmas.get(tag, {}).get(word)
        if word in listed or word in self._known.get(tag, ()) or seen == "":
            return True
        return any(lower(lemma) == word for lemma, _ in self._dictionary.entries(word))

    @cached_property
    def _known(self) -> dict[str, set[str]]:
        """The training lemmas that differ from a form of theirs, by UPOS."""
        by_tag = self._statistics.lemmas.items()
        return {tag: set("\t".join(filter(None, own.values())).split("\t")) for tag, own in by_tag}
