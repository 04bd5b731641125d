"""From words to a full analysis: vectors, morphology, then the transitions."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.inputs import Featuriser, Form
from joint_parser.model.lexicon import Lexicon
from joint_parser.runtime.backend import Backend, WordArrays, batches
from joint_parser.runtime.scorer import DecoderWeights, WordScorer, best_edits
from joint_parser.search.greedy import greedy
from joint_parser.transitions import SYSTEMS
from joint_parser.transitions.configuration import NONE, Array, Configurations

BATCH_PIECES = 2048


class Analyser:
    def __init__(
        self,
        config: ModelConfig,
        vocabulary: Vocabulary,
        weights: dict[str, Array],
        featuriser: Featuriser,
        backend: Backend,
    ) -> None:
        self._config, self._vocabulary = config, vocabulary
        self._featuriser, self._backend = featuriser, backend
        self._weights = DecoderWeights(weights, vocabulary.labels)
        self._lexicon = Lexicon(vocabulary.lexicon)

    def analyse(self, sentences: Sequence[Sentence], batch_pieces: int = BATCH_PIECES) -> None:
        """Overwrite the sentences' annotation. Only their forms are read."""
        forms = [self._featuriser.forms([word.form for word in s.words]) for s in sentences]
        widths = [self._featuriser.width(sentence) for sentence in forms]
        order = sorted(range(len(widths)), key=widths.__getitem__)
        for batch in batches(order, widths, batch_pieces):
            self._analyse_batch([sentences[i] for i in batch], [forms[i] for i in batch])

    def _analyse_batch(self, sentences: list[Sentence], forms: list[list[Form]]) -> None:
        config = self._config
        arrays = self._backend(forms)
        self._add_morphology(sentences, list(chain.from_iterable(forms)), arrays)
        lengths = [len(sentence.words) for sentence in sentences]
        evidence = self._lexicon.evidence(sentences)
        scorer = WordScorer(
            self._weights, arrays, np.array(lengths), evidence, config.expression_bias
        )
        batch = Configurations.initial(lengths, config.limits)
        greedy(SYSTEMS[config.system], batch, scorer)
        self._vocabulary.labels.annotate(sentences, batch)
        # What the training data did not teach stays unknown.
        for task, fields in (("tree", ("head", "deprel")), ("expressions", ("mwe",))):
            if task not in config.tasks:
                for word in chain.from_iterable(sentence.words for sentence in sentences):
                    for name in fields:
                        setattr(word, name, None)

    def _add_morphology(
        self, sentences: list[Sentence], forms: list[Form], arrays: WordArrays
    ) -> None:
        vocabulary = self._vocabulary
        fitting = [form.edits for form in forms]
        edits = best_edits(
            arrays.morphology,
            self._weights.edits,
            np.concatenate(fitting),
            np.array([len(ids) for ids in fitting]),
        )
        for word, form, xpos, feats, edit, case in zip(
            chain.from_iterable(sentence.words for sentence in sentences),
            forms,
            _best(arrays.xpos, vocabulary.xpos),
            _best(arrays.feats, vocabulary.feats),
            edits.tolist(),
            arrays.cases.argmax(1).tolist(),
            strict=True,
        ):
            word.xpos, word.feats = xpos, None if feats == "_" else feats
            word.lemma = None
            if edit != NONE:
                word.lemma = vocabulary.edits[edit].apply(form.plain, case).strip() or form.plain


def _best(scores: Array, labels: list[str]) -> Sequence[str | None]:
    return [labels[i] for i in scores.argmax(1).tolist()] if labels else [None] * len(scores)
