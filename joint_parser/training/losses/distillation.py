"""Distillation: a trained model fills gaps in the data, and gives the student its own scores."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import Vocabulary
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.loading import load_runtime
from joint_parser.training.data.merge import FIELDS, fill, has
from joint_parser.training.recipe.schema import Recipe
from joint_parser.transitions.configuration import Array

logger = logging.getLogger(__name__)


class SoftTargets(NamedTuple):
    """Probabilities for each word of a batch, over the student's labels. All 0 teaches nothing."""

    tags: Array
    xpos: Array
    feats: Array
    relations: Array  # of the arc to the word's given head
    heads: Array  # [sentences, dependent, head]


class Teacher:
    def __init__(self, name: str, recipe: Recipe, device: str) -> None:
        self.weight, self.temperature = recipe.teacher.weight, recipe.teacher.temperature
        self._model = model = SavedModel(locate(name))
        self._pipeline = load_runtime(model, "auto", device, None).pipeline
        self._tasks = [task for task in model.config.tasks if getattr(recipe.weights, task)]
        self.credits = [*model.config.data, *model.config.inherited]

    def complete(self, sentences: Sequence[Sentence]) -> None:
        """Give the sentences the annotation that they lack altogether."""
        derived = self._model.config.expression_relations is not None  # they follow from the tree
        tasks = [task for task in self._tasks if not (derived and task == "expressions")]
        lacking = [(s, [t for t in tasks if not has(s, FIELDS[t][0])]) for s in sentences]
        lacking = [(sentence, missing) for sentence, missing in lacking if missing]
        logger.info("The teacher completes %s sentences", f"{len(lacking):,}")
        parsed = self._pipeline.analyse(sentence.copy() for sentence, _ in lacking)
        for (sentence, missing), own in zip(lacking, parsed, strict=True):
            for word in own.words:
                word.feats = word.feats or "_"
            fill(sentence, own, missing)

    def soft_targets(
        self, forms: list[list[str]], heads: list[list[int]], student: Vocabulary
    ) -> SoftTargets:
        scorer = self._pipeline.scorer(forms, arc_sharpness=1 / self.temperature)
        own, words, given = self._model.vocabulary, scorer.words, np.concatenate(heads)
        rows = np.repeat(np.arange(len(heads)), list(map(len, heads)))
        relations = scorer.relations(
            rows, given.clip(0), np.arange(len(rows)) - scorer.offsets[rows]
        )

        def soft(task: str, scores: Array, names: list[str], wanted: list[str]) -> Array:
            probabilities = np.zeros((len(scores), len(wanted)), np.float32)
            ids = {name: i for i, name in enumerate(names) if task in self._tasks}
            if shared := [(i, ids[name]) for i, name in enumerate(wanted) if name in ids]:
                ours, theirs = np.array(shared).T
                scores = scores[:, theirs] / np.float32(self.temperature)
                odds = np.exp((scores - scores.max(1, keepdims=True)).clip(-30))
                probabilities[:, ours] = odds / odds.sum(1, keepdims=True)
            return probabilities

        return SoftTargets(
            soft("upos", words.tags, own.labels.tags, student.labels.tags),
            soft("xpos", words.xpos, own.xpos, student.xpos),
            soft("feats", words.feats, own.feats, student.feats),
            soft("tree", relations, own.labels.relations, student.labels.relations)
            * (given >= 0)[:, None],
            scorer.arcs * ("tree" in self._tasks),
        )
