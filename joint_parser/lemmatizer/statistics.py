"""What the training data says of lemmas: by word, by tag and by features."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from os.path import commonprefix
from typing import NamedTuple
from unicodedata import category

from pydantic import BaseModel, ConfigDict

from joint_parser.corpus.normalize import lower, plain
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.lemmatizer.edits import CASES, IDENTITY, Edit

SIGN = re.compile(r"(?<=\d)\W(?=\d{3}\b)")  # between the thousands of a number
_ENOUGH = 20  # words, to say what a class of words does
_MOSTLY, _NEARLY_ALWAYS = 0.9, 0.97
_COMPOUNDS = 0.05  # of the words, if their lemmas are to be cut into parts
_LONGEST_ENDING = 4  # letters; more might spell a name


def shape_of(form: str) -> str:
    return "lower" if form == lower(form) else "upper" if form.isupper() else "mixed"


def _cases(form: str, lemma: str) -> list[int]:
    edit = Edit.between(form, lemma)
    return [case for case in CASES if edit.apply(form, case) == lemma]


def ending_change(form: str, lemma: str) -> str:
    stem = len(commonprefix([form, lemma]))
    return f"{form[stem:]}\t{lemma[stem:]}"


def class_of(tag: str | None, feats: str | None) -> str:
    return f"{tag or ''}\t{feats or '_'}"


class _Use(NamedTuple):
    form: str
    lemma: str
    tag: str
    kind: str

    @classmethod
    def of(cls, word: Word) -> "_Use":
        return cls(
            plain(word.form), word.lemma or "", word.upos or "", class_of(word.upos, word.feats)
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
    # Formats before 9 have none of these four.
    endings: dict[str, dict[str, int]] = {}  # by tag and features: words with each change of ending
    joiner: str = ""  # what lemmas have between the parts of a compound
    compounding: list[str] = []  # the tags that have it
    weights: dict[str, float] = {}  # of the evidence for a candidate, where a run has fitted them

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
        learned._add_compounds(uses)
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
            dropped.update((tag, sign, sign not in lemma) for sign in set(SIGN.findall(form)))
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
            if (
                max(map(len, (change := ending_change(lower(form), lower(lemma))).split("\t")))
                <= _LONGEST_ENDING
            ):
                row = self.endings.setdefault(kind, {})
                row[change] = row.get(change, 0) + 1
            fitting = dict.fromkeys([None, *_cases(form, lemma)], count)
            cases[f"{tag}\t{shape_of(form)}"].update(fitting)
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
            best, usual = (
                max(CASES, key=own.__getitem__),
                self.cases.get(f"{tag}\t{shape_of(form)}"),
            )
            defies = usual is None or (not own[usual] and (tag, form) in attested)
            if defies and own[best] == own[None]:
                self.cases[f"{tag}\t={form}"] = best

    def _add_compounds(self, uses: Counter[_Use]) -> None:
        words = [use for use in uses if use.form.isalpha()]
        marks = Counter(c for use in words for c in set(use.lemma[1:-1]) if category(c)[0] in "PS")
        for mark, count in marks.most_common(1):
            if count > max(_ENOUGH, _COMPOUNDS * len(words)):
                cut, every = (
                    Counter(u.tag for u in words if mark in u.lemma),
                    Counter(u.tag for u in words),
                )
                self.joiner = mark
                self.compounding = sorted(
                    t for t, n in cut.items() if n > max(5, _COMPOUNDS * every[t])
                )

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


def listed_in(table: dict[str, dict[str, str]], tag: str, form: str) -> list[str]:
    own = table[tag].get(form) if tag in table else None
    return [] if own is None else [lemma or form for lemma in own.split("\t")]
