"""Draw text or an annotated file: in the terminal, as SVG or as HTML."""

import argparse
import os
import sys
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from joint_parser.cli.launch import load_parser
from joint_parser.cli.options import (
    add_input,
    add_language,
    add_lexicon,
    add_runtime,
    add_system,
    add_tasks,
    check_files,
    reading_of,
)
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import JointParserError
from joint_parser.files import open_output

_FORMATS = {".svg": "svg", ".html": "html", ".htm": "html", ".txt": "text"}
_LOOKED_AT = 100  # sentences, to tell an annotated file from bare words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="INPUT", nargs="?", default="-", help="default: standard input")
    add("-m", "--model", help="parse with it; by default, en parses what has no annotation")
    add("-o", "--output", metavar="FILE", help="FILE.html or FILE.svg; default: the terminal")
    add("--format", choices=("text", "svg", "html"), help="default: as the output's name says")
    add("--sentence", metavar="ID", action="append", help="only this sent_id or number; repeatable")
    add("--trace", action="store_true", help="step through the derivation too")
    add_system(parser)
    add_input(parser)
    add_lexicon(parser)
    add_tasks(parser)
    add_language(parser)
    add_runtime(parser)


def run(arguments: argparse.Namespace) -> None:
    from joint_parser.display import page, svg, terminal
    from joint_parser.display.text import table
    from joint_parser.transitions import find_system
    from joint_parser.transitions.oracles.replay import Step, trace, traceable

    output, pseudo_projective = arguments.output, arguments.pseudo_projective
    system = find_system(arguments.system, arguments.root, arguments.oracle, pseudo_projective)
    check_files([arguments.input, *filter(os.path.exists, arguments.lexicon)], output)
    suffix = Path(output).suffix.lower() if output not in (None, "-") else ".txt"
    if not (format := arguments.format or _FORMATS.get(suffix)):
        raise JointParserError(f"{output}: end the name in .html, .svg or .txt, or give --format")
    if format == "svg" and arguments.trace:
        raise JointParserError("an SVG file cannot step; write --trace to FILE.html")
    colour = output is None and sys.stdout.isatty() and not os.environ.get("NO_COLOR")

    def as_text(sentence: Sentence) -> str:
        drawing = terminal.draw(sentence, colour) + "\n"
        if arguments.trace:
            drawing += (
                table([Step.TITLES, *(step.cells for step in trace(system, sentence))]) + "\n"
            )
        return drawing

    def as_html(sentence: Sentence) -> str:
        picture = svg.draw(sentence)
        if arguments.trace:
            return page.stepper(sentence, list(trace(system, sentence)))
        return page.figure(sentence, picture)

    sentences = _sentences(arguments)
    if arguments.trace:
        sentences = (traceable(system, sentence, pseudo_projective) for sentence in sentences)
    with open_output(output) as stream:
        if format == "svg":
            print(svg.stacked(list(map(svg.draw, sentences))), file=stream)
        elif format == "html":
            stream.writelines(page.page("joint-parser", map(as_html, sentences)))
        else:
            stream.writelines(map(as_text, sentences))


def _sentences(arguments: argparse.Namespace) -> Iterator[Sentence]:
    from functools import cache

    from joint_parser.documents.inputs import read_inputs

    model = arguments.model
    options = {name: getattr(arguments, name) for name in ("lexicon", "tasks", "language")}
    parser = cache(lambda: load_parser(model or "en", arguments).with_options(**options))
    read = read_inputs(
        [arguments.input],
        reading_of(arguments),
        lambda *text, **options: parser().segment(*text, **options),
    )
    first = list(islice(read, _LOOKED_AT))
    annotated = any(w.upos or w.mwe or w.head is not None for s in first for w in s.words)
    chosen = _chosen(chain(first, read), arguments.sentence)
    return (
        chosen if annotated and not (model or any(options.values())) else parser().annotate(chosen)
    )


def _chosen(sentences: Iterator[Sentence], wanted: list[str] | None) -> Iterator[Sentence]:
    missing = set(wanted or ())
    for number, sentence in enumerate(sentences, 1):
        names = {str(number), sentence.sent_id or ""}
        if wanted is None or not names.isdisjoint(wanted):
            missing -= names
            yield sentence
    if missing:
        raise JointParserError(f"no sentence has the sent_id or the number {min(missing)!r}")
