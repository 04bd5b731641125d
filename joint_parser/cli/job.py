"""The part of `parse` that goes file by file, or runs on a cluster."""

import argparse
import hashlib
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import fields
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from joint_parser.cli.launch import Load
from joint_parser.cli.options import reading_of
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.writers import render
from joint_parser.files import open_output
from joint_parser.jobs.engine import Engine, in_process
from joint_parser.jobs.folder import Job
from joint_parser.model.io.saved import SavedModel
from joint_parser.runtime.data_parallel import Annotator
from joint_parser.runtime.decoding.kept_annotation import check_heads
from joint_parser.search.options import Options
from joint_parser.text.inputs import Item, identified, read_all, read_items


def _engine(
    arguments: argparse.Namespace, parser: Annotator, digest: str, options: dict[str, Any]
) -> AbstractContextManager[Engine]:
    if not arguments.ray:
        return nullcontext(partial(in_process, parser))
    from joint_parser.integrations.ray import Worker, on_cluster

    model = arguments.model
    if os.path.isdir(model) and parser.folder.samefile(model):
        model = os.path.abspath(model)
    runtime = {"backend": arguments.backend, "device": arguments.device or "cpu"}
    runtime["threads"] = arguments.threads or 1
    own = options | {"lexicon": tuple(map(os.path.abspath, arguments.lexicon))}
    return on_cluster(
        arguments.ray, Worker(model, digest, tuple(runtime.items()), tuple(own.items()))
    )


def run_job(arguments: argparse.Namespace, load: Load, format: str, by_file: bool) -> None:
    parser, reading, passages = load(arguments.model), reading_of(arguments), bool(arguments.ray)
    digest = SavedModel(parser.folder).digest()
    options = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    options = {name: tuple(own) if isinstance(own, list) else own for name, own in options.items()}

    def read(path: str, name: str | None) -> Iterator[Item]:
        """What the parser would refuse is found here, so that it costs only its own file."""
        for item in read_items(path, reading, parser.segment, name, passages):
            kept = "heads" in arguments.keep
            yield check_heads(item) if kept and isinstance(item, Sentence) else item

    with _engine(arguments, parser, digest, options) as engine:
        if by_file:
            lexicon = [
                hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in arguments.lexicon
            ]
            settings = options | {
                "model": digest,
                "format": format,
                "input": reading,
                "lexicon": lexicon,
            }
            Job(read, engine, format, settings).run(
                arguments.inputs, arguments.output, arguments.resume
            )
            return
        with open_output(arguments.output) as stream:
            results = engine(read_all(arguments.inputs, reading, parser.segment, passages))
            stream.writelines(render(identified(chain.from_iterable(results)), format))
