"""Lemmas: one of the edits that fit the form (after Chrupała 2006), and a choice of case.

The task's rows score the case. The edits are many and few fit a word, so they are a table.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import TypeAdapter

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.normalize import lower, plain
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.jit import compiled
from joint_parser.lemmatizer.candidates import Candidates, Lemmatizer
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.lemmatizer.edits import CASES, LOWER, Edit, EditIndex, learn_edits
from joint_parser.lemmatizer.evidence import Evidence
from joint_parser.lemmatizer.statistics import LemmaStatistics
from joint_parser.segmenter.languages import conventions
from joint_parser.tasks.base import Criterion, Outputs, Targets, Task, TaskSpec, Values, Widths
from joint_parser.tasks.features import FeaturesTask

if TYPE_CHECKING:
    from torch import Tensor

_BEYOND_REACH = 7.0  # a candidate that trails by more is not put to the network, which saves time
_CACHED_FORMS, _LONGEST_CACHED = 1 << 15, 96


class LemmaTask(Task):
    name, description, title = "lemmas", "lemmas", FeaturesTask.title
    spec = TaskSpec(type="lemma", column="LEMMA", blank="unknown")
    is_extra, follows_form = False, True
    label_list = TypeAdapter(list[Edit])
    measures = {"Lemmas": 0.25}

    def __init__(self, name: str, spec: TaskSpec, labels: Sequence[Any] = ()) -> None:
        super().__init__(name, spec, labels)
        self._lemmatizer = Lemmatizer(LemmaStatistics(), Dictionary(), self.labels)
        self.weights = Evidence()
        index = EditIndex(self.labels)
        self._fitting = lru_cache(_CACHED_FORMS)(
            lambda form: np.array(index.fitting(plain(form)), np.int32)
        )
        self._target = lru_cache(_CACHED_FORMS)(self._find_target)
        self._choices: dict[tuple[str, str | None, str | None], Any] = {}

    def fitting_edits(self, forms: Sequence[str]) -> list[Array]:
        return list(map(self._fitting, forms))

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
        self._lemmatizer = Lemmatizer(own, dictionary, (), conventions(dictionary.spec.language))
        self.weights, self._choices = Evidence()._replace(**own.weights), {}

    def bare_lemma(self, form: str) -> str:
        return self._lemmatizer.bare_lemma(form)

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
        return self._lemmatize(words, outputs.tags, outputs)

    def revise(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> None:
        """A word that ends with another tag than it was lemmatised for gets a new lemma."""
        words = [word for sentence in sentences for word in sentence.words]
        places = [at for at, tag in enumerate(outputs.tags) if words[at].upos != tag]
        changed = [words[at] for at in places]
        own = outputs._replace(logits=outputs.logits[places], hidden=outputs.hidden[places])
        lemmas = self._lemmatize(changed, [w.upos for w in changed], own)
        for word, lemma in zip(changed, lemmas, strict=True):
            word.lemma = lemma
        for word in (word for word in words if word.deprel in self._lemmatizer.without_lemma):
            word.lemma = None

    def _lemmatize(self, words: list[Word], tags: Values, outputs: Outputs[Array]) -> list[str]:
        # A plain dictionary, since keeping an LRU cache in order costs 1% of a parse.
        if len(self._choices) > _CACHED_FORMS:
            self._choices = {}
        keys = [(word.form, tag, word.feats) for word, tag in zip(words, tags, strict=True)]
        found: list[Any] = list(map(self._choices.get, keys))
        for at in [at for at, choice in enumerate(found) if choice is None]:
            found[at] = self._choose(*keys[at])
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
        self, form: str, tag: str | None, feats: str | None
    ) -> str | tuple[Candidates, Array, Array]:
        """The lemma, if the network has no say; or else the candidates, their ids and bonuses."""
        own = self._lemmatizer.candidates(form, tag, feats)
        ids, bonuses = np.array([NONE], np.int32), np.zeros(1, np.float32)
        if own.evidence:
            ids, evidence = self._evidence(own)
            scores = evidence @ self.weights[:-1]
            kept = np.flatnonzero(scores > scores.max() - _BEYOND_REACH)
            own = own._replace(
                edits=[own.edits[at] for at in kept],
                cuts=[own.cuts[at] for at in kept],
                evidence=[],
            )
            ids, bonuses = ids[kept], (scores[kept] / self.weights.network).astype(np.float32)
        if len(own.edits) == 1 and own.case is not None:
            return own.lemma(0, own.case)
        return own, ids, bonuses

    def _evidence(self, own: Candidates) -> tuple[Array, Array]:
        ids = [self.ids.get(edit, NONE) for edit in own.edits]
        rows = [(*row, id_ == NONE) for row, id_ in zip(own.evidence, ids, strict=True)]
        return np.array(ids, np.int32), np.array(rows, np.float32)

    def observe(
        self, outputs: Outputs[Array], words: list[Word], gold: Values
    ) -> Iterator[tuple[Array, int]]:
        """Wherever the gold lemma is one of several candidates: their `Evidence`, and its place."""
        for word, tag, hidden, lemma in zip(words, outputs.tags, outputs.hidden, gold, strict=True):
            own = self._lemmatizer.candidates(word.form, tag, word.feats)
            found = [lower(own.lemma(place, LOWER)) for place in range(len(own.evidence))]
            if lemma and lower(plain(lemma)) in found:
                ids, evidence = self._evidence(own)
                logits = outputs.tables["edits"][ids] @ hidden
                logits[ids == NONE] = top = logits[ids != NONE].max(initial=-1e4)
                yield np.column_stack([evidence, logits - top]), found.index(lower(plain(lemma)))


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
