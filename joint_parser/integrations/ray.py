"""A job's engine on a Ray cluster. Ray places the tasks, and retries those of a lost worker."""

import logging
import os
import socket
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import lru_cache, partial
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from joint_parser.corpus.sentence import Sentence
from joint_parser.documents.inputs import Item
from joint_parser.errors import JointParserError, ModelError, missing_extra
from joint_parser.jit import stop_interpreting
from joint_parser.jobs.engine import Engine, in_process
from joint_parser.model.io.saved import SavedModel
from joint_parser.parser import Parser

_TASK = 50_000  # characters
_RETRIES = 10


class Worker(NamedTuple):
    """What each of Ray's worker processes loads, once."""

    model: str
    digest: str
    runtime: tuple[tuple[str, Any], ...]  # keywords of `from_pretrained`
    options: tuple[tuple[str, Any], ...]  # and of `with_options`


@lru_cache(1)
def _load(worker: Worker) -> Parser:
    stop_interpreting()
    logging.getLogger("joint_parser").setLevel(logging.ERROR)  # or every worker would say the same
    parser = Parser.from_pretrained(worker.model, **dict(worker.runtime))
    if SavedModel(parser.folder).digest() != worker.digest:
        raise ModelError(f"{worker.model} is another model there; give every node the same")
    return parser.with_options(**dict(worker.options))


def _analyse(worker: Worker, items: list[Item | None]) -> list[list[Sentence]] | JointParserError:
    try:
        return list(in_process(_load(worker), items))
    except JointParserError as error:
        return JointParserError(f"on the node {socket.gethostname()}: {error}")


def _tasks(items: Iterable[Item | None]) -> Iterator[list[Item | None]]:
    task, size = [], 0
    for item in items:
        task.append(item)
        size += 10 + (0 if item is None else len(item.text))
        if size >= _TASK:
            yield task
            task, size = [], 0
    if task:
        yield task


def _run(
    ray: Any, submit: Callable[..., Any], items: Iterable[Item | None]
) -> Iterator[list[Sentence]]:
    """In order, with enough tasks under way to keep the cluster busy and to let it grow."""
    tasks, running = _tasks(items), deque[Any]()
    while True:
        room = 2 * int(ray.cluster_resources().get("CPU", 1)) + 2
        while len(running) < room and (task := next(tasks, None)):
            running.append(submit(task))
        if not running:
            return
        try:
            result = ray.get(running.popleft())
        except ray.exceptions.RayError as error:
            cause = str(error).strip().splitlines()[-1]
            raise JointParserError(f"a task failed on the Ray cluster: {cause}") from error
        if isinstance(result, JointParserError):
            raise result
        yield from result


def _check_address(address: str) -> None:
    """Ray itself would try for minutes."""
    if address not in ("local", "auto"):
        try:
            place = urlsplit(address if "://" in address else f"//{address}")
            socket.create_connection((place.hostname, place.port or 0), 5).close()
        except (OSError, ValueError) as error:
            cause = f"no Ray cluster answers at {address} ({error})"
            raise JointParserError(f"{cause}; give its HOST:PORT, auto or local") from None


@contextmanager
def on_cluster(address: str, worker: Worker) -> Iterator[Engine]:
    """Ray prints a dying worker's message, so the output must be open before this."""
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    # Under `uv run`, Ray would ship the working folder, corpus and all, to the cluster.
    os.environ.setdefault("RAY_ENABLE_UV_RUN_RUNTIME_ENV", "0")
    try:
        import ray
    except ImportError as error:
        raise missing_extra("ray", error) from None
    _check_address(address)
    own: dict[str, Any] = {"include_dashboard": False} if address == "local" else {}
    runtime = dict(worker.runtime)
    gpus = int(str(runtime["device"]).startswith("cuda"))
    with redirect_stdout(sys.stderr):
        try:
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **own)
        except (ConnectionError, RuntimeError, ValueError) as error:
            raise JointParserError(f"cannot use the Ray cluster at {address}: {error}") from None
        try:
            remote = ray.remote(
                num_cpus=runtime["threads"], num_gpus=gpus, max_retries=_RETRIES, max_calls=0
            )
            yield partial(_run, ray, partial(remote(_analyse).remote, worker))
        finally:
            ray.shutdown()
