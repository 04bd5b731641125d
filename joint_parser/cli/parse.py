"""Analyse text, tables, pages or treebanks, in files or folders."""

import argparse
import os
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
from joint_parser.corpus.writers import FORMATS, write
from joint_parser.files import open_output

if TYPE_CHECKING:
    from joint_parser.runtime.data_parallel import Load

_NAMED = {"vrt": "vertical", "vert": "vertical"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "inputs",
        metavar="INPUT",
        nargs="*",
        default=["-"],
        help="files or folders (default: standard input)",
    )
    add(
        "-m",
        "--model",
        default="en",
        help="en (default), another of `models`, a folder or a Hub id",
    )
    add("-o", "--output", metavar="PATH", help="a file or a folder (default: standard output)")
    add_input(parser)
    add(
        "--format",
        choices=FORMATS,
        help="default: as the output's name says, or conllu; fluent is text without disfluencies",
    )
    add_search(parser)
    add("--n-best", metavar="K", type=int, help="write K distinct analyses, with their scores")
    add("--confidence", action="store_true", help="add probabilities that the analysis is right")
    add("--keep", metavar="WHAT", default=(), help="of the input's annotation: upos,heads,mwe")
    add_lexicon(parser)
    add("--explain-lexicon", action="store_true", help="say at the end how each entry was read")
    add_tasks(parser)
    add_language(parser)
    add_runtime(parser)
    add("--resume", action="store_true", help="skip a folder's files that are done")
    add("--ray", metavar="ADDRESS", help="run on that Ray cluster; local starts one")


def run(arguments: argparse.Namespace) -> None:
    run_on_main(arguments, lambda load: _parse(arguments, load))


def _parse(arguments: argparse.Namespace, load: "Load") -> None:
    from joint_parser.cli.lexicon_report import LexiconReport
    from joint_parser.documents.inputs import read_inputs
    from joint_parser.jobs.folder import is_folder_name

    inputs, output = arguments.inputs, arguments.output
    check_files([*inputs, *filter(os.path.exists, arguments.lexicon)], output)
    suffixes = [_NAMED.get(own[1:], own[1:]) for own in Path(output or "").suffixes[-2:]]
    format = arguments.format or next((s for s in suffixes[::-1] if s in FORMATS), "conllu")
    by_file = arguments.resume or any(map(os.path.isdir, inputs)) or is_folder_name(output, inputs)
    if by_file or arguments.ray:
        from joint_parser.cli.job import run_job

        return run_job(arguments, load, format, by_file)
    with open_output(output) as stream:
        parser = load(arguments.model, ())
        sentences = read_inputs(inputs, reading_of(arguments), parser.segment)
        report = LexiconReport(bool(arguments.lexicon))
        write(stream, report.counted(parser.annotate(sentences)), format)
    report.tell(parser, arguments.explain_lexicon)
