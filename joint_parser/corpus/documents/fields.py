"""Finding the text and the id among a table's fields."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from joint_parser.errors import InputError

logger = logging.getLogger(__name__)

Row = tuple[int, Mapping[str, Any]]  # its line, or 0, and its values
SAMPLE = 100  # rows
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff]")
_WORD = re.compile(r"(?<!\S)\W*[^\W\d_]\S*")
_SURROGATE = re.compile("[\ud800-\udfff]")


class Fields(NamedTuple):
    """As the user named them."""

    text: str | None = None
    id: str | None = None


class Entry(NamedTuple):
    id: str | None  # None where the table has no such field
    number: int
    text: str


def is_prose(values: Iterable[Any]) -> bool:
    texts = [value[:1000] for value in values if isinstance(value, str) and value.strip()]
    words = sum(len(_WORD.findall(text)) + len(_UNSPACED.findall(text)) / 2 for text in texts)
    ends = sum(bool(re.search(r"\s\w+[.!?]\s*$", text)) for text in texts)
    return bool(texts) and words + ends >= 3 * len(texts)


def named(names: Sequence[str], wanted: str) -> str | None:
    """The field of that name; in any case, if only one has it."""
    alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    return wanted if wanted in names else alike[0] if len(alike) == 1 else None


def choose(
    sample: Sequence[Mapping[str, Any]], fields: Fields, source: str
) -> tuple[str, str | None]:
    """The names of the text's field and of the id's."""
    names = list(dict.fromkeys(name for row in sample for name in row))
    listed = ", ".join(map(repr, names[:40])) + ", ..." * (len(names) > 40)
    for option, wanted in (("--text-field", fields.text), ("--id-field", fields.id)):
        if wanted is not None and named(names, wanted) is None:
            raise InputError(f"{option} {wanted!r} is none of the fields: {listed}", source)
    id_ = named(names, fields.id) if fields.id else named(names, "id") or named(names, "doc_id")
    if text := named(names, fields.text or "text"):
        return text, id_
    prose = [name for name in names if len(names) == 1 or is_prose(row.get(name) for row in sample)]
    if len(prose) != 1:
        cause = f"{len(prose) or 'none'} of its fields seem to hold text, and none is called text"
        remedy = "give --text-field, or --input-format text to read the file as prose"
        raise InputError(f"{cause}; {remedy}. The fields are {listed}", source)
    logger.info("%s: the text is in the field %r", source, prose[0])
    return prose[0], id_


def entries(rows: Iterable[Row], fields: Fields, source: str) -> Iterator[Entry]:
    rows = iter(rows)
    if not (sample := list(islice(rows, SAMPLE))):
        return
    text_field, id_field = choose([row for _, row in sample], fields, source)
    empty = 0
    for number, (line, row) in enumerate(chain(sample, rows), 1):
        text, id_ = row.get(text_field), row.get(id_field) if id_field else None
        if id_field:
            id_ = f"row-{number}" if id_ is None or not str(id_).strip() else str(id_)
        if not isinstance(text, str | None):
            cause = (
                f"in row {number}, {text_field!r} is of the type {type(text).__name__}, not text"
            )
            raise InputError(cause, source, line)
        if _SURROGATE.search(f"{text}{id_}"):
            raise InputError(f"row {number} has a lone surrogate; mend its escapes", source, line)
        if text and not text.isspace():
            yield Entry(id_, number, text)
        else:
            empty += 1
    if empty:
        logger.warning("%s: %s of its rows have no text in %r", source, f"{empty:,}", text_field)
