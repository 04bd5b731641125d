"""Lemmas: one of the edits that fit the form (after Chrupała 2006), and a choice of case.

The task's rows score the case. The edits are many and few fit a word, so they are a table.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.normalize import plain
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.jit import compiled
from joint_parser.lemmatizer.candidates import Candidates, LemmaStatistics, Lemmatizer
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.lemmatizer.edits import CASES, Edit, EditIndex, learn_edits
from joint_parser.tasks.base import Criterion, Outputs, Targets, Task, TaskSpec, Values, Widths
from joint_parser.tasks.features import FeaturesTask

if TYPE_CHECKING:
    from torch import Tensor

_CACHED_FORMS, _LONGEST_CACHED = 1 << 15, 96


class _Fitting(NamedTuple):
    plain: str
    edits: Array  # those that fit
    lemmas: dict[int, str]  # those made so far, by edit and case


class LemmaTask(Task):
    name, description, title = "lemmas", "lemmas", FeaturesTask.title
    spec = TaskSpec(type="lemma", column="LEMMA", blank="unknown")
    is_extra, follows_form = False, True
    label_list = TypeAdapter(list[Edit])
    measures = {"Lemmas": 0.25}

    def __init__(self, name: str, spec: TaskSpec, labels: Sequence[Any] = ()) -> None:
        super().__init__(name, spec, labels)
        self._index = EditIndex(self.labels)
        self._cached = lru_cache(_CACHED_FORMS)(self._describe)
        self._target = lru_cache(_CACHED_FORMS)(self._find_target)
        self._lemmatizer: Lemmatizer | None = None
        self._choices: dict[tuple[str, str | None, str | None], Any] = {}

    def _describe(self, form: str) -> _Fitting:
        form = plain(form)
        return _Fitting(form, np.array(self._index.fitting(form), np.int32), {})

    def _fitting(self, forms: Sequence[str]) -> list[_Fitting]:
        return [self._cached(f) if len(f) <= _LONGEST_CACHED else self._describe(f) for f in forms]

    def fitting_edits(self, forms: Sequence[str]) -> list[Array]:
        return [own.edits for own in self._fitting(forms)]

    def learn_labels(self, sentences: Sequence[Sentence]) -> list[Edit]:
        words = (word for sentence in sentences for word in sentence.words)
        return learn_edits((plain(word.form), word.lemma) for word in words if word.lemma)

    def encode(self, sentence: Sentence) -> list[int]:
        return [self._target(word.form, word.lemma) for word in sentence.words]

    def _find_target(self, form: str, lemma: str | None) -> int:
        """The edit, above a bit for each case that gives the lemma."""
        if lemma is None:
            return NONE << len(CASES)
        edit = Edit.between(plain(form), lemma)
        cases = sum(1 << case for case in CASES if edit.apply(plain(form), case) == lemma)
        return self.ids.get(edit, NONE) << len(CASES) | cases

    def learn_statistics(self, sentences: Sequence[Sentence], earlier: Any) -> Any:
        return LemmaStatistics.learn(sentences, LemmaStatistics(**earlier or {})).model_dump()

    def use(self, statistics: Any, dictionary: Dictionary) -> None:
        own = LemmaStatistics.model_validate(statistics)
        self._lemmatizer, self._without_lemma = Lemmatizer(own, dictionary), set(own.without_lemma)

    def bare_lemma(self, form: str) -> str:
        return self._lemmatizer.bare_lemma(form) if self._lemmatizer else form

    @property
    def rows(self) -> int:
        return len(CASES)

    def table_shapes(self, widths: Widths) -> dict[str, tuple[int, ...]]:
        return {"edits": (len(self.labels), widths.hidden)}

    def loss(self, criterion: Criterion, outputs: "Outputs[Tensor]", targets: Targets) -> "Tensor":
        # Many languages have many edits, and few of them fit any word of the batch.
        own = self.fitting_edits(targets.forms)
        gold = targets.gold >> len(CASES)
        edits = np.unique(np.concatenate([*own, gold[gold != NONE]]))
        fitting = np.zeros((len(own), len(edits)), bool)
        for word, ids in enumerate(own):
            fitting[word, edits.searchsorted(ids)] = True
        logits = outputs.hidden @ criterion.embed(outputs.tables["edits"], edits[:, None]).T
        gold = np.where(gold == NONE, NONE, edits.searchsorted(gold))
        loss = criterion.cross_entropy(logits, gold, fitting)
        # Several cases may give the same lemma, and any of them is right.
        right = targets.gold[:, None] & (1 << np.array(CASES)) > 0
        right |= ~right.any(1, keepdims=True)
        return loss + criterion.marginal(outputs.logits, right, np.ones_like(right))

    def decode(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> Values:
        words = [word for sentence in sentences for word in sentence.words]
        if self._lemmatizer is not None:
            return self._lemmatize(self._lemmatizer, words, outputs.tags, outputs)
        # With no statistics, any edit that fits will do.
        forms = self._fitting([word.form for word in words])
        ids, counts = (
            np.concatenate([f.edits for f in forms]),
            np.array([len(f.edits) for f in forms]),
        )
        bonuses = np.zeros(len(ids), np.float32)
        places = _best_edits(outputs.hidden, outputs.tables["edits"], ids, bonuses, counts)
        cases, lemmas = outputs.logits.argmax(1), []
        for form, place, case in zip(forms, places.tolist(), cases.tolist(), strict=True):
            if (key := place * len(CASES) + case) not in form.lemmas and place != NONE:
                edit = self.labels[form.edits[place]]
                form.lemmas[key] = edit.apply(form.plain, case).strip() or form.plain
            lemmas.append(form.lemmas.get(key))
        return lemmas

    def revise(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> None:
        """A word that ends with another tag than it was lemmatised for gets a new lemma."""
        if self._lemmatizer is None:
            return
        words = [word for sentence in sentences for word in sentence.words]
        places = [at for at, tag in enumerate(outputs.tags) if words[at].upos != tag]
        changed = [words[at] for at in places]
        own = outputs._replace(logits=outputs.logits[places], hidden=outputs.hidden[places])
        lemmas = self._lemmatize(self._lemmatizer, changed, [w.upos for w in changed], own)
        for word, lemma in zip(changed, lemmas, strict=True):
            word.lemma = lemma
        for word in (word for word in words if word.deprel in self._without_lemma):
            word.lemma = None

    def _lemmatize(
        self, lemmatizer: Lemmatizer, words: list[Word], tags: Values, outputs: Outputs[Array]
    ) -> list[str]:
        # A plain dictionary, since keeping an LRU cache in order costs 1% of a parse.
        if len(self._choices) > _CACHED_FORMS:
            self._choices = {}
        keys = [(word.form, tag, word.feats) for word, tag in zip(words, tags, strict=True)]
        found: list[Any] = list(map(self._choices.get, keys))
        for at in [at for at, choice in enumerate(found) if choice is None]:
            found[at] = self._choose(lemmatizer, *keys[at])
            if len(keys[at][0]) <= _LONGEST_CACHED:
                self._choices[keys[at]] = found[at]
        if open_ := [at for at, choice in enumerate(found) if not isinstance(choice, str)]:
            ids, bonuses = (np.concatenate([found[at][k] for at in open_]) for k in (1, 2))
            counts = np.array([len(found[at][1]) for at in open_])
            best = _best_edits(outputs.hidden[open_], outputs.tables["edits"], ids, bonuses, counts)
            cases = outputs.logits[open_].argmax(1).tolist()
            for at, place, case in zip(open_, best.tolist(), cases, strict=True):
                found[at] = found[at][0].lemma(place, case)
        return found

    def _choose(
        self, lemmatizer: Lemmatizer, form: str, tag: str | None, feats: str | None
    ) -> str | tuple[Candidates, Array, Array]:
        """The lemma, if the network has no say; or else the candidates, their ids and bonuses."""
        own = lemmatizer.candidates(form, tag, feats)
        if len(own.edits) == 1 and own.case is not None:
            return own.lemma(0, own.case)
        ids = np.array([self.ids.get(edit, NONE) for edit in own.edits], np.int32)
        return own, ids, np.array(own.bonuses, np.float32)


@compiled
def _best_edits(hidden: Array, table: Array, edits: Array, bonuses: Array, counts: Array) -> Array:
    """The place of the best among each word's edits, which are listed word after word.

    The network has no opinion on the edit NONE, so that scores as the best of the others.
    """
    chosen, logits = np.full(len(counts), NONE, np.int64), np.zeros(len(edits), np.float32)
    start = 0
    for word, count in enumerate(counts):
        top = best = np.float32(-1e4)
        for at in range(start, start + count):
            if edits[at] != NONE:
                logit = np.float32(0)
                for k in range(hidden.shape[1]):
                    logit += hidden[word, k] * table[edits[at], k]
                logits[at], top = logit, max(top, logit)
        for at in range(start, start + count):
            score = (top if edits[at] == NONE else logits[at]) + bonuses[at]
            if chosen[word] == NONE or score > best:
                chosen[word], best = at - start, score
        start += count
    return chosen
