"""Which segmenter a run keeps: a new one, or that of the model it continues."""

import logging
from typing import Any

from joint_parser.arrays import Array
from joint_parser.corpus.detokenize import paragraphs
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.io import saved
from joint_parser.model.io.locate import locate
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.segmenter.languages import with_abbreviations
from joint_parser.segmenter.monolingual import Segmenting
from joint_parser.segmenter.multilingual import SharedSettings, arrays_of, open_segmenter
from joint_parser.segmenter.tokenize import from_text
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.segmenter.trainer import (
    saved_as,
    tables_for,
    train_segmenter,
    train_shared,
)

logger = logging.getLogger(__name__)


Saved = tuple[dict[str, Array], Any]  # arrays and notes


def choose_segmenter(recipe: Recipe, corpora: Corpora, earlier: saved.SavedModel | None) -> Saved:
    """A small corpus in a known language teaches less than the earlier model knew."""
    if recipe.segmenter.model:
        return saved.SavedModel(locate(recipe.segmenter.model)).tensors(saved.SEGMENTER)
    passes = None if recipe.segmenter.epochs == "auto" else recipe.segmenter.epochs
    old = earlier.tensors(saved.SEGMENTER) if earlier else None
    shared = SharedSettings.model_validate(old[1]) if old and "languages" in old[1] else None
    if recipe.by_language:
        languages = {code: own.gold for code, own in corpora.by_language().items()}
        if old and shared:
            return _extended(old[0], shared, languages)
        arrays, several = train_shared(languages, passes or None, recipe.seed)
        return arrays, several.model_dump()
    candidates = _narrowed(old[0], shared, corpora) if old and shared else [old] if old else []
    if passes != 0:
        arrays, settings = train_segmenter(corpora.gold, passes, recipe.seed, corpora.text)
        candidates.append((arrays, settings.model_dump()))
    if len(candidates) == 1:
        return candidates[0]
    best = max(candidates, key=lambda own: _selection_score(open_segmenter(*own), corpora.dev))
    if passes != 0 and best is not candidates[-1]:
        logger.info("Keeping the segmenter of %s, which does better on dev", recipe.from_model)
    return best


def _narrowed(arrays: dict[str, Array], shared: SharedSettings, corpora: Corpora) -> list[Saved]:
    """The shared networks for one language: with its known tables, and with the new data's."""
    code, found = corpora.language, []
    if code in shared.languages:
        known = with_abbreviations(shared.languages[code], code)
        found.append((arrays_of(arrays, code), known.model_dump()))
    tables, settings = tables_for(corpora.gold, corpora.text, shared.tags)
    return [*found, (arrays_of(arrays, code) | tables, settings.model_dump())]


def _extended(
    arrays: dict[str, Array], shared: SharedSettings, languages: dict[str, list[Sentence]]
) -> Saved:
    for code in (code for code in languages if code not in shared.languages):
        tables, shared.languages[code] = tables_for(languages[code], (), shared.tags)
        arrays |= saved_as(code, tables, languages[code])
    return arrays, shared.model_dump()


def _selection_score(segmenter: Segmenting, dev: list[Sentence]) -> float:
    found = [s for text, _ in paragraphs(dev) for s in from_text([text], segmenter)]
    scores = Evaluation(dev, found).scores
    return scores["Words"].f1 + 0.1 * scores["Sentences"].f1
