"""Distillation (Hinton et al. 2015): the student learns a teacher's probabilities beside the gold.

The teacher also fills in the tasks that a sentence lacks.
"""

import logging
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import Vocabulary
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.loading import load_runtime
from joint_parser.tasks import annotations, counterpart
from joint_parser.tasks.base import NO_LABEL, Annotation, Task
from joint_parser.tasks.tag import soften
from joint_parser.tasks.transition import EXPRESSIONS, TREE, UPOS
from joint_parser.training.recipe.schema import Recipe
from joint_parser.transitions.configuration import Array

logger = logging.getLogger(__name__)


class SoftTargets(NamedTuple):
    """Probabilities for each word of a batch, over the student's labels."""

    tags: Array | None = None
    relations: Array | None = None  # of the arc to the word's given head
    heads: Array | None = None  # [sentences, dependent, head]
    tasks: Mapping[str, Array | None] = {}


class Teacher:
    def __init__(self, name: str, recipe: Recipe, device: str) -> None:
        self.temperature = recipe.teacher.temperature
        self._model = model = SavedModel(locate(name))
        self._pipeline = load_runtime(model, "auto", device, None).pipeline
        self.credits = [*model.config.data, *model.config.inherited]
        own = [task for task in recipe.tasks if counterpart(task, model.tasks)]
        self._tasks = {
            task.name: task
            for task in annotations(own)
            if task.name in model.config.tasks and recipe.weights[task.name]
        }

    def complete(self, sentences: Sequence[Sentence]) -> None:
        """Give the sentences the annotation that they lack altogether."""
        derived = self._model.config.expression_relations is not None  # they follow from the tree
        tasks = [task for task in self._tasks.values() if not (derived and task is EXPRESSIONS)]

        def lacks(sentence: Sentence, task: Annotation) -> bool:
            return not (
                task.annotates(sentence) or (task is EXPRESSIONS and sentence.non_expressions)
            )

        lacking = [(s, [task for task in tasks if lacks(s, task)]) for s in sentences]
        lacking = [(sentence, missing) for sentence, missing in lacking if missing]
        logger.info("The teacher completes %s sentences", f"{len(lacking):,}")
        parsed = self._pipeline.analyse(sentence.copy() for sentence, _ in lacking)
        for (sentence, missing), own in zip(lacking, parsed, strict=True):
            for task in missing:
                if isinstance(task, Task):
                    task.assign(own, [value or NO_LABEL for value in task.values(own)])
                task.fill(sentence, own)

    def soft_targets(
        self, forms: list[list[str]], heads: list[list[int]], student: Vocabulary
    ) -> SoftTargets:
        heat, labels, given = self.temperature, self._model.vocabulary.labels, np.concatenate(heads)
        scorer = self._pipeline.scorer(forms, arc_sharpness=1 / heat)
        soft = SoftTargets(
            tasks={
                task.name: task.soft_targets(own, self._pipeline.outputs(own, scorer.words), heat)
                for task in student.tasks
                if task.name in self._tasks and (own := counterpart(task, self._model.tasks))
            }
        )
        if UPOS.name in self._tasks:
            tags = soften(scorer.words.tags, labels.tags, student.labels.tags, heat)
            soft = soft._replace(tags=tags)
        if TREE.name in self._tasks:
            rows = np.repeat(np.arange(len(heads)), list(map(len, heads)))
            logits = scorer.relations(
                rows, given.clip(0), np.arange(len(rows)) - scorer.offsets[rows]
            )
            relations = soften(logits, labels.relations, student.labels.relations, heat)
            soft = soft._replace(relations=relations * (given >= 0)[:, None], heads=scorer.arcs)
        return soft
