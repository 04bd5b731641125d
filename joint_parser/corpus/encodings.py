"""From bytes to text: compression, encodings and binary files. All input passes through here."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from joint_parser.errors import InputError

logger = logging.getLogger(__name__)

STDIN = "<stdin>"
BLOCK = 1 << 16
MAX_LINE = 10_000_000  # characters, in the formats that are read by line
LINE_BREAK = re.compile(r"\r\n|\r|\n")

_COMPRESSED: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
}
_BINARY = {
    rb"%PDF-\d": "a PDF",
    rb"PK\x03\x04.*word/": "a Word file",
    rb"PK\x03\x04.*xl/": "an Excel file",
    rb"PK\x03\x04.*opendocument": "an OpenDocument file",
    rb"PK\x03\x04": "a zip archive",
    rb"\xd0\xcf\x11\xe0": "a Word or Excel file",
    rb"\{\\rtf\d": "an RTF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb".{257}ustar[\x00 ]{1,2}[\x000]": "a tar archive",
}
_MARKS = {  # UTF-32 first: its little-endian mark starts like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROLS = bytes([*range(8), *range(14, 27)])


class _Rewound(io.RawIOBase):
    """A stream whose first bytes were read already. A pipe cannot seek back."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def source_name(path: str) -> str:
    return STDIN if path == "-" else path


@contextmanager
def open_bytes(path: str) -> Iterator[tuple[bytes, IO[bytes]]]:
    """The first block of a file or of standard input, and the rest; decompressed."""
    with ExitStack() as stack:
        try:
            stream = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            head = stream.read(BLOCK)
            for magic, decompress in _COMPRESSED.items():
                if re.match(magic, head):
                    stream = decompress(io.BufferedReader(_Rewound(head, stream)))
                    head = stream.read(BLOCK)
                    break
            yield head, stream
        except (EOFError, zlib.error, lzma.LZMAError, OSError) as error:
            cause = getattr(error, "strerror", None) or f"the compressed data is damaged ({error})"
            raise InputError(f"cannot be read: {cause}", source_name(path)) from error


def decoded(head: bytes, rest: IO[bytes], encoding: str | None, name: str) -> Iterator[str]:
    return _decode(head, rest, _choose_encoding(head, encoding, name), name)


def read_text(path: str, encoding: str | None = None) -> Iterator[str]:
    """The text of a file, or of standard input for `-`, in blocks. Line breaks stay as given."""
    with open_bytes(path) as (head, rest):
        yield from decoded(head, rest, encoding, source_name(path))


def _choose_encoding(head: bytes, given: str | None, name: str) -> str:
    for magic, kind in _BINARY.items():
        if re.match(magic, head, re.DOTALL):
            raise InputError(f"this is {kind}, not text; extract its plain text first", name)
    marked = next((code for mark, code in _MARKS.items() if head.startswith(mark)), None)
    if given is not None:
        try:
            "".encode(given)
            given = codecs.lookup(given).name
        except LookupError:
            raise InputError(f"--encoding {given} is unknown; try one such as cp1252") from None
        if head.startswith(codecs.BOM_UTF8):
            marked = "utf-8"
        if marked and not given.startswith(marked):
            logger.warning("%s: read as %s, as its byte-order mark says", name, marked)
        return marked or given
    if marked:
        return marked
    # Unmarked UTF-16 has its zero bytes, from spaces at least, on one side of each pair.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(1, len(head) / 25) and min(even, odd) * 10 <= max(even, odd):
        guess = "utf-16-le" if odd > even else "utf-16-be"
        text = head.decode(guess, "ignore")
        if (" " in text or "\n" in text or text.isascii()) and not _mostly_controls(text.encode()):
            logger.warning("%s: no byte-order mark; read as %s (see --encoding)", name, guess)
            return guess
    if _mostly_controls(head) or (b"\0" in head and _count_invalid(head) > 1):
        raise InputError("this is binary data, not text; if it is text, give --encoding", name)
    return "utf-8"


def _mostly_controls(data: bytes) -> bool:
    return len(data) - len(data.translate(None, _CONTROLS)) > max(16, len(data) / 5)


def _count_invalid(data: bytes) -> int:
    return data.decode("utf-8", "replace").count("\ufffd")


def _decode(block: bytes, stream: IO[bytes], encoding: str, name: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    line, started, held = 1, False, ""
    while True:
        try:
            text = held + decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            before = held + error.object[: error.start].decode(error.encoding, "ignore")
            raise InputError(
                f"byte 0x{error.object[error.start]:02X} is not valid {encoding}; "
                f"name the file's encoding with --encoding{_suggest(error.object)}",
                name,
                line + count_line_breaks(before),
            ) from None
        except UnicodeError as error:
            raise InputError(f"cannot be read as {encoding}: {error}", name) from None
        if not started:
            text, started = text.removeprefix("\ufeff"), True
        held = "\r" if block and text.endswith("\r") else ""  # CRLF stays in one block
        text = text.removesuffix(held)
        line += count_line_breaks(text)
        if text:
            yield text
        if not block:
            return
        block = stream.read(BLOCK)


def _suggest(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Code pages cannot be told apart with certainty, so this is advice and never a decision.
    matches = from_bytes(data)
    best = matches.best()
    if best is None:
        return ""
    names = [name for match in matches for name in match.could_be_from_charset]
    return f" (perhaps {'cp1252' if 'cp1252' in names else best.encoding})"


def count_line_breaks(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def split_lines(blocks: Iterable[str], name: str) -> Iterator[str]:
    """Lines with their ends. Only LF, CRLF and CR end a line."""
    pending, number = "", 1
    for block in blocks:
        lines = io.StringIO(block, newline="").readlines()
        lines[0] = pending + lines[0]
        pending = "" if lines[-1].endswith(("\n", "\r")) else lines.pop()
        number += len(lines)
        yield from lines
        if len(pending) > MAX_LINE:
            cause = f"the line has over {MAX_LINE:,} characters; for prose use --input-format text"
            raise InputError(cause, name, number)
    if pending:
        yield pending
