"""The pipeline of a linear model: its tagger, then its scorer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import JointParserError
from joint_parser.linear.model import LEMMAS, LINKS, MOVES, TAGGER, FeatureSets, Parameters
from joint_parser.linear.scorer import Classes, LinearScorer
from joint_parser.linear.tagger import Text, lemma_features, lemma_inputs, tag
from joint_parser.linear.templates import TAG
from joint_parser.linear.weights import Weights
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.io import saved
from joint_parser.model.io.tensors import damaged
from joint_parser.model.shapes import label_spans, task_rows
from joint_parser.runtime.pipeline import Pipeline
from joint_parser.transitions import find_system


class Tagged(NamedTuple):
    tags: Array
    logits: Array
    hidden: Array
    relation: Array  # only graph tasks would read it
    table: Array


class LinearPipeline(Pipeline[bytes, Tagged]):
    batch_size = 2048

    def __init__(
        self,
        config: ModelConfig,
        vocabulary: Vocabulary,
        features: FeatureSets,
        parameters: Parameters,
        workers: int = 1,
    ) -> None:
        super().__init__(
            config, vocabulary, {"edits": parameters.edits.astype(np.float32)}, workers
        )
        self._features, self._gates = features, parameters.gates
        self._tagger, self._parser = Weights.of(parameters.tagger), Weights.of(parameters.parser)
        self._cases = parameters.cases.astype(np.float32)
        self._case_rows = task_rows(vocabulary)[vocabulary.lemma_task.name]
        self._spans = label_spans(vocabulary)
        self._classes = Classes.of(find_system(config.system, config.root), vocabulary.labels)

    @classmethod
    def load(cls, model: saved.SavedModel, workers: int) -> "LinearPipeline":
        config, vocabulary = model.config, model.vocabulary
        arrays, notes = model.tensors(saved.WEIGHTS)
        classes = Classes.of(find_system(config.system, config.root), vocabulary.labels)
        try:
            features = FeatureSets(notes["templates"], notes["seen_tags"])
            edits = len(vocabulary.lemma_task.labels)
            parameters = Parameters.of(arrays, label_spans(vocabulary), classes, edits)
        except (JointParserError, KeyError, TypeError, ValueError) as error:
            raise damaged(model.folder / saved.WEIGHTS, error) from error
        return cls(config, vocabulary, features, parameters, workers)

    def _describe(self, words: list[str], language: str | None) -> tuple[bytes, int]:
        return self._features.words.rows(words), len(words)

    def _score_words(self, sentences: Sequence[Sentence], forms: list[bytes]) -> Tagged:
        features, labels = self._features, self._vocabulary.labels
        text = Text.of(np.array([len(s.words) for s in sentences]), features.words.table(forms))
        if "upos" in self._options.keep:  # the templates then read the given tags
            given = [labels.ids[0].get(word.upos, NONE) for s in sentences for word in s.words]
            text.table[:, TAG] = given
        every = tag(features.extractor(TAGGER), self._tagger, self._spans, text)
        tags, logits = every[:, : len(labels.tags)].copy(), every[:, len(labels.tags) :]
        found = lemma_features(features.extractor(LEMMAS), text)
        hidden, logits[:, self._case_rows] = lemma_inputs(found, self._cases)
        return Tagged(tags, logits, hidden, hidden[:, :0], text.table)

    def _scorer(
        self,
        sentences: Sequence[Sentence],
        words: Tagged,
        lengths: Array,
        evidence: Array,
    ) -> LinearScorer:
        extractors = self._features.extractor(MOVES), self._features.extractor(LINKS)
        own = self._parser, self._classes, self._gates, extractors
        return LinearScorer.of(*own, words.table, words.tags, lengths, evidence)
