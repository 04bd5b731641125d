"""Which segmenter a run keeps: a new one, or that of the model it continues."""

import logging
from typing import Any

from joint_parser.arrays import Array
from joint_parser.corpus.detokenize import paragraphs
from joint_parser.corpus.sentence import Sentence
from joint_parser.lemmatizer.dictionaries import DictionarySpec
from joint_parser.model.io import saved
from joint_parser.model.io.locate import locate
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.segmenter.monolingual import Segmenting
from joint_parser.segmenter.multilingual import SharedSettings, arrays_of, open_segmenter
from joint_parser.segmenter.tokenize import from_text
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.segmenter.trainer import (
    Data,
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
        languages = _by_language(corpora)
        if old and shared:
            return _extended(old[0], shared, languages)
        arrays, several = train_shared(languages, passes or None, recipe.seed)
        return arrays, several.model_dump()
    candidates = _narrowed(old[0], shared, corpora) if old and shared else [old] if old else []
    if passes != 0:
        arrays, settings = train_segmenter(_data(corpora), passes, recipe.seed)
        candidates.append((arrays, settings.model_dump()))
    if len(candidates) == 1:
        return candidates[0]
    best = max(candidates, key=lambda own: _selection_score(open_segmenter(*own), corpora.dev))
    if passes != 0 and best is not candidates[-1]:
        logger.info("Keeping the segmenter of %s, which does better on dev", recipe.from_model)
    return best


def _data(corpora: Corpora) -> Data:
    libraries = corpora.dictionary.libraries if corpora.dictionary else []
    text = [paragraph for own in corpora.text.values() for paragraph in own]
    return Data(corpora.segmented, text, corpora.language, libraries)


def _by_language(corpora: Corpora) -> dict[str, Data]:
    groups: dict[str, list[Sentence]] = {}
    for sentence in corpora.segmented:
        groups.setdefault(sentence.language or "", []).append(sentence)
    spec = corpora.dictionary or DictionarySpec()
    return {
        code: Data(own, corpora.text.get(code, ()), code, spec.for_language(code).libraries)
        for code, own in groups.items()
    }


def _narrowed(arrays: dict[str, Array], shared: SharedSettings, corpora: Corpora) -> list[Saved]:
    """The shared networks for one language: with its known tables, and with the new data's."""
    code, found = corpora.language, []
    if code in shared.languages:
        found.append((arrays_of(arrays, code), shared.languages[code].model_dump()))
    tables, settings = tables_for(_data(corpora), shared.tags)
    return [*found, (arrays_of(arrays, code) | tables, settings.model_dump())]


def _extended(
    arrays: dict[str, Array], shared: SharedSettings, languages: dict[str, Data]
) -> Saved:
    for code in (code for code in languages if code not in shared.languages):
        tables, shared.languages[code] = tables_for(languages[code], shared.tags)
        arrays |= saved_as(languages[code], tables)
    return arrays, shared.model_dump()


def _selection_score(segmenter: Segmenting, dev: list[Sentence]) -> float:
    found = [s for text, _ in paragraphs(dev) for s in from_text([text], segmenter)]
    scores = Evaluation(dev, found).scores
    return scores["Words"].f1 + 0.1 * scores["Sentences"].f1
