"""Morphological features. A label is a whole bundle, such as `Case=Nom|Number=Sing`.

A bundle's logit adds a term for each of its features, so rare bundles learn from common ones.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.tasks.base import NO_LABEL, Task, TaskSpec
from joint_parser.tasks.tag import TagTask
from joint_parser.tasks.transition import UPOS
from joint_parser.transitions.configuration import Array


def _single_features(bundles: Sequence[str]) -> dict[str, int]:
    names = {name for bundle in bundles for name in bundle.split("|")}
    return {name: id_ for id_, name in enumerate(sorted(names))}


class FeaturesTask(TagTask):
    name, description, title = "feats", "features", "Morphological analysis"
    spec = TaskSpec(type="tag", column="FEATS")
    is_extra = False
    measures = {"UFeats": 0.25}

    def load(self, sentences: Sequence[Sentence]) -> None:
        """In a corpus that annotates features, `_` on a tagged word says that it has none."""
        if any(map(self.annotates, sentences)):
            tagged = any(map(UPOS.annotates, sentences))
            for word in (word for sentence in sentences for word in sentence.words):
                if word.feats is None and (word.upos is not None or not tagged):
                    word.feats = NO_LABEL

    def table_shapes(self, hidden_size: int) -> dict[str, tuple[int, ...]]:
        return {"features": (len(_single_features(self.labels)), hidden_size)}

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
