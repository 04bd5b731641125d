"""Parsing in several processes. The main one hands out the sentences, and parses its part too."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from joint_parser.corpus.sentence import Sentence
from joint_parser.distributed import ProcessGroup
from joint_parser.documents.inputs import Segment
from joint_parser.errors import JointParserError
from joint_parser.runtime.pipeline import WINDOW, take_window

_WINDOWS = 3  # for each process at a time


class Annotator(Protocol):
    """What the commands ask of a `Parser`."""

    @property
    def folder(self) -> Path: ...

    @property
    def segment(self) -> Segment: ...

    def annotate(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]: ...

    def lexicon_entries(self, language: str | None = None) -> list[dict[str, Any]]: ...


Load = Callable[[str, tuple[str, ...]], Annotator]  # a model, with further optional tasks


class DataParallel:
    """An order is what to load, or sentences to parse with what was loaded last."""

    def __init__(self, group: ProcessGroup, load: Load) -> None:
        self._group, self._load = group, load

    def follow(self) -> None:
        """What the other processes do, until the main one sends None."""
        while (order := self._group.broadcast(None)) is not None:
            with suppress(JointParserError, OSError):  # the main process reports it
                self._obey(order)

    def _obey(self, order: tuple[str, tuple[str, ...]] | list[Sentence]) -> list[list[Sentence]]:
        def work() -> list[Sentence]:
            if isinstance(order, tuple):
                self._parser = self._load(*order)
                return []
            return list(self._parser.annotate(order[self._group.rank :: self._group.size]))

        return self._group.gather(work)

    def load(self, model: str, tasks: tuple[str, ...]) -> Annotator:
        self._obey(self._group.broadcast((model, tasks)))
        return self

    @property
    def folder(self) -> Path:
        return self._parser.folder

    @property
    def segment(self) -> Segment:
        return self._parser.segment

    def lexicon_entries(self, language: str | None = None) -> list[dict[str, Any]]:
        return self._parser.lexicon_entries(language)

    def annotate(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        sentences, size = iter(sentences), self._group.size
        while window := take_window(sentences, lambda s: [s], _WINDOWS * WINDOW * size):
            for rank, part in enumerate(self._obey(self._group.broadcast(window))):
                window[rank::size] = part
            yield from window
