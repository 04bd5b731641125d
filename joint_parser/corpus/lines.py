"""Lines of text. Only LF, CRLF and CR end one."""

import io
import re
from collections.abc import Iterable, Iterator

from joint_parser.errors import InputError

MAX_LINE = 10_000_000  # characters, in the formats that are read by line
LINE_BREAK = re.compile(r"\r\n|\r|\n")


def count_line_breaks(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def split_lines(blocks: Iterable[str], source: str) -> Iterator[str]:
    """With their ends."""
    pending, number = "", 1
    for block in filter(None, blocks):
        lines = io.StringIO(pending[-1:] + block, newline="").readlines()  # a CRLF may be cut
        lines[0] = pending[:-1] + lines[0]
        if len(lines[0]) > MAX_LINE:
            cause = f"the line has over {MAX_LINE:,} characters, the limit of a line and of a cell"
            raise InputError(cause, source, number)
        pending = "" if lines[-1].endswith("\n") else lines.pop()
        number += len(lines)
        yield from lines
    if pending:
        yield pending
