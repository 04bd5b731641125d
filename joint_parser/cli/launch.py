"""Running a command that parses, alone or under `accelerate launch`.

The first process runs the command, so only it reads and writes. The others parse what it sends.
"""

import argparse
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.distributed import ProcessGroup, cores
from joint_parser.errors import JointParserError
from joint_parser.search.options import Options

if TYPE_CHECKING:
    from joint_parser.parser import Parser

Load = Callable[[str], "Parser"]
_FIELDS = ("lemma", "upos", "xpos", "feats", "head", "deprel", "mwe", "confidence")


def join_group() -> ProcessGroup:
    group = ProcessGroup()
    if not group.is_main:
        logging.getLogger("joint_parser").setLevel(logging.ERROR)
    return group


def load_parser(model: str, arguments: argparse.Namespace) -> "Parser":
    from joint_parser.parser import Parser

    return Parser.from_pretrained(
        model, backend=arguments.backend, device=arguments.device, threads=arguments.threads
    )


def load_with_options(model: str, arguments: argparse.Namespace) -> "Parser":
    options = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    return load_parser(model, arguments).with_options(**options)


def run_on_main(arguments: argparse.Namespace, command: Callable[[Load], None]) -> None:
    group = join_group()
    if group.size == 1:
        return command(lambda model: load_with_options(model, arguments))
    arguments.device = arguments.device or ("cpu" if arguments.backend == "onnx" else group.device)
    if arguments.threads is None:
        arguments.threads = max(1, cores() // int(os.environ.get("LOCAL_WORLD_SIZE", 1)))
    member = _Member(group, arguments)
    if not group.is_main:
        return member.follow()
    try:
        command(member.load)
    finally:
        with suppress(RuntimeError):  # the others were killed
            group.broadcast(None)


class _Member:
    """An order is a model's name, or the words of sentences to parse with the last one named."""

    def __init__(self, group: ProcessGroup, arguments: argparse.Namespace) -> None:
        self._group, self._arguments = group, arguments

    def follow(self) -> None:
        while (order := self._group.broadcast(None)) is not None:
            with suppress(JointParserError, OSError):  # the first process reports it
                self._obey(order)

    def _obey(self, order: Any) -> list[Any]:
        def work() -> Any:
            if isinstance(order, str):
                self._parser = load_with_options(order, self._arguments)
                self._pipeline = self._parser._pipeline
                return None
            own = order[self._group.rank :: self._group.size]
            sentences = (Sentence([Word(*word) for word in words]) for words in own)
            return [
                [(a.score, list(map(attrgetter(*_FIELDS), a.words))) for a in (s, *s.alternatives)]
                for s in self._pipeline.analyse(sentences)
            ]

        return self._group.gather(work)

    def load(self, model: str) -> "Parser":
        from joint_parser.runtime.pipeline import Delegating

        self._obey(self._group.broadcast(model))
        self._parser._pipeline = Delegating(self._analyse, self._group.size)
        return self._parser

    def _analyse(self, sentences: list[Sentence]) -> None:
        names = [field.name for field in fields(Word)]
        sent = attrgetter(*names[: names.index("mwe") + 1 if self._arguments.keep else 2])
        parts = self._obey(self._group.broadcast([list(map(sent, s.words)) for s in sentences]))
        for rank, part in enumerate(parts):
            for sentence, analyses in zip(sentences[rank :: len(parts)], part, strict=True):
                others = [replace(sentence.copy(), rank=k + 1) for k in range(1, len(analyses))]
                for own, (score, rows) in zip([sentence, *others], analyses, strict=True):
                    own.score = score
                    for w, row in zip(own.words, rows, strict=True):
                        w.lemma, w.upos, w.xpos, w.feats, w.head, w.deprel, w.mwe, w.confidence = (
                            row
                        )
                sentence.alternatives = others
