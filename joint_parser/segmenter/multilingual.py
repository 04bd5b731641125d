"""A segmenter for several languages. They share the networks, and each has its own tables."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from itertools import groupby
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, Field, model_validator

from joint_parser.arrays import Array
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.segmenter.convolutions import Layers
from joint_parser.segmenter.identification import Identifier
from joint_parser.segmenter.monolingual import Segmenter, Segmenting, Span
from joint_parser.segmenter.settings import Settings

PROFILE = "profile"


class SharedSettings(BaseModel):
    languages: dict[str, Settings] = Field(min_length=1)
    tags: list[str]  # as the word counts number them

    @model_validator(mode="after")
    def _name_languages(self) -> Self:
        for code, own in self.languages.items():
            own.language = code
        return self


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
        self._identify = Identifier({code: arrays[f"{code}/{PROFILE}"] for code in self._settings})
        self._opened: dict[str, Segmenter] = {}
        self._given: str | None = None

    def speaking(self, language: str | None) -> "Segmenters":
        other = copy(self)
        other._given = language
        return other

    def _of(self, language: str, text: str) -> Segmenter:
        """A language that it lacks has the tables of the nearest."""
        if language not in self._settings:
            language = self._identify.nearest(text)
        if language not in self._opened:
            own = arrays_of(self._arrays, language)
            self._opened[language] = Segmenter(own, self._settings[language], self._layers)
        return self._opened[language]

    def language_of(self, text: str, before: str | None = None, after: str = "") -> str:
        return self._given or self._identify(text, before, after)

    def is_foreign(self, forms: Sequence[str]) -> bool:
        """Its sentences say so by their language."""
        return False

    def is_one_word(self, first: str, second: str) -> bool:
        whole = first + second
        return self._of(self.language_of(whole), whole).is_one_word(first, second)

    def tokens(
        self,
        text: str,
        joined_lines: Sequence[int] = (),
        column: int = 0,
        language: str | None = None,
    ) -> list[Span]:
        """In the paragraph's language; and anew for the sentences that are plainly in another."""
        main = language or self.language_of(text)
        found = list(_sentences(self._of(main, text).tokens(text, joined_lines, column)))

        def language_of(spans: list[Span]) -> str:
            if self._given or len(found) == 1:
                return main
            return self._identify(text[spans[0].start : spans[-1].end], main)

        result: list[Span] = []
        for own, run in groupby(found, language_of):
            spans, start = [span for sentence in run for span in sentence], 0
            if own != main:
                start, last = spans[0].start, spans[-1]
                lines = [at - start for at in joined_lines if start < at < last.end]
                spans = self._of(own, part := text[start : last.end]).tokens(part, lines)
                spans[-1] = spans[-1]._replace(final=last.final)
            result += [
                Span(start + a, start + b, tuple(start + at for at in cuts), words, final, own)
                for a, b, cuts, words, final, _ in spans
            ]
        return result


def _sentences(spans: list[Span]) -> Iterator[list[Span]]:
    start = 0
    for stop, span in enumerate(spans, 1):
        if span.final > 0 or stop == len(spans):
            yield spans[start:stop]
            start = stop
