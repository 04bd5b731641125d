"""The part of `parse` that goes file by file, or runs on a cluster."""

import argparse
import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from joint_parser.cli.launch import options_of
from joint_parser.cli.lexicon_report import LexiconReport
from joint_parser.cli.options import reading_of
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.writers import write
from joint_parser.documents.inputs import Item, identified, read_all, read_items
from joint_parser.errors import JointParserError
from joint_parser.files import open_output
from joint_parser.jobs.engine import Engine, in_process
from joint_parser.jobs.folder import Job, is_folder_name
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.data_parallel import Load
from joint_parser.runtime.decoding.kept_annotation import check_heads


def _worker(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords with which Ray's workers load the model."""
    device, threads = arguments.device or "cpu", arguments.threads or 1
    return {"backend": arguments.backend, "device": device, "threads": threads}


def run_job(arguments: argparse.Namespace, load: Load, format: str, by_file: bool) -> None:
    reading, options, runtime = reading_of(arguments), options_of(arguments), _worker(arguments)
    model, inputs, output, on_ray = (
        arguments.model,
        arguments.inputs,
        arguments.output,
        arguments.ray,
    )
    if on_ray:  # this process only reads and writes, and may have no GPU
        arguments.device = "cpu"
    parser = load(model, ())
    digest, failure = SavedModel(parser.folder).digest(), None
    lexicons = [hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in arguments.lexicon]
    settings = options | {"model": digest, "format": format, "input": reading, "lexicon": lexicons}

    def read(path: str, name: str | None) -> Iterator[Item]:
        """What the parser would refuse is found here, so that it costs only its own file."""
        for item in read_items(path, reading, parser.segment, name, bool(on_ray)):
            kept = "heads" in arguments.keep
            yield check_heads(item) if kept and isinstance(item, Sentence) else item

    with ExitStack() as stack:
        stream = (
            None if is_folder_name(output, inputs) else stack.enter_context(open_output(output))
        )
        engine: Engine = partial(in_process, parser)
        if on_ray:
            from joint_parser.integrations.ray import Worker, on_cluster

            if os.path.isdir(model) and parser.folder.samefile(model):
                model = os.path.abspath(model)
            options["lexicon"] = tuple(map(os.path.abspath, arguments.lexicon))
            worker = Worker(model, digest, tuple(runtime.items()), tuple(options.items()))
            engine = stack.enter_context(on_cluster(on_ray, worker))
        report = LexiconReport(bool(arguments.lexicon))

        def counting(items: Iterable[Item | None]) -> Iterator[list[Sentence]]:
            return (list(report.counted(own)) for own in engine(items))

        if stream and not by_file:
            results = counting(read_all(inputs, reading, parser.segment, passages=True))
            write(stream, identified(chain.from_iterable(results)), format)
        else:
            job = Job(read, counting, format, settings, arguments.resume)
            failure = job.run(inputs, output, stream)
    report.tell(parser, arguments.explain_lexicon)
    if failure:
        raise JointParserError(failure)
