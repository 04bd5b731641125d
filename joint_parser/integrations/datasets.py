"""A function for `datasets.map` and Ray Data's `map_batches`, whose result has one Arrow type."""

from collections.abc import Mapping
from functools import lru_cache
from traceback import walk_stack
from typing import Any
from uuid import uuid4

import pyarrow as pa

from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import digest_of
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
def _load(model: str, digest: str) -> Parser:
    return Parser.from_pretrained(model, threads=1)


def _column(values: Any) -> Any:
    return values.tolist() if getattr(values, "ndim", 1) > 1 else values


class _ParseBatch:
    __name__ = "parse_batch"

    def __reduce__(self) -> tuple[Any, ...]:
        """`datasets` hashes only a model's name, so no map of this may pass for an earlier one."""
        return type(self), (), {"unique": uuid4().hex}

    def __call__(
        self,
        batch: Any,
        parser: Parser | str = "en",
        *,
        text_field: str = "text",
        column: str = "sentences",
    ) -> Any:
        """The batch, with each row's sentences in a new column. A row with no text has none."""
        names = list(
            batch if isinstance(batch, Mapping) else (batch := pa.table(batch)).column_names
        )
        if text_field not in names or column in names:
            cause = f"the batch must have the column {text_field!r}, and not {column!r}"
            listed = ", ".join(map(repr, names))
            raise InputError(f"{cause}; give text_field or column. It has {listed}")
        if not isinstance(parser, Parser):
            parser = _load(str(parser), digest_of(locate(str(parser))))
        texts = pa.array(batch[text_field], from_pandas=True).to_pylist()
        documents = parser.pipe("" if text is None else text for text in texts)
        sentences = pa.array([list(map(_record, own.sentences)) for own in documents], SENTENCES)
        if not isinstance(batch, Mapping):
            return batch.append_column(column, sentences)
        # `datasets` takes a table for the whole result, and merges only a dict with what it keeps.
        for frame, _ in walk_stack(None):
            if (caller := frame.f_globals.get("__name__")) == "datasets.arrow_dataset":
                return {column: list(sentences)}  # Arrow's scalars, which keep their type
            if caller == "datasets.iterable_dataset":
                return {column: sentences.to_pylist()}
        given = {name: pa.array(_column(own), from_pandas=True) for name, own in batch.items()}
        return pa.table(given | {column: sentences})


parse_batch = _ParseBatch()
