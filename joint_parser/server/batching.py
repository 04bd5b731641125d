"""Parsing the sentences of concurrent requests together.

Requests take turns, and a long one gets only a slice at a time, so that short ones pass it.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from joint_parser.corpus.sentence import Sentence
from joint_parser.parser import Parser

_SLICE, _ROUND = 250, 600  # words of one request, and of all, that are parsed at once


@dataclass
class Work:
    """All its steps run in a worker's thread."""

    parser: Parser | None  # None leaves the sentences as they are read
    sentences: Iterator[Sentence]
    write: Callable[[Sentence], Any]
    result: Future[list[Any]] = field(default_factory=Future)  # what `write` gave
    written: list[Any] = field(default_factory=list)
    notice: str | None = None  # that it is in a language which the model lacks

    def take(self) -> tuple[list[Sentence], bool]:
        """A slice, and whether it is the last."""
        taken, words = [], 0
        for sentence in self.sentences:
            taken.append(sentence)
            if (words := words + len(sentence.words)) >= _SLICE:
                return taken, False
        return taken, True

    def finish(self, error: Exception | None = None) -> None:
        with suppress(InvalidStateError):  # the client has gone
            self.result.set_exception(error) if error else self.result.set_result(self.written)


class Batcher:
    def __init__(self, workers: int) -> None:
        self._new, self._begun = deque[Work](), deque[Work]()
        self._changed, self._stopping = threading.Condition(), False
        self._threads = [threading.Thread(target=self._serve, daemon=True) for _ in range(workers)]
        for thread in self._threads:
            thread.start()

    def submit(self, work: Work) -> Future[list[Any]]:
        with self._changed:
            self._new.append(work)
            self._changed.notify()
        return work.result

    def stop(self) -> None:
        with self._changed:
            self._stopping = True
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._new or self._begun or self._stopping)
                if self._stopping:
                    return
            self._parse(self._round())

    def _next(self, queue: deque[Work]) -> Work | None:
        with self._changed:
            return queue.popleft() if queue else None

    def _round(self) -> list[tuple[Work, list[Sentence], bool]]:
        """A slice of one long request, and as many new requests as there is room for."""
        slices, words = [], 0
        work = self._next(self._begun) or self._next(self._new)
        while work is not None:
            try:
                if not work.result.cancelled():
                    slices.append((work, *work.take()))
                    words += sum(len(sentence.words) for sentence in slices[-1][1])
            except Exception as error:  # it is the request's to report
                work.finish(error)
            work = self._next(self._new) if words < _ROUND else None
        return slices

    def _parse(self, slices: list[tuple[Work, list[Sentence], bool]]) -> None:
        for parser in {id(work.parser): work.parser for work, _, _ in slices}.values():
            own = [part for part in slices if part[0].parser is parser]
            try:
                if parser is not None:
                    deque(parser.annotate(s for _, sentences, _ in own for s in sentences), 0)
                written = [list(map(work.write, sentences)) for work, sentences, _ in own]
            except Exception as error:
                for part in own:  # one request's error must not become another's
                    part[0].finish(error) if len(own) == 1 else self._parse([part])
                continue
            for (work, sentences, last), results in zip(own, written, strict=True):
                if parser is not None and not work.notice:
                    work.notice = parser.language_notice(sentences)
                work.written += results
                if last:
                    work.finish()
                else:
                    with self._changed:
                        self._begun.append(work)
                        self._changed.notify()
