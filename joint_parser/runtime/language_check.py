"""Saying once that a text is plainly not in the model's language."""

import logging
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from joint_parser.corpus.sentence import Sentence
from joint_parser.model.io.locate import bundled_names
from joint_parser.model.io.saved import SavedModel
from joint_parser.segmenter.monolingual import Segmenting

logger = logging.getLogger(__name__)

Item = TypeVar("Item")
MULTILINGUAL = "multi"
_STRETCH, _EVERY = 300, 5000  # words that are judged together, and from one stretch to the next


class LanguageCheck:
    def __init__(self, model: SavedModel, segmenter: Callable[[], Segmenting]) -> None:
        self._model, self._segmenter, self._said = model, segmenter, False

    def watching(
        self, items: Iterable[Item], sentences_of: Callable[[Item], list[Sentence]]
    ) -> Iterator[Item]:
        stretch: list[str] = []
        skipped, first = 0, True
        for item in items:
            for sentence in () if self._said else sentences_of(item):
                if skipped > 0:
                    skipped -= len(sentence.words)
                    continue
                stretch += [word.form for word in sentence.words]
                # With several languages, a stretch must not mix them.
                if len(stretch) >= _STRETCH or (sentence.language and len(stretch) > _STRETCH // 5):
                    self._judge(stretch)
                    stretch, skipped, first = [], _EVERY, False
            yield item
        if first:
            self._judge(stretch)

    def _judge(self, forms: list[str]) -> None:
        if self._said or not forms or not self._segmenter().is_foreign(forms):
            return
        self._said, model = True, self._model
        if model.vocabulary.languages:
            logger.warning(
                "the text seems to be in none of the model's languages, and will be parsed less "
                "well; `joint-parser train multilingual --from` this model learns a new one"
            )
            return
        own = ", ".join(dict.fromkeys(c.language for c in model.config.data if c.language))
        remedy = f"try -m {MULTILINGUAL}" if MULTILINGUAL in bundled_names() else "train one for it"
        name = f" ({own})" if own else ""
        logger.warning("the text does not seem to be in the model's language%s; %s", name, remedy)
