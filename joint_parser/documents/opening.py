"""From a file's name to its bytes, and from bytes to text. All input passes through here."""

import codecs
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import BinaryIO

import webencodings
from xopen import xopen

from joint_parser.corpus.lines import count_line_breaks, split_lines
from joint_parser.errors import InputError

BLOCK = 1 << 16
_SIGNATURES = {
    rb"%PDF-\d": "a PDF",
    rb"PAR1\x15": "a Parquet file",
    rb"PK\x03\x04.*word/": "a Word file",
    rb"PK\x03\x04.*(xl/|opendocument\.spreadsheet)": "a workbook",
    rb"PK\x03\x04.*opendocument": "an OpenDocument file",
    rb"PK\x03\x04|.{257}ustar[\x00 ]{1,2}[\x000]": "an archive",
    rb"\xd0\xcf\x11\xe0": "an old Word or Excel file",
    rb"\{\\rtf\d": "an RTF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
}


def source_name(path: str) -> str:
    return "<stdin>" if path == "-" else path


def signature(head: bytes) -> str | None:
    """What a file that is no text says it is."""
    return next((kind for magic, kind in _SIGNATURES.items() if re.match(magic, head, re.S)), None)


@contextmanager
def reading_as(kind: str, source: str) -> Iterator[None]:
    """Each library has errors of its own for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read as {kind}: {cause}", source) from error


@contextmanager
def open_bytes(path: str) -> Iterator[BinaryIO]:
    """A file, or standard input for `-`; decompressed."""
    with ExitStack() as stack:
        with reading_as("a file", source_name(path)):
            file = sys.stdin.buffer
            if path != "-":  # with no name, so that the content says how it is compressed
                file = stack.enter_context(open(os.open(path, os.O_RDONLY), "rb"))
            stream = xopen(file, "rb", threads=0)
        yield stream


def blocks_of(stream: BinaryIO, source: str) -> Iterator[bytes]:
    with reading_as("compressed data", source):
        while block := stream.read(BLOCK):
            yield block


def decoded(data: Iterable[bytes], encoding: str | None, source: str) -> Iterator[str]:
    """As a byte-order mark says, or else as `encoding` does, or else as UTF-8."""
    data, line = iter(data), 1
    if kind := signature(head := next(data, b"")):
        raise InputError(f"this is {kind}, not text; save it as text first", source)
    try:
        "".encode(name := encoding or "utf-8")
    except (LookupError, UnicodeError):
        raise InputError(f"--encoding {encoding} is unknown; try one such as cp1252") from None
    remedy, data = "name the file's encoding with --encoding, such as cp1252", chain([head], data)
    try:
        if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # the web has no UTF-32
            blocks = codecs.iterdecode(data, "utf-32")
        else:
            fallback = webencodings.Encoding(name, codecs.lookup(name))
            blocks, _ = webencodings.iter_decode(data, fallback, "strict")
        for text in blocks:
            if not encoding and text.count("\0") > 1 + len(text) // 50:  # such bytes are valid
                cause = "it is full of zero bytes, as binary data and unmarked UTF-16 are"
                raise InputError(f"{cause}; if it is the latter, give --encoding utf-16-le", source)
            line += count_line_breaks(text)
            yield text
    except UnicodeDecodeError as error:
        line += count_line_breaks(error.object[: error.start].decode(error.encoding, "ignore"))
        cause = f"byte 0x{error.object[error.start]:02X} is not valid {error.encoding}"
        raise InputError(f"{cause}; {remedy}", source, line) from None
    except UnicodeError as error:
        raise InputError(f"{error}; {remedy}", source) from None


def read_text(path: str, encoding: str | None = None) -> Iterator[str]:
    """In blocks. Line breaks stay as given."""
    with open_bytes(path) as stream:
        yield from decoded(blocks_of(stream, source_name(path)), encoding, source_name(path))


def read_lines(path: str, encoding: str | None = None) -> Iterator[str]:
    return split_lines(read_text(path, encoding), source_name(path))
