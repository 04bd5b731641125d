"""Parquet, a batch of rows at a time."""

from collections.abc import Iterator
from typing import IO

from joint_parser.documents.fields import Entry, Fields, choose, entries
from joint_parser.documents.tables import SAMPLE


def read_parquet(stream: IO[bytes], fields: Fields, source: str) -> Iterator[Entry]:
    """Only text is made into Python's values, since not every date has one."""
    import pyarrow as pa
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
    kinds = {field.name: field.type for field in file.schema_arrow}
    texts = [name for name, kind in kinds.items() if "string" in str(kind) and not kind.num_fields]
    if (sample := next(file.iter_batches(SAMPLE, columns=texts), None)) is None:
        return
    own = choose(dict.fromkeys(kinds, ()) | sample.to_pydict(), fields, source)
    names = list({own.text, own.id} - {None})
    dates = {n: pa.string() if pa.types.is_temporal(kinds[n]) else kinds[n] for n in names}
    batches = file.iter_batches(512, columns=names, use_threads=False)
    rows = (
        row for batch in batches for row in batch.select(names).cast(pa.schema(dates)).to_pylist()
    )
    yield from entries(((0, row) for row in rows), own, source)
