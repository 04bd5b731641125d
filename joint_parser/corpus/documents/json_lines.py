"""JSON lines, streamed. An array of rows, and rows over several lines, are read too."""

import json
import re
from collections.abc import Iterator
from typing import Any

from joint_parser.corpus.documents.fields import Row
from joint_parser.corpus.encodings import MAX_LINE, count_line_breaks
from joint_parser.errors import InputError

_START = re.compile(r'\s*(?:\[\s*)?\{\s*"(?:[^"\\\n]|\\.)*"\s*:')
_BETWEEN = re.compile(r"[\s\x1e\ufeff]*")
_BETWEEN_ITEMS = re.compile(r"[\s,]*")


def is_json(head: str) -> bool:
    return bool(_START.match(head))


def _flat(value: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A field inside another is called `outer.inner`."""
    for name, inner in value.items():
        if isinstance(inner, dict):
            yield from _flat(inner, f"{prefix}{name}.")
        else:
            yield prefix + name, inner


def read_json(blocks: Iterator[str], source: str) -> Iterator[Row]:
    text, at, line, in_array = "", 0, 1, False
    decode = json.JSONDecoder(parse_float=str).raw_decode  # an id keeps its digits
    while True:
        gap = (_BETWEEN_ITEMS if in_array else _BETWEEN).match(text, at)
        if gap and gap[0]:
            line, at = line + count_line_breaks(gap[0]), gap.end()
        if text.startswith("[]"[in_array], at):
            in_array, at = not in_array, at + 1
            continue
        try:
            value, end = decode(text, at)
        except json.JSONDecodeError as error:
            # An error that no line break follows may only be the end of the block.
            settled = count_line_breaks(text[error.pos :].rstrip()) or len(text) - at > MAX_LINE
            if not settled and (block := "".join(_ahead(blocks, len(text) - at))):
                text, at = text[at:] + block, 0
                continue
            if at == len(text) and not in_array:
                return
            cause = error.msg if len(text) - at <= MAX_LINE else f"over {MAX_LINE:,} characters"
            raise InputError(f"no valid JSON starts here ({cause})", source, line) from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"its JSON cannot be read ({error})", source, line) from None
        if not isinstance(value, dict | str):
            raise InputError(
                f"a row must be an object or a string, not {value!r:.40}", source, line
            )
        yield line, dict(_flat(value)) if isinstance(value, dict) else {"text": value}
        line, at = line + count_line_breaks(text[at:end]), end


def _ahead(blocks: Iterator[str], size: int) -> Iterator[str]:
    """As much again, so that a long row is not decoded anew for every block."""
    while size >= 0 and (block := next(blocks, "")):
        size -= len(block)
        yield block
