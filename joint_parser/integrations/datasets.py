"""A function for `datasets.map` and Ray Data's `map_batches`, whose result has one Arrow type."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import pyarrow as pa

from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.parser import Parser

_TEXT, _NUMBER = pa.string(), pa.int64()
_PLACE = {"start": _NUMBER, "end": _NUMBER}
_WORD = {
    "id": _NUMBER,
    **dict.fromkeys(("form", "lemma", "upos", "xpos", "feats"), _TEXT),
    "head": _NUMBER,
    **dict.fromkeys(("deprel", "deps", "misc"), _TEXT),
    **_PLACE,
    "extra": pa.list_(pa.struct({"task": _TEXT, "value": _TEXT})),
    **dict.fromkeys(("tag_confidence", "attachment_confidence"), pa.float64()),
}
_EXPRESSION = {
    "words": pa.list_(_NUMBER),
    **dict.fromkeys(("category", "text", "citation"), _TEXT),
    "confidence": pa.float64(),
}
SENTENCES = pa.list_(
    pa.struct(
        {
            "text": _TEXT,
            **_PLACE,
            "language": _TEXT,
            "words": pa.list_(pa.struct(_WORD)),
            "expressions": pa.list_(pa.struct(_EXPRESSION)),
        }
    )
)
_COPIED = "id form lemma upos xpos feats head deprel misc start end".split()


def _record(sentence: Sentence) -> dict[str, Any]:
    words = [
        {name: getattr(word, name) for name in _COPIED}
        | {
            "deps": word.deps_column,
            "extra": [{"task": task, "value": value} for task, value in word.extra.items()],
            "tag_confidence": word.confidence and word.confidence.tag,
            "attachment_confidence": word.confidence and word.confidence.attachment,
        }
        for word in sentence.words
    ]
    expressions = [
        dict(zip(_EXPRESSION, (e.ids, e.category, str(e), e.citation, e.confidence), strict=True))
        for e in sentence.expressions
    ]
    place = {"start": sentence.words[0].start, "end": sentence.words[-1].end}
    own = {"text": sentence.text, "language": sentence.language, **place}
    return own | {"words": words, "expressions": expressions}


@lru_cache(2)
def _load(model: str) -> Parser:
    return Parser.from_pretrained(model, threads=1)


def _table(batch: Any) -> pa.Table:
    if hasattr(batch, "pa_table"):  # a batch of `datasets`, before it decodes images and sounds
        return batch.pa_table
    if isinstance(batch, Mapping):
        flat = {k: v.tolist() if getattr(v, "ndim", 1) > 1 else v for k, v in batch.items()}
        return pa.table({name: pa.array(own, from_pandas=True) for name, own in flat.items()})
    return pa.table(batch)


def parse_batch(
    batch: Any, parser: Parser | str = "en", *, text_field: str = "text", column: str = "sentences"
) -> pa.Table:
    """The batch, with each row's sentences in a new column. A row with no text has none."""
    table = _table(batch)
    if text_field not in table.column_names or column in table.column_names:
        names = ", ".join(map(repr, table.column_names))
        cause = f"the batch must have the column {text_field!r}, and not {column!r}"
        raise InputError(f"{cause}; give text_field or column. It has {names}")
    own = parser if isinstance(parser, Parser) else _load(str(parser))
    documents = own.pipe("" if text is None else text for text in table[text_field].to_pylist())
    sentences = [list(map(_record, document.sentences)) for document in documents]
    return table.append_column(column, pa.array(sentences, SENTENCES))
