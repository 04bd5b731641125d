"""Score predictions or models against gold files, each task apart and all together."""

import argparse
import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from joint_parser.cli.launch import run_on_main
from joint_parser.cli.options import add_language, add_runtime, add_search, add_tasks, check_files
from joint_parser.errors import JointParserError
from joint_parser.files import open_output

if TYPE_CHECKING:
    from joint_parser.runtime.data_parallel import Load

_FORMATS = {".txt": "text", ".md": "markdown", ".csv": "csv", ".json": "json", ".html": "html"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    several = {"nargs": "+", "action": "extend", "default": []}
    add("gold", metavar="GOLD", nargs="*", help="annotated files, folders of them, or YAML suites")
    add("--predicted", metavar="FILE", **several, help="one for each GOLD, or folders")  # type: ignore[arg-type]
    add("-m", "--model", **several, help="each parses every GOLD")  # type: ignore[arg-type]
    add("--seen", metavar="FILE", help="training data, to tell seen expressions")
    add("--recipe", help="score its extra tasks in the predicted files; a model knows its own")
    add("--raw", action="store_true", help="models start from the text, not words")
    add("--data-dir", metavar="DIR", type=Path, default=Path(), help="where a suite's gold starts")
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("--format", choices=_FORMATS.values(), help="default: as the output's name says, or text")
    add("--json", dest="format", action="store_const", const="json", help="--format json")
    add("--html", metavar="FILE", help="also write a page with plots and the worst sentences")
    add("--details", action="store_true", help="add every pair's breakdowns")
    add("--resamples", metavar="N", type=int, default=1000, help="for intervals and paired tests")
    add("--seed", metavar="N", type=int, default=0, help="of the resampling")
    add_search(parser)
    add_tasks(parser)
    add_language(parser)
    add_runtime(parser)


def run(arguments: argparse.Namespace) -> None:
    run_on_main(arguments, lambda load: _evaluate(arguments, load))


def _evaluate(arguments: argparse.Namespace, load: "Load") -> None:
    from joint_parser.reports.plan import plan
    from joint_parser.reports.report import Report
    from joint_parser.reports.runner import Runner

    gold, models, output = arguments.gold, arguments.model, arguments.output
    if not gold:  # in `-m en GOLD`, the option has taken the files too
        models, gold = models[:1], models[1:]
    pairs = plan(
        gold, models, arguments.predicted, arguments.raw, arguments.seen, arguments.data_dir
    )
    names = {*gold, *(name for pair in pairs for name in (pair.gold, pair.source, pair.seen))}
    for target in (output, arguments.html):
        check_files((name for name in names if name and os.path.isfile(name)), target)
    format = arguments.format or _FORMATS.get(Path(output or "").suffix.lower(), "text")
    runner = Runner(load, arguments.encoding, arguments.resamples, arguments.seed, arguments.recipe)
    with ExitStack() as stack:  # opened first, so that a bad name costs no work
        streams = [(stack.enter_context(open_output(output)), format)]
        if arguments.html:
            streams.append((stack.enter_context(open_output(arguments.html)), "html"))
        report = Report(runner.run(pairs))
        failed = sum("error" in result for result in report.results)
        if failed == len(pairs):
            raise JointParserError("\n  ".join(report.errors))
        for stream, own in streams:
            stream.write(report.render(own, details=arguments.details))
    if failed:
        raise JointParserError(
            "\n  ".join([f"{failed} of {len(pairs)} pairs failed:", *report.errors])
        )
