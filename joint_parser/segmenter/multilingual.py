"""A segmenter for several languages. They share the networks, and each has its own tables."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from joint_parser.arrays import Array
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.segmenter.convolutions import Layers
from joint_parser.segmenter.identification import Identifier, is_chinese
from joint_parser.segmenter.languages import conventions, mended, with_abbreviations
from joint_parser.segmenter.monolingual import Segmenter, Segmenting, Settings, Span

PROFILE = "profile"
_MARGIN = 8.0  # nats by which a sentence must favour another language than its paragraph's


class SharedSettings(BaseModel):
    languages: dict[str, Settings] = Field(min_length=1)
    tags: list[str]  # as the word counts number them


def arrays_of(arrays: Mapping[str, Array], language: str | None) -> dict[str, Array]:
    """The shared ones, and the language's own. Those are saved as LANGUAGE/NAME."""
    named = ((*name.rpartition("/")[::2], array) for name, array in arrays.items())
    return {name: array for owner, name, array in named if owner in ("", language)}


def open_segmenter(
    arrays: dict[str, Array],
    notes: Any,
    layers: Mapping[str, Layers] | None = None,
    dictionary: Dictionary | None = None,
) -> Segmenting:
    if isinstance(notes, dict) and "languages" in notes:
        return Segmenters(arrays, SharedSettings.model_validate(notes), layers)
    return Segmenter(arrays, Settings.model_validate(notes), layers, dictionary)


class Segmenters:
    def __init__(
        self,
        arrays: dict[str, Array],
        settings: SharedSettings,
        layers: Mapping[str, Layers] | None,
    ) -> None:
        self._settings, self._layers = settings.languages, layers
        self._arrays = {
            n: a.astype(np.float32) if n.endswith("table") else a for n, a in arrays.items()
        }
        self._languages = list(settings.languages)
        self._identify = Identifier([arrays[f"{name}/{PROFILE}"] for name in self._languages])
        self._opened: dict[str, Segmenter] = {}

    def _of(self, language: str) -> Segmenter:
        if language not in self._opened:
            own = arrays_of(self._arrays, language)
            settings = with_abbreviations(self._settings[language], language)
            odds = conventions(language).get("word_end_odds")
            self._opened[language] = Segmenter(own, settings, self._layers, word_end_odds=odds)
        return self._opened[language]

    def _tokens(
        self, language: str, text: str, joined_lines: Sequence[int], column: int = 0
    ) -> list[Span]:
        return mended(self._of(language).tokens(text, joined_lines, column), text, language)

    def language_of(self, text: str) -> str:
        if "zh" in self._settings and is_chinese(text):
            return "zh"
        return self._languages[int(self._identify(text).argmax())]

    def is_foreign(self, forms: Sequence[str]) -> bool:
        """A small treebank knows few words of a richly inflected language, so spelling counts."""
        text = " ".join(forms)
        return self._of(self.language_of(text)).is_foreign(forms) and not self._identify.fits(text)

    def is_one_word(self, first: str, second: str) -> bool:
        return self._of(self.language_of(first + second)).is_one_word(first, second)

    def tokens(self, text: str, joined_lines: Sequence[int] = (), column: int = 0) -> list[Span]:
        """In the paragraph's language; and anew for the sentences that are plainly in another."""
        main = self.language_of(text)
        found = _sentences(self._tokens(main, text, joined_lines, column))

        def language_of(spans: list[Span]) -> str:
            scores = self._identify(text[spans[0].start : spans[-1].end])
            scores[self._languages.index(main)] += _MARGIN
            return self._languages[int(scores.argmax())]

        result: list[Span] = []
        for language, run in groupby(found, language_of):
            spans, start = [span for sentence in run for span in sentence], 0
            if language != main:
                start, last = spans[0].start, spans[-1]
                lines = [at - start for at in joined_lines if start < at < last.end]
                spans = self._tokens(language, text[start : last.end], lines)
                spans[-1] = spans[-1]._replace(final=last.final)
            result += [
                Span(start + a, start + b, tuple(start + at for at in cuts), words, final, language)
                for a, b, cuts, words, final, _ in spans
            ]
        return result


def _sentences(spans: list[Span]) -> Iterator[list[Span]]:
    start = 0
    for stop, span in enumerate(spans, 1):
        if span.final > 0 or stop == len(spans):
            yield spans[start:stop]
            start = stop
