"""Small tables, such as dictionaries and lexicons, typed by hand or saved by a spreadsheet."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from joint_parser.corpus.encodings import LINE_BREAK, read_text
from joint_parser.errors import InputError

_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_DECLARED = re.compile(r"sep=(.)")
_CSV_NAME = re.compile(r"\.csv(\.\w+)?$", re.IGNORECASE)


def _delimiter(lines: list[str], path: str) -> str:
    """A comma may be punctuation in a table of one column: *easy come, easy go*."""
    if declared := _DECLARED.fullmatch(lines[0]):
        return declared[1]
    rows = [row for row in _QUOTED.sub("x", "\n".join(lines)).split("\n") if row.strip()]
    if any("\t" in row.strip() for row in rows):
        return "\t"
    for sign in sorted(",;", key=lambda sign: -sum(sign in row for row in rows)):
        tight = re.compile(f"{sign}(?! )")
        spaced = _CSV_NAME.search(path) and all(sign in row for row in rows)
        if spaced or sum(bool(tight.search(row)) for row in rows) * 2 >= len(rows):
            return sign
    return "\t"


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """A cell in quotes may have line breaks. A stray quote is text."""
    at = 0
    while at < len(lines):
        cells, used = lines[at].split(delimiter), 1
        if '"' in lines[at]:
            reader = csv.reader(
                (lines[k] + "\n" for k in range(at, len(lines))),
                delimiter=delimiter,
                strict=True,
                skipinitialspace=True,
            )
            with suppress(csv.Error):
                cells, used = next(reader), reader.line_num
        yield at + 1, cells
        at += used


def table_rows(
    path: str, encoding: str | None, titles: tuple[str, ...] = ()
) -> Iterator[tuple[int, list[str]]]:
    """The line and cells of each row. A first row that starts with the `titles` is left out."""
    if path.lower().endswith((".xlsx", ".xls", ".ods", ".numbers")):
        raise InputError("this is a workbook; save the sheet as CSV or as text with tabs", path)
    lines, first = LINE_BREAK.split("".join(read_text(path, encoding))), True
    for number, cells in _records(lines, _delimiter(lines, path)):
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (number == 1 and _DECLARED.fullmatch(lines[0])):
            if not (first and titles and tuple(map(str.lower, cells[: len(titles)])) == titles):
                yield number, cells
            first = False
