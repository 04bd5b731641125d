"""Sentences as a table with a word in each row: CSV or Parquet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO, Any

from joint_parser.corpus.annotation import NO_EXPRESSION, Annotated

_FIELDS = "id form lemma upos xpos feats head deprel deps misc mwe start end".split()
COLUMNS = ["doc_id", "sent_id", *_FIELDS, "citation"]
_NUMBERS = {
    **dict.fromkeys(("id", "head", "start", "end", "rank"), "int64"),
    **dict.fromkeys(("score", "tag_confidence", "attachment_confidence"), "float64"),
}
_FORMULA = re.compile(r"\s*[=+@\uff1d\uff0b\uff0d\uff20-].*[\w\"]", re.DOTALL)  # it has an operand
# A signed number stays one. A handle and a tag such as -LRB- are no formula.
_HARMLESS = re.compile(r"[+-]\$?[\d.,]+(?:[eE][+-]?\d+)?%?|@\w+|-\w+-")


def inert(value: Any) -> Any:
    """With an apostrophe before it, if a spreadsheet would run it."""
    runs = isinstance(value, str) and _FORMULA.match(value) and not _HARMLESS.fullmatch(value)
    return f"'{value}" if runs else value


def _records(sentence: Annotated) -> Iterator[dict[str, Any]]:
    shared = {"doc_id": sentence.doc_id, "sent_id": sentence.sent_id}
    ranked = {} if sentence.score is None else {"rank": sentence.rank, "score": sentence.score}
    cited = sentence.citations_by_word()
    for word in sentence.words:
        record = shared | {name: getattr(word, name) for name in _FIELDS if name != "deps"}
        record["citation"] = "; ".join(cited[word.id].values()) if word.id in cited else None
        record |= {"deps": word.deps_column, "mwe": None if word.mwe == NO_EXPRESSION else word.mwe}
        record |= ranked | {f"extra_{name}": value for name, value in word.extra.items()}
        if word.confidence is not None:
            record["tag_confidence"], record["attachment_confidence"] = word.confidence[:2]
        yield record


def csv_rows(sentences: Iterable[Annotated]) -> Iterator[str]:
    """The first word decides which further columns there are. All text is in quotes."""
    buffer, names = io.StringIO(), list[str]()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for sentence in sentences:
        for record in _records(sentence):
            if not names:
                names = list(dict.fromkeys([*COLUMNS, *record]))
                yield ",".join(names) + "\n"
            writer.writerow([inert(record.get(name)) for name in names])
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()
    if not names:
        yield ",".join(COLUMNS) + "\n"


def write_parquet(stream: IO[bytes], sentences: Iterable[Annotated]) -> None:
    """With the columns of CSV, and every value as it is."""
    import pyarrow as pa
    import pyarrow.parquet

    records = chain.from_iterable(map(_records, sentences))
    group = list(islice(records, 1))
    names = dict.fromkeys(chain(COLUMNS, *group))
    schema = pa.schema({name: _NUMBERS.get(name, "string") for name in names})
    with pyarrow.parquet.ParquetWriter(stream, schema) as writer:
        while group := group + list(islice(records, 1 << 15)):
            writer.write_table(pa.Table.from_pylist(group, schema))
            group = []
