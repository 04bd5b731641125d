"""Running a command that parses, alone or under `accelerate launch`.

The first process runs the command, so only it reads and writes. The others parse what it sends.
"""

import argparse
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.errors import JointParserError
from joint_parser.runtime.team import Team, cores

if TYPE_CHECKING:
    from joint_parser.parser import Parser

Load = Callable[[str], "Parser"]
_FIELDS = ("lemma", "upos", "xpos", "feats", "head", "deprel", "mwe")


def join_team() -> Team:
    team = Team()
    if not team.leads:
        logging.getLogger("joint_parser").setLevel(logging.ERROR)
    return team


def load_parser(model: str, arguments: argparse.Namespace) -> "Parser":
    from joint_parser.parser import Parser

    return Parser.from_pretrained(
        model, backend=arguments.backend, device=arguments.device, threads=arguments.threads
    )


def lead(arguments: argparse.Namespace, command: Callable[[Load], None]) -> None:
    team = join_team()
    if team.size == 1:
        return command(lambda model: load_parser(model, arguments))
    arguments.device = arguments.device or ("cpu" if arguments.backend == "onnx" else team.device)
    if arguments.threads is None:
        arguments.threads = max(1, cores() // int(os.environ.get("LOCAL_WORLD_SIZE", 1)))
    member = _Member(team, arguments)
    if not team.leads:
        return member.follow()
    try:
        command(member.load)
    finally:
        with suppress(RuntimeError):  # the others were killed
            team.share(None)


class _Member:
    """An order is a model's name, or the forms of sentences to parse with the last one named."""

    def __init__(self, team: Team, arguments: argparse.Namespace) -> None:
        self._team, self._arguments = team, arguments

    def follow(self) -> None:
        while (order := self._team.share(None)) is not None:
            with suppress(JointParserError, OSError):  # the first process reports it
                self._obey(order)

    def _obey(self, order: Any) -> list[Any]:
        def work() -> Any:
            if isinstance(order, str):
                self._parser = load_parser(order, self._arguments)
                self._analyser = self._parser._analyser
                return None
            own = order[self._team.rank :: self._team.size]
            sentences = (Sentence([Word(i, f) for i, f in enumerate(forms, 1)]) for forms in own)
            return [
                list(map(attrgetter(*_FIELDS), s.words)) for s in self._analyser.analyse(sentences)
            ]

        return self._team.gather(work)

    def load(self, model: str) -> "Parser":
        from joint_parser.runtime.analyser import Delegating

        self._obey(self._team.share(model))
        self._parser._analyser = Delegating(self._analyse, self._team.size)
        return self._parser

    def _analyse(self, sentences: list[Sentence]) -> None:
        shares = self._obey(self._team.share([[w.form for w in s.words] for s in sentences]))
        for rank, share in enumerate(shares):
            for sentence, rows in zip(sentences[rank :: len(shares)], share, strict=True):
                for w, row in zip(sentence.words, rows, strict=True):
                    w.lemma, w.upos, w.xpos, w.feats, w.head, w.deprel, w.mwe = row
