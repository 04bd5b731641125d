"""Running a command that parses, alone or under `accelerate launch`.

The first process runs the command, so only it reads and writes. The others parse what it sends.
"""

import argparse
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from joint_parser.distributed import ProcessGroup, cores
from joint_parser.search.options import Options

if TYPE_CHECKING:
    from joint_parser.parser import Parser
    from joint_parser.runtime.data_parallel import Load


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


def options_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `with_options`."""
    given = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    return {name: tuple(own) if isinstance(own, list) else own for name, own in given.items()}


def run_on_main(arguments: argparse.Namespace, command: Callable[["Load"], None]) -> None:
    group, options = join_group(), options_of(arguments)
    loaded = lru_cache(1)(lambda model: load_parser(model, arguments))

    def load(model: str, tasks: tuple[str, ...]) -> "Parser":
        return loaded(model).with_options(**options | {"tasks": options["tasks"] + tasks})

    if group.size == 1:
        return command(load)
    arguments.device = arguments.device or ("cpu" if arguments.backend == "onnx" else group.device)
    if arguments.threads is None:
        arguments.threads = max(1, cores() // int(os.environ.get("LOCAL_WORLD_SIZE", 1)))
    from joint_parser.runtime.data_parallel import DataParallel

    member = DataParallel(group, load)
    if not group.is_main:
        return member.follow()
    try:
        command(member.load)
    finally:
        with suppress(RuntimeError):  # the others were killed
            group.broadcast(None)
