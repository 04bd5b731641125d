"""JSON lines, streamed. An array of rows, and one object that holds them, are read too."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from joint_parser.corpus.lines import MAX_LINE, count_line_breaks
from joint_parser.documents.fields import Entry, Fields, choose, entries, is_prose, named
from joint_parser.documents.tables import SAMPLE
from joint_parser.errors import InputError

Object = dict[str, Any]
_BETWEEN = re.compile(r"[\s\x1e\ufeff]*"), re.compile(r"[\s,]*")  # values, and an array's items


def _objects(blocks: Iterator[str], source: str) -> Iterator[tuple[int, Object]]:
    """Each with its line."""
    text, at, line, in_array = "", 0, 1, False
    # An id keeps its digits.
    decode = json.JSONDecoder(parse_float=str, parse_constant=lambda _: None).raw_decode
    while True:
        if (gap := _BETWEEN[in_array].match(text, at)) and gap[0]:
            line, at = line + count_line_breaks(gap[0]), gap.end()
        if text.startswith("[]"[in_array], at):
            in_array, at = not in_array, at + 1
            continue
        try:
            value, end = decode(text, at)
        except json.JSONDecodeError as error:
            if (size := len(text) - at) > MAX_LINE:
                cause = f"a JSON value has over {MAX_LINE:,} characters, which is the limit"
                raise InputError(f"{cause}; write a row on each line", source, line) from None
            # An error that no line break follows may only be the end of the block. As much again
            # is read, so that a long row is not decoded anew for every block.
            settled = count_line_breaks(text[error.pos :].rstrip())
            if not settled and (more := "".join(islice(blocks, 1 + size // 100_000))):
                text, at = text[at:] + more, 0
                continue
            if not (size or in_array):
                return
            raise InputError(f"no valid JSON starts here ({error.msg})", source, line) from None
        if not isinstance(value, dict | str | None):
            cause = f"a row must be an object or a string, not {value!r:.40}"
            raise InputError(cause, source, line)
        yield line, value if isinstance(value, dict) else {"text": value}
        line, at = line + count_line_breaks(text[at:end]), end


def _leaves(value: Any, name: str = "", lists: bool = False) -> Iterator[tuple[str, Any]]:
    """A field inside another is called `outer.inner`. With `lists`, so is one in their items."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(inner, f"{name}.{key}" if name else key, lists)
    elif lists and isinstance(value, list):
        yield from (leaf for item in value for leaf in _leaves(item, name, lists))
    else:
        yield name, value


def _unnested(row: Object, field: str) -> Iterator[Object]:
    """If the field is in a list of objects, each is a row, with the fields around it."""
    outer = next((n for n in row if field.startswith(f"{n}.") and isinstance(row[n], list)), None)
    if outer is None:
        yield row
    for item in row.pop(outer) if outer else ():
        yield from _unnested(row | dict(_leaves(item, outer or "")), field)


def _frame(value: Object, fields: Fields) -> list[Object]:
    """The rows of a file's only object, which may be a table as pandas writes one."""
    names, data, inner = value.get("columns"), value.get("data"), list(value.values())
    if isinstance(names, list) and isinstance(data, list):
        return [dict(zip(map(str, names), row, strict=False)) for row in data]
    wanted, keys = fields.text or "text", inner and isinstance(inner[0], dict) and inner[0].keys()
    if not keys or named(dict(_leaves(value)), wanted):
        return [value]
    if not all(isinstance(own, dict) and own.keys() == keys for own in inner):
        return [value]
    if named(keys, wanted) or (
        all(map(str.isdecimal, value)) and not all(map(str.isdecimal, keys))
    ):
        return inner
    return [{name: column[key] for name, column in value.items()} for key in keys]


def read_json(blocks: Iterator[str], fields: Fields, source: str) -> Iterator[Entry]:
    rows = _objects(blocks, source)
    if alone := len(sample := list(islice(rows, SAMPLE))) == 1:
        sample = [(sample[0][0], row) for row in _frame(sample[0][1], fields)]
    columns: dict[str, list[Any]] = {}
    for name, value in (leaf for _, row in sample for leaf in _leaves(row, lists=True)):
        columns.setdefault(name, []).append(value)
    own = {name for _, row in sample for name, _ in _leaves(row)}
    listed = [name for name in columns if name not in own]
    if not columns:
        return
    if listed and not named(columns, wanted := fields.text or "text"):
        inner = [name for name in listed if named([name.rpartition(".")[2]], wanted)]
        around = any(is_prose(columns[name]) for name in own & columns.keys())
        if len(inner) == 1 and (fields.text or not around or is_prose(columns[inner[0]]) and alone):
            fields = fields._replace(text=inner[0])
        elif alone and around and not fields.text:
            cause = f"it is one object, with text both outside its lists and in {listed[0]!r}"
            raise InputError(f"{cause}; give --text-field. It has {', '.join(columns)}", source)
    chosen = choose(columns, fields, source)
    if (text := chosen.text or "") in listed and not fields.id:
        chosen = chosen._replace(id=named(columns, f"{text.rpartition('.')[0]}.id"))
    flat = ((line, dict(_leaves(row))) for line, row in chain(sample, rows))
    yield from entries(
        ((n, own) for n, row in flat for own in _unnested(row, text)), chosen, source
    )
