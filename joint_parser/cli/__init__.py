"""The `joint-parser` command. Each command imports its heavy parts only when it runs."""

import argparse
import atexit
import errno
import gc
import logging
import os
import signal
import sys
import time
from collections.abc import Sequence
from typing import Any

from joint_parser.cli import (
    convert,
    evaluate,
    models,
    oracle,
    parse,
    push,
    serve,
    show,
    study,
    train,
)
from joint_parser.distributed import launched
from joint_parser.errors import JointParserError

_COMMANDS: dict[str, Any] = {
    "parse": parse,
    "expressions": study.Expressions,
    "find": study.Find,
    "collocations": study.Collocations,
    "train": train,
    "evaluate": evaluate,
    "oracle": oracle,
    "convert": convert,
    "show": show,
    "push": push,
    "models": models,
    "serve": serve,
}


_PATIENCE = 20  # seconds


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        warns = record.levelno >= logging.WARNING and not hasattr(record, "notice")
        return "warning: " * warns + record.getMessage()


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from importlib.metadata import version

        print(f"joint-parser {version('joint-parser')}")
        parser.exit()


def _arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="joint-parser",
        description="Part-of-speech tags, dependency trees and multiword expressions in one pass.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        if module not in (push, models, serve):
            command.add_argument(
                "--encoding", help="of the input, such as cp1252 (default: Unicode)"
            )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _arguments().parse_args(argv)
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    logger = logging.getLogger("joint_parser")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    # A polite kill unwinds like Ctrl-C, so that temporary files are removed.
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        _COMMANDS[arguments.command].run(arguments)
    except JointParserError as error:
        return _fail(str(error), 2)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except BrokenPipeError:
        _abandon_output()
        return 141
    except OSError as error:
        _abandon_output()
        cause = error.strerror or str(error)
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause += "; free some space, or write elsewhere"
        return _fail(f"{error.filename}: {cause}" if error.filename else cause, 2)
    finally:
        signal.signal(signal.SIGTERM, before)
        logger.removeHandler(handler)
    return 0


def program() -> int:
    """`main` in a process of its own."""
    # Imports and words make many objects and hardly a cycle, so looking for cycles seldom pays.
    gc.set_threshold(200_000)
    sys.setswitchinterval(0.0005)  # a worker that waits for the interpreter leaves its core idle
    status = main()
    if launched():
        # Gloo's threads may still be freeing tensors, which aborts an interpreter that shuts down.
        atexit._run_exitfuncs()
        _abandon_output()
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()
    return status


def _fail(message: str, status: int) -> int:
    if launched() and os.environ.get("LOCAL_RANK", "0") != "0":
        # Most errors are every process's. If the first ends with one, the launcher stops this one.
        time.sleep(_PATIENCE)
    print(f"joint-parser: error: {message}", file=sys.stderr)
    return status


def _abandon_output() -> None:
    """If standard output has failed, keep Python from trying it again at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
