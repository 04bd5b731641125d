"""XPOS: the treebank's own tag set."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from pydantic import TypeAdapter

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.search.validity import Table, as_table, forbidden
from joint_parser.tasks.base import Outputs, TaskSpec
from joint_parser.tasks.tag import TagTask
from joint_parser.tasks.transition import UPOS


class TreebankTagsTask(TagTask):
    name, description, title = "xpos", "XPOS", UPOS.title
    spec = TaskSpec(type="tag", column="XPOS", blank="unknown")
    is_extra = False
    weight = 0.5
    measures = {"XPOS": 0.1}

    _allowed: dict[str | None, dict[str | None, int]] = {}  # by UPOS, the labels and their ids

    def learn_statistics(self, sentences: Sequence[Sentence], earlier: Any) -> Any:
        words = (word for sentence in sentences for word in sentence.words)
        return as_table(
            Counter((w.upos, w.xpos) for w in words if w.upos and w.xpos), earlier or {}
        )

    def use(self, statistics: Any, dictionary: Dictionary) -> None:
        table = TypeAdapter(Table).validate_python(statistics)
        self._allowed = {
            tag: {label: id_ for id_, label in enumerate(self.labels) if not row[id_]}
            for tag, row in zip(table, forbidden(table, list(table), self.labels), strict=True)
        }

    def revise(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> None:
        """Take the best label that goes with the word's UPOS."""
        for at, word in enumerate(word for sentence in sentences for word in sentence.words):
            if (allowed := self._allowed.get(word.upos)) and word.xpos not in allowed:
                word.xpos = list(allowed)[outputs.logits[at, list(allowed.values())].argmax()]
