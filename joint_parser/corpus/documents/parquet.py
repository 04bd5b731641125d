"""Parquet, a batch of rows at a time."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from io import BufferedReader
from itertools import repeat
from typing import IO

from joint_parser.corpus.documents.fields import SAMPLE, Entry, Fields, choose, entries
from joint_parser.errors import InputError


def is_parquet(head: bytes) -> bool:
    return head.startswith(b"PAR1\x15")


def read_parquet(head: bytes, rest: IO[bytes], fields: Fields, source: str) -> Iterator[Entry]:
    import pyarrow
    import pyarrow.parquet

    with ExitStack() as stack:
        if not (isinstance(rest, BufferedReader) and rest.seekable()):  # its index is at the end
            copy = stack.enter_context(tempfile.TemporaryFile())
            copy.write(head)
            shutil.copyfileobj(rest, copy)
            rest = copy
        try:
            file = pyarrow.parquet.ParquetFile(rest, buffer_size=1 << 20, pre_buffer=False)
            sample = next(file.iter_batches(SAMPLE, use_threads=False), None)
            if sample is None:
                return
            own = Fields(*choose(sample.to_pylist(), fields, source))
            batches = file.iter_batches(
                512, columns=list(set(filter(None, own))), use_threads=False
            )
            rows = (row for batch in batches for row in batch.to_pylist())
            yield from entries(zip(repeat(0), rows), own, source)
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            raise InputError(f"cannot be read as Parquet: {error}", source) from error
