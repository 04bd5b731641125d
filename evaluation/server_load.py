"""The server under load: `python -m evaluation.server_load TREEBANK`.

Clients send the treebank's sentences as raw text, one to a request. They run on the same machine.
"""

import argparse
import asyncio
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from joint_parser import read_treebank

_LIMIT = 1_000_000  # bytes


def request(text: str) -> bytes:
    body = urlencode({"data": text, "tokenizer": "", "tagger": "", "parser": ""})
    head = "POST /process HTTP/1.1\r\nHost: localhost\r\n"
    head += "Content-Type: application/x-www-form-urlencoded"
    return f"{head}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()


async def client(port: int, requests: Iterator[bytes], until: float) -> list[tuple[float, bool]]:
    """Each request's seconds, and whether it succeeded."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    results = []
    while (start := time.monotonic()) < until and (own := next(requests, None)):
        writer.write(own)
        head = await reader.readuntil(b"\r\n\r\n")
        await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
        results.append((time.monotonic() - start, head.startswith(b"HTTP/1.1 200")))
    writer.close()
    return results


async def trial(port: int, texts: list[str], clients: int, seconds: float, large: bool) -> str:
    long = "\n\n".join(texts * 20)[:_LIMIT]
    while large and (excess := len(request(long)) - _LIMIT) > 0:
        long = long[: -(excess // 2 + 1)]
    requests, until = cycle(list(map(request, texts))), time.monotonic() + seconds
    beside = asyncio.create_task(client(port, iter([request(long)] if large else []), until))
    parts = await asyncio.gather(*(client(port, requests, until) for _ in range(clients)))
    results = np.array([result for part in parts for result in part])
    failed = int((1 - results[:, 1]).sum()) + sum(not right for _, right in await beside)
    latencies = (f"{1000 * own:.0f}" for own in np.percentile(results[:, 0], [50, 95, 99]))
    title = f"{clients}{', beside a request of 1 MB' * large}"
    return " | ".join([title, f"{len(results) / seconds:.0f}", *latencies, str(failed)])


def megabytes(process: int) -> int:
    return (
        int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[0]) // 1000
    )


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank")
    options.add_argument("-m", "--model", default="en")
    options.add_argument("--seconds", type=float, default=60, help="with 32 clients")
    arguments = options.parse_args()
    texts, seconds = [s.text for s in read_treebank(arguments.treebank)], arguments.seconds
    command = [sys.executable, "-m", "joint_parser", "serve", "--port=0", "-m", arguments.model]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = next(
                int(p) for line in server.stderr or () for p in re.findall(r":(\d+)$", line)
            )
            asyncio.run(trial(port, texts, 32, seconds / 15, False))  # to fill the caches
            print("| Clients | Requests/s | Median, ms | 95% | 99% | Failed | Memory after, MB |")
            for clients, time_, large in (
                (1, seconds / 6, 0),
                (32, seconds, 0),
                (4, seconds / 6, 1),
            ):
                row = asyncio.run(trial(port, texts, clients, time_, bool(large)))
                print(f"| {row} | {megabytes(server.pid)} |")
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
