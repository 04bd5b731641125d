"""Which segmenter a run keeps: a new one, or that of the model it continues."""

import logging
from typing import Any

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.io import saved
from joint_parser.model.io.locate import locate
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.text.detokenize import paragraphs
from joint_parser.text.segmenter import Segmenter
from joint_parser.text.tokenize import from_text
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.segmenter.trainer import train_segmenter
from joint_parser.transitions.configuration import Array

logger = logging.getLogger(__name__)


def choose_segmenter(
    recipe: Recipe, corpora: Corpora, earlier: saved.SavedModel | None
) -> tuple[dict[str, Array], Any]:
    """Its arrays and its notes. A small corpus in a known language teaches less than it knew."""
    if recipe.segmenter.model:
        return saved.SavedModel(locate(recipe.segmenter.model)).tensors(saved.SEGMENTER)
    passes = None if recipe.segmenter.epochs == "auto" else recipe.segmenter.epochs
    if earlier is not None and passes == 0:
        return earlier.tensors(saved.SEGMENTER)
    arrays, settings = train_segmenter(corpora.gold, passes, recipe.seed, corpora.text)
    if earlier is not None:
        old, new = (
            _selection_score(s, corpora.dev)
            for s in (earlier.segmenter(), Segmenter(arrays, settings))
        )
        if old >= new:
            logger.info("Keeping the segmenter of %s, which does better on dev", recipe.from_model)
            return earlier.tensors(saved.SEGMENTER)
    return arrays, settings.model_dump()


def _selection_score(segmenter: Segmenter, dev: list[Sentence]) -> float:
    found = [s for text, _ in paragraphs(dev) for s in from_text([text], segmenter)]
    scores = Evaluation(dev, found).scores
    return scores["Words"].f1 + 0.1 * scores["Sentences"].f1
