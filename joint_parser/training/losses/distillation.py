"""Distillation (Hinton et al. 2015): the student learns a teacher's probabilities beside the gold.

The teacher also fills in the tasks that a sentence lacks, and labels text.
"""

import hashlib
import json
import logging
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import Vocabulary
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.loading import load_runtime
from joint_parser.runtime.neural_pipeline import NeuralPipeline
from joint_parser.search.options import Options
from joint_parser.segmenter.tokenize import from_text
from joint_parser.tasks import annotations, counterpart, extra_only
from joint_parser.tasks.base import NO_LABEL, Annotation, Task
from joint_parser.tasks.tag import soften
from joint_parser.tasks.transition import EXPRESSIONS, TREE, UPOS
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.labelled_text import GRAPH_EVERY
from joint_parser.training.data.lexicons import learn_entries
from joint_parser.training.recipe.schema import Recipe

logger = logging.getLogger(__name__)


_LONGEST = 70  # words; beyond that, the segmenter has often missed an end


class SoftTargets(NamedTuple):
    """Probabilities for each word of a batch, over the student's labels."""

    tags: Array | None = None
    relations: Array | None = None  # of the arc to the word's given head
    heads: Array | None = None  # [sentences, dependent, head]
    tasks: Mapping[str, Array | None] = {}


class Teacher:
    def __init__(self, name: str, recipe: Recipe, corpora: Corpora, device: str) -> None:
        self.temperature, self._confidence = recipe.teacher.temperature, recipe.teacher.confidence
        self._model = model = SavedModel(locate(name))
        _ = model.config.pretrained  # a linear model has too little to teach
        rows = corpora.lexicon if model.config.sizes.match else None
        if rows:  # a bundled model keeps only the entries that it met
            own = model.vocabulary
            earlier = own.entries.model_copy(update={"language": model.config.language})
            given = rows, own, model.segmenter(), earlier
            own.entries = learn_entries(lambda: corpora.train, *given, bundled=False)
        self._runtime = load_runtime(model, "auto", device, None)
        self.credits = [*model.config.data, *model.config.inherited]
        shared = [task for task in recipe.tasks if counterpart(task, model.tasks)]
        self._tasks = {
            task.name: task
            for task in annotations(shared)
            if task.name in model.config.tasks and recipe.weights[task.name]
        }

        extra = tuple(task.name for task in extra_only(shared) if task.name in self._tasks)
        self._options = Options(tasks=extra)
        self._pipeline = cast(NeuralPipeline, self._runtime.pipeline).with_options(
            self._options, None
        )
        evidence = json.dumps([model.digest(), sorted(extra), [row[:3] for row in rows or ()]])
        evidence += " with confidence" * self._confidence
        self.digest = hashlib.sha256(evidence.encode()).hexdigest()

    @property
    def tasks(self) -> list[str]:
        """Those of the student that it can label. Derived expressions follow from the tree."""
        derived = self._model.config.expression_relations is not None
        return [name for name in self._tasks if not (derived and name == EXPRESSIONS.name)]

    def label(self, paragraphs: Iterable[str]) -> list[Sentence]:
        """Each distinct sentence, but for the very long."""
        segmenter = self._runtime.segmenter()
        found = (s for text in paragraphs for s in from_text([text], segmenter))
        distinct = {s.text: s for s in found if len(s.words) <= _LONGEST}
        sentences = list(distinct.values())
        options = replace(self._options, confidence=self._confidence)
        per_word = [t.name for t in self._model.tasks if t.per_word and t.name in options.tasks]
        others = [sentence for at, sentence in enumerate(sentences) if at % GRAPH_EVERY]
        for own, part in (
            (options, sentences[::GRAPH_EVERY]),
            (replace(options, tasks=tuple(per_word)), others),
        ):
            deque(self._pipeline.with_options(own, None).analyse(part), 0)
        return sentences

    def complete(self, sentences: Sequence[Sentence]) -> None:
        """Give the sentences the annotation that they lack altogether."""
        tasks = [self._tasks[name] for name in self.tasks]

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
                    blank = None if task.spec.blank == "unknown" and not task.is_extra else NO_LABEL
                    task.assign(own, [value or blank for value in task.values(own)])
                task.fill(sentence, own)
                # Its features may not go with the gold tags, nor its lemmas with the dictionary.
                sentence.counted &= task is EXPRESSIONS or task.name in self._options.tasks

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
