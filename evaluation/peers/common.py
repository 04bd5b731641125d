"""The command line that every peer has, and timing of single sentences."""

import argparse
import gc
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable
from pathlib import Path

Parse = Callable[[str, bool], str]  # from blocks of CoNLL-U, or of raw text, to CoNLL-U
_parse: list[Parse] = []  # forked workers inherit the loaded model


def latency(parse: Callable[[str], object], lines: Iterable[str]) -> float:
    """The median milliseconds for one sentence of raw text."""
    times = []
    for line in lines:
        start = time.perf_counter()
        parse(line)
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def _work(job: tuple[str, bool]) -> str:
    return _parse[0](*job)


def main(
    train: Callable[[Path, Path, Path, int], None], load: Callable[[Path, int], Parse]
) -> None:
    options = argparse.ArgumentParser()
    options.add_argument("action", choices=("train", "words", "text", "latency"))
    options.add_argument("model", type=Path)
    options.add_argument("files", type=Path, nargs=2, help="train and dev, or input and output")
    for name, default in {"--length": 1, "--processes": 1, "--batch": 100}.items():
        options.add_argument(name, type=int, default=default)
    arguments = options.parse_args()
    source, target = arguments.files
    if arguments.action == "train":
        return train(source, target, arguments.model, arguments.length)
    parse, text = load(arguments.model, arguments.batch), source.read_text("utf-8")
    if arguments.action == "latency":
        target.write_text(str(latency(lambda line: parse(line, True), text.splitlines())))
        return None
    blocks, size = text.strip().split("\n\n"), arguments.batch  # sentences or paragraphs
    jobs = [
        ("\n\n".join(blocks[i : i + size]) + "\n\n", arguments.action == "text")
        for i in range(0, len(blocks), size)
    ]
    _parse.append(parse)
    gc.freeze()  # as our own command does
    with target.open("w", encoding="utf-8") as output:
        if arguments.processes == 1 or len(jobs) == 1:
            output.writelines(map(_work, jobs))
            return None
        with multiprocessing.get_context("fork").Pool(arguments.processes) as pool:
            output.writelines(pool.imap(_work, jobs))
