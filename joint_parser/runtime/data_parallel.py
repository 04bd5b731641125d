"""Parsing in several processes. The main one hands out the sentences, and parses its part too."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from joint_parser.corpus.sentence import Sentence
from joint_parser.distributed import ProcessGroup
from joint_parser.errors import JointParserError
from joint_parser.runtime.pipeline import WINDOW, take_window

_WINDOWS = 3  # for each process at a time


class Annotator(Protocol):
    """What the commands ask of a `Parser`."""

    @property
    def folder(self) -> Path: ...

    def segment(
        self, text: str | Iterable[str], *, lines: bool = ..., source: str = ...
    ) -> Iterator[Sentence]: ...

    def annotate(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]: ...


class DataParallel:
    """An order is a model's name, or sentences to parse with the last one named."""

    def __init__(self, group: ProcessGroup, load: Callable[[str], Annotator]) -> None:
        self._group, self._load = group, load

    def follow(self) -> None:
        """What the other processes do, until the main one sends None."""
        while (order := self._group.broadcast(None)) is not None:
            with suppress(JointParserError, OSError):  # the main process reports it
                self._obey(order)

    def _obey(self, order: str | list[Sentence]) -> list[list[Sentence]]:
        def work() -> list[Sentence]:
            if isinstance(order, str):
                self._parser = self._load(order)
                return []
            return list(self._parser.annotate(order[self._group.rank :: self._group.size]))

        return self._group.gather(work)

    def load(self, model: str) -> Annotator:
        self._obey(self._group.broadcast(model))
        return self

    @property
    def folder(self) -> Path:
        return self._parser.folder

    def segment(
        self, text: str | Iterable[str], *, lines: bool = False, source: str = ""
    ) -> Iterator[Sentence]:
        return self._parser.segment(text, lines=lines, source=source)

    def annotate(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        sentences, size = iter(sentences), self._group.size
        while window := take_window(sentences, lambda s: [s], _WINDOWS * WINDOW * size):
            for rank, part in enumerate(self._obey(self._group.broadcast(window))):
                window[rank::size] = part
            yield from window
