"""Lemmas: one of the edits that fit the form (after Chrupała 2006), and a choice of case.

The task's rows score the case. The edits are many and few fit a word, so they are a table.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from joint_parser.corpus.sentence import Sentence
from joint_parser.jit import compiled
from joint_parser.tasks.base import Criterion, Outputs, Targets, Task, TaskSpec, Values
from joint_parser.tasks.features import FeaturesTask
from joint_parser.text.lemmas import CASES, Edit, EditIndex, learn_edits
from joint_parser.text.normalize import plain
from joint_parser.transitions.configuration import NONE, Array

if TYPE_CHECKING:
    from torch import Tensor

_CACHED_FORMS, _LONGEST_CACHED = 1 << 15, 96


class _Candidates(NamedTuple):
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

    def _describe(self, form: str) -> _Candidates:
        form = plain(form)
        return _Candidates(form, np.array(self._index.fitting(form), np.int32), {})

    def _candidates(self, forms: Sequence[str]) -> list[_Candidates]:
        return [self._cached(f) if len(f) <= _LONGEST_CACHED else self._describe(f) for f in forms]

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

    @property
    def rows(self) -> int:
        return len(CASES)

    def table_shapes(self, hidden_size: int) -> dict[str, tuple[int, ...]]:
        return {"edits": (len(self.labels), hidden_size)}

    def loss(self, criterion: Criterion, outputs: "Outputs[Tensor]", targets: Targets) -> "Tensor":
        fitting = np.zeros((len(targets.forms), len(self.labels)), bool)
        for word, candidates in enumerate(self._candidates(targets.forms)):
            fitting[word, candidates.edits] = True
        logits = outputs.hidden @ outputs.tables["edits"].T
        loss = criterion.cross_entropy(logits, targets.gold >> len(CASES), fitting)
        # Several cases may give the same lemma, and any of them is right.
        right = targets.gold[:, None] & (1 << np.array(CASES)) > 0
        right |= ~right.any(1, keepdims=True)
        return loss + criterion.marginal(outputs.logits, right, np.ones_like(right))

    def decode(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> Values:
        forms = self._candidates([word.form for s in sentences for word in s.words])
        fitting = [form.edits for form in forms]
        counts = np.array([len(ids) for ids in fitting])
        edits = _best_edits(
            outputs.hidden, outputs.tables["edits"], np.concatenate(fitting), counts
        )
        cases, lemmas = outputs.logits.argmax(1), []
        for form, edit, case in zip(forms, edits.tolist(), cases.tolist(), strict=True):
            if (key := edit * len(CASES) + case) not in form.lemmas and edit != NONE:
                form.lemmas[key] = self.labels[edit].apply(form.plain, case).strip() or form.plain
            lemmas.append(form.lemmas.get(key))
        return lemmas


@compiled
def _best_edits(hidden: Array, table: Array, edits: Array, counts: Array) -> Array:
    """The best of each word's fitting edits, which are listed word after word."""
    chosen = np.full(len(counts), NONE, np.int64)
    start = 0
    for word, count in enumerate(counts):
        best = np.float32(0)
        for edit in edits[start : start + count]:
            score = np.float32(0)
            for k in range(hidden.shape[1]):
                score += hidden[word, k] * table[edit, k]
            if chosen[word] == NONE or score > best:
                chosen[word], best = edit, score
        start += count
    return chosen
