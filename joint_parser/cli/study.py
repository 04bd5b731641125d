"""The three commands that study a corpus. They take what `parse` does."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from joint_parser.cli.launch import run_on_main
from joint_parser.cli.options import (
    add_input,
    add_language,
    add_lexicon,
    add_runtime,
    add_search,
    add_tasks,
    check_files,
    reading_of,
)
from joint_parser.files import open_output

if TYPE_CHECKING:
    from joint_parser.findings.table import Table
    from joint_parser.jobs.study import Corpus
    from joint_parser.runtime.data_parallel import Load

_FORMATS = ("text", "csv", "jsonl", "xlsx", "html")


def _add_shared(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", metavar="INPUT", nargs="*", default=["-"], help="text, parsed files or folders")
    add("-m", "--model", help="for what is not parsed yet (default: en)")
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("--format", choices=_FORMATS, help="default: as the output's name says, or text")
    for more in (add_input, add_search, add_lexicon, add_tasks, add_language, add_runtime):
        more(parser)


def _run(arguments: argparse.Namespace, study: Callable[["Corpus"], "Table"]) -> None:
    from joint_parser.findings.formats import WRITERS
    from joint_parser.jobs.study import Corpus

    output, model = arguments.output, arguments.model
    check_files([*arguments.inputs, *filter(os.path.exists, arguments.lexicon)], output)
    suffixes = [suffix[1:].lower() for suffix in Path(output or "").suffixes[-2:]]
    arguments.format = arguments.format or next((s for s in suffixes if s in _FORMATS), "text")

    def command(load: "Load") -> None:
        options = arguments.language, arguments.lexicon, reading_of(arguments)
        place = Path(output).resolve() if output else None
        corpus = Corpus(arguments.inputs, lambda: load(model or "en", ()), model, *options, place)
        with open_output(output) as stream:
            WRITERS[arguments.format](stream, study(corpus))
        corpus.check()

    run_on_main(arguments, command)


class Expressions:
    """List a corpus's expressions by frequency, under their citation forms."""

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        _add_shared(parser)
        add = parser.add_argument
        add(
            "--category",
            metavar="C",
            action="append",
            default=[],
            help="such as V.VID, or V for all verbal ones; repeatable",
        )
        add("--min-count", metavar="N", type=int, default=1, help="leave out rarer ones")

    @staticmethod
    def run(arguments: argparse.Namespace) -> None:
        from joint_parser.findings.frequencies import LINES, frequencies

        def study(corpus: "Corpus") -> "Table":
            lines = LINES if arguments.format == "html" else 1
            return frequencies(corpus, arguments.category, arguments.min_count, lines)

        _run(arguments, study)


class Find:
    """Show every use of a word or an expression, in all its inflections, orders and gaps."""

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        parser.add_argument(
            "entry", metavar="ENTRY", help='such as "take sth for granted" or "make a ADJ decision"'
        )
        _add_shared(parser)

    @staticmethod
    def run(arguments: argparse.Namespace) -> None:
        from joint_parser.findings.concordance import concordance

        _run(arguments, lambda corpus: concordance(arguments.entry, corpus, corpus.tools))


class Collocations:
    """List pairs of lemmas by relation, with logDice and log-likelihood."""

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        _add_shared(parser)
        add = parser.add_argument
        add("--lemma", metavar="L", help="only its pairs, as the head or the dependent")
        add("--relation", metavar="R", help="only that one, such as obj, and its subtypes")
        add(
            "--min-count",
            metavar="N",
            type=int,
            default=2,
            help="leave out rarer ones (default: 2)",
        )

    @staticmethod
    def run(arguments: argparse.Namespace) -> None:
        from joint_parser.findings.collocations import collocations

        wanted = arguments.lemma, arguments.relation, arguments.min_count
        _run(arguments, lambda corpus: collocations(corpus, *wanted))
