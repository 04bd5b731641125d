"""The language that a user gives, and saying once that a text is plainly not in the model's."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import JointParserError
from joint_parser.language_codes import code_of, name_of
from joint_parser.model.io.saved import SavedModel
from joint_parser.segmenter.monolingual import Segmenting

logger = logging.getLogger(__name__)

Item = TypeVar("Item")
STRETCH, _EVERY = 300, 5000  # words that are judged together, and from one stretch to the next


def checked_language(model: SavedModel, given: str) -> str:
    """A model of several languages takes any, as it can parse one that it has not learned."""
    known = model.languages
    if not isinstance(given, str) or (code := code_of(given, known)) is None:
        raise JointParserError(f"no language {given!r}; give an ISO 639 code, such as de")
    if known and code not in known and not model.vocabulary.languages:
        raise JointParserError(f"the model is for {', '.join(known)}, not {code}; try -m multi")
    return code


class LanguageCheck:
    def __init__(self, model: SavedModel, segmenter: Callable[[], Segmenting]) -> None:
        self._model, self._segmenter, self._said = model, segmenter, False

    def notice(self, sentences: Sequence[Sentence]) -> str | None:
        if learned := self._model.vocabulary.languages:
            codes = (own.language for own in sentences if own.language not in learned)
            if code := next(filter(None, codes), None):
                return (
                    f"the text seems to be in {name_of(code)}, which the model has not learned and "
                    "will parse less well; `joint-parser train multilingual --from` it learns that"
                )
        elif self._segmenter().is_foreign([w.form for own in sentences for w in own.words]):
            own = f" ({', '.join(self._model.languages)})" if self._model.languages else ""
            return f"the text does not seem to be in the model's language{own}; try -m multi"
        return None

    def watching(
        self, items: Iterable[Item], sentences_of: Callable[[Item], list[Sentence]]
    ) -> Iterator[Item]:
        stretch: list[Sentence] = []
        words, first = 0, True
        # Where sentences have their language already, looking at all of them costs nothing.
        size, skipped = (1, 0) if self._model.vocabulary.languages else (STRETCH, _EVERY)
        for item in items:
            for sentence in () if self._said else sentences_of(item):
                if (words := words + len(sentence.words)) > 0:
                    stretch.append(sentence)
                if words >= size:
                    self._judge(stretch)
                    stretch, words, first = [], -skipped, False
            yield item
        if first:
            self._judge(stretch)

    def _judge(self, sentences: list[Sentence]) -> None:
        if sentences and not self._said and (notice := self.notice(sentences)):
            self._said = True
            logger.warning("%s", notice)
