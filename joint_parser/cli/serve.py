"""Serve models over HTTP, as UDPipe's REST service does, with a page to try them on."""

import argparse
import logging
import os
import socket
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from joint_parser.cli.launch import load_parser
from joint_parser.cli.options import add_language, add_lexicon, add_runtime, add_tasks
from joint_parser.distributed import cores
from joint_parser.errors import JointParserError, missing_extra

if TYPE_CHECKING:
    from joint_parser.parser import Parser

_WARM_UP = "She looked the word up. Didn't he give up in New York?"
_WORKERS = 4  # beyond that, threads mostly wait for each other's Python


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-m", "--model", action="append", help="repeatable; the first is the default (default: en)")
    add("--host", default="127.0.0.1", help="0.0.0.0 opens it to others (default: 127.0.0.1)")
    add("--port", type=int, default=8001, help="0 takes a free one (default: 8001)")
    add(
        "--max-bytes", metavar="N", type=int, default=1_000_000, help="of a request (default: 1 MB)"
    )
    add("--max-queue", metavar="N", type=int, default=256, help="requests at once (default: 256)")
    help_ = "let pages from there call it, such as https://example.org or *; repeatable"
    add("--cors", metavar="ORIGIN", action="append", default=[], help=help_)
    add_lexicon(parser)
    add_tasks(parser)
    add_language(parser)
    add_runtime(parser)


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
        return socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or error
        raise JointParserError(f"cannot listen on {host}, port {port}: {cause}") from None


def run(arguments: argparse.Namespace) -> None:
    try:
        import python_multipart  # noqa: F401
        import uvicorn

        from joint_parser.server.app import Served, create_app
    except ImportError as error:
        raise missing_extra("server", error) from None
    from joint_parser.jit import stop_interpreting
    from joint_parser.model.io.catalogue import description_of
    from joint_parser.model.io.saved import SavedModel
    from joint_parser.server.limits import Limits

    if min(arguments.max_bytes, arguments.max_queue) < 1:
        raise JointParserError("--max-bytes and --max-queue must be 1 or more")
    _listening(arguments.host, arguments.port).close()  # before the wait for the models
    stop_interpreting()
    workers, models = min(arguments.threads or cores(), _WORKERS), {}
    if arguments.backend != "torch" and workers > 0:
        arguments.threads = 1  # each worker parses a batch of its own
    for given in dict.fromkeys(arguments.model or ["en"]):
        parser = load_parser(given, arguments)
        speaking = _speaking(parser, arguments)
        speaking(None)(_WARM_UP)
        config = (saved := SavedModel(parser.folder)).config
        credits = [
            ", ".join(filter(None, (c.name, c.license))) for c in config.data + config.inherited
        ]
        local = os.path.isdir(given) and parser.folder.samefile(given)
        name = Path(given).resolve().name if local else given  # clients need not know its place
        if name in models:
            raise JointParserError(f"two models are called {name}; rename one's folder")
        models[name] = Served(speaking, credits, given, parser.languages, description_of(saved))
    app = create_app(
        models, Limits(arguments.max_bytes, arguments.max_queue), workers, arguments.cors
    )
    with _listening(arguments.host, arguments.port) as server:
        host, port = server.getsockname()[:2]
        address = f"http://{f'[{host}]' if ':' in host else host}:{port}"
        logging.getLogger(__name__).info("Serving %s at %s", ", ".join(models), address)
        settings = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5)
        uvicorn.Server(settings).run([server])


def _speaking(parser: "Parser", arguments: argparse.Namespace) -> Callable[[str | None], "Parser"]:
    """One parser for each language, so that its requests are parsed together."""

    @lru_cache(64)
    def speaking(language: str | None) -> "Parser":
        return parser.with_options(
            lexicon=arguments.lexicon,
            tasks=arguments.tasks,
            language=language or arguments.language,
        )

    return speaking
