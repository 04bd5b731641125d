"""Morphological features. A label is a whole bundle, such as `Case=Nom|Number=Sing`.

A bundle's logit adds a term for each of its features, so rare bundles learn from common ones.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.search.validity import WORD_PARTS, Table, as_table, forbidden, universal
from joint_parser.tasks.base import NO_LABEL, Outputs, Task, TaskSpec, Widths
from joint_parser.tasks.tag import TagTask
from joint_parser.tasks.transition import UPOS

_ENOUGH_HEADS = 30


def _single_features(bundles: Sequence[str]) -> dict[str, int]:
    names = {name for bundle in bundles for name in bundle.split("|")}
    return {name: id_ for id_, name in enumerate(sorted(names))}


class _Statistics(BaseModel):
    """Counts of each single feature by its word's tag and relation."""

    model_config = ConfigDict(extra="forbid")

    tags: Table = {}
    relations: Table = {}
    # By the relation of a dependent: the heads' features, with "" for the number of heads.
    heads: Table = {}
    # By tag: the names of features that go together. Formats before 9 have none.
    templates: Table = {}


def _names(bundle: str) -> set[str]:
    return {feature.partition("=")[0] for feature in bundle.split("|")}


def _template(bundle: str) -> str:
    return "|".join(sorted(_names(bundle)))


class FeaturesTask(TagTask):
    name, description, title = "feats", "features", "Morphological analysis"
    spec = TaskSpec(type="tag", column="FEATS")
    is_extra = False
    measures = {"UFeats": 0.25}

    _statistics: _Statistics | None = None

    def load(self, sentences: Sequence[Sentence]) -> None:
        """In a corpus that annotates features, `_` on a tagged word says that it has none."""
        if any(map(self.annotates, sentences)):
            tagged = any(map(UPOS.annotates, sentences))
            for word in (word for sentence in sentences for word in sentence.words):
                if word.feats is None and (word.upos is not None or not tagged):
                    word.feats = NO_LABEL

    def learn_statistics(self, sentences: Sequence[Sentence], earlier: Any) -> Any:
        pairs: dict[str, Counter[tuple[str, str]]] = {
            k: Counter() for k in _Statistics.model_fields
        }
        for words in (sentence.words for sentence in sentences):
            for word in words:
                relation, head = universal(word.deprel or ""), words[(word.head or 0) - 1]
                for feature in word.feats.split("|") if word.feats else ():
                    pairs["tags"][word.upos or "", feature] += 1
                    pairs["relations"][relation, feature] += 1
                if word.feats:
                    pairs["templates"][word.upos or "", _template(word.feats)] += 1
                if word.head and head.feats and relation in WORD_PARTS:
                    pairs["heads"].update((relation, name) for name in {"", *_names(head.feats)})
        if earlier and not earlier.get("templates"):  # the new data's alone would rule out too much
            pairs["templates"].clear()
        return {name: as_table(own, (earlier or {}).get(name, {})) for name, own in pairs.items()}

    def use(self, statistics: Any, dictionary: Dictionary) -> None:
        self._statistics = own = _Statistics.model_validate(statistics)
        self._required = {
            relation: [name for name, count in counts.items() if name and count == counts[""]]
            for relation, counts in own.heads.items()
            if counts.get("", 0) >= _ENOUGH_HEADS
        }
        features = list(_single_features(self.labels))
        rare = forbidden(own.relations, list(own.relations), features)
        # For each tag and relation, which bundles it rules out. A tag takes only what it had.
        has = self.constants()["feature_sets"] > 0
        self._by_tag = {
            tag: has[:, [f not in row for f in features]].any(1) for tag, row in own.tags.items()
        }
        templates = list(map(_template, self.labels)) if own.templates else []
        for tag in own.templates.keys() & self._by_tag.keys():
            self._by_tag[tag] |= np.array([name not in own.templates[tag] for name in templates])
        self._by_relation = {
            r: has[:, row].any(1) for r, row in zip(own.relations, rare, strict=True)
        }
        self._allowed = lru_cache(4096)(self._find_allowed)

    def _find_allowed(
        self, tag: str | None, relation: str | None, required: tuple[str, ...] = ()
    ) -> dict[str | None, int]:
        """The bundles that such a word may have, with their ids."""
        free = np.zeros(len(self.labels), bool)
        banned = self._by_tag.get(tag or "", free) | self._by_relation.get(
            universal(relation or ""), free
        )
        return {
            None if self.labels[id_] == NO_LABEL else self.labels[id_]: id_
            for id_ in np.flatnonzero(~banned).tolist()
            if not required or _names(self.labels[id_]).issuperset(required)
        }

    def revise(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> None:
        """Take the best bundle that goes with the word's tag and relation, and with its parts."""
        if self._statistics is None:
            return
        at, parts = 0, self._required
        for words in (sentence.words for sentence in sentences):
            required = {w.head: tuple(parts[w.deprel]) for w in words if w.deprel in parts}
            for word in words:
                allowed = self._allowed(word.upos, word.deprel)
                if word.id in required:
                    allowed = self._allowed(word.upos, word.deprel, required[word.id]) or allowed
                if word.feats not in allowed:
                    logits = outputs.logits[at, list(allowed.values())]
                    word.feats = list(allowed)[logits.argmax()] if allowed else None
                at += 1

    def table_shapes(self, widths: Widths) -> dict[str, tuple[int, ...]]:
        return {"features": (len(_single_features(self.labels)), widths.hidden)}

    def constants(self) -> dict[str, Array]:
        ids = _single_features(self.labels)
        sets = np.zeros((len(self.labels), len(ids)), np.float32)  # [bundles, features]
        for row, bundle in enumerate(self.labels):
            sets[row, [ids[name] for name in bundle.split("|")]] = 1
        return {"feature_sets": sets}

    def added_weight(self, tables: Mapping[str, Any]) -> Any:
        return tables["feature_sets"] @ tables["features"]

    def carry_table(self, earlier: Task, old: Array, new: Array) -> None:
        ids = _single_features(self.labels)
        new[:] = 0
        new[[ids[name] for name in _single_features(earlier.labels)]] = old
