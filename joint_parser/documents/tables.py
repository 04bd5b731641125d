"""The rows of any table that a spreadsheet, a script or a person has saved as text."""

import csv
import re
from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from joint_parser.corpus.lines import MAX_LINE, split_lines
from joint_parser.documents.opening import read_text
from joint_parser.errors import InputError

Row = tuple[int, list[str]]  # its first line, and its cells
SAMPLE = 100  # rows
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def split_rows(lines: Iterable[str], separator: str, source: str) -> Iterator[Row]:
    """Empty rows too. In a line that is no valid CSV, the quotes are text."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    lines, again, taken, number = iter(lines), deque[str](), list[str](), 1

    def take() -> str:
        taken.append(again.popleft() if again else next(lines, ""))
        return taken[-1]

    while line := take():
        cells = line.rstrip("\r\n").split(separator)
        if '"' in line:
            own, spaced = chain([line], iter(take, "")), f'{separator} "' in line
            reader = csv.reader(own, delimiter=separator, skipinitialspace=spaced, strict=True)
            quoted, cause = None, ""
            try:
                quoted = next(reader)
            except csv.Error as error:
                cause = "a quote opens a cell, and none closes it; double each quote inside a cell"
                if "field limit" in str(error):
                    cause = f"a cell in quotes has over {MAX_LINE:,} characters, which is the limit"
            # With tabs, many programs quote nothing, so lines that are all as wide are rows.
            width = len(quoted or cells)
            if separator == "\t" and taken[1:]:
                if all(own.count("\t") + 1 == width > 1 for own in taken if own):
                    quoted, cause = None, ""
                cause = cause if "limit" in cause else ""
            if cause and taken[1:]:
                raise InputError(cause, source, number)
            if quoted is None:
                again.extendleft(reversed(taken[1:]))
                del taken[1:]
            cells = quoted or cells
        yield number, cells
        number += len(taken)
        taken.clear()


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(map(str.strip, row[1])))


def has_name(cells: Iterable[str], names: Collection[str]) -> bool:
    return any(cell.strip().casefold() in names for cell in cells)


def _width(cells: list[str]) -> int:
    """Without padding. A separator with a space after it may be punctuation."""
    last = max(at for at, cell in enumerate(cells) if cell.strip())
    return 1 + sum(cell[:1] != " " for cell in cells[1 : last + 1])


def find_header(rows: Sequence[Row], names: Collection[str]) -> int:
    """The first row of the table's full width, unless one above it has one of the `names`."""
    widths = [_width(cells) for _, cells in rows]
    full = max(Counter(widths).items(), key=lambda item: item[::-1])[0]
    first = next(at for at, width in enumerate(widths) if width >= full)
    above = (at for at in range(first, -1, -1) if has_name(rows[at][1], names))
    return next(above, first)


def layout(head: str, names: Collection[str]) -> tuple[str, list[str]] | None:
    """The separator and the header of a table that starts so, if it has several columns."""
    found = {}
    for separator in "\t,;|":
        rows: list[Row] = []
        with suppress(InputError):  # the head may end inside a cell
            rows.extend(islice(filled(split_rows(split_lines([head], ""), separator, "")), SAMPLE))
        table = [cells for _, cells in rows[find_header(rows, names) :]] if rows else []
        if not table or len(header := table[0]) < 2:
            continue
        named, widths = has_name(header, names), list(map(len, table))
        tight = separator == "\t" or not any(cell.startswith(" ") for cell in header[1:])
        if named or (tight and 2 * widths.count(1) < len(widths)):
            stray = sum(cell.lstrip().startswith('"') for cells in table for cell in cells)
            found[separator] = named, -stray, widths.count(len(header)), len(header), header
    best = max(found, key=lambda separator: found[separator][:-1], default=None)
    return (best, found[best][-1]) if best else None


def read_rows(blocks: Iterator[str], names: Collection[str], source: str) -> Iterator[Row]:
    """Those that are not empty. `names` are those that a header may have."""
    head = next(blocks, "")
    if declared := _DECLARED.match(head):
        separator, head, spaced = declared[1], head[declared.end() :], False
    else:
        separator, header = layout(head, names) or ("", [])
        spaced = all(cell.startswith(" ") for cell in header[1:]) and bool(header)
    rows = filled(split_rows(split_lines(chain([head], blocks), source), separator or "\t", source))
    if spaced:
        return ((line, [cell.removeprefix(" ") for cell in cells]) for line, cells in rows)
    return rows if separator else ((line, ["\t".join(cells)]) for line, cells in rows)


def read_list(path: str, encoding: str | None, titles: Collection[str]) -> list[Row]:
    """A lexicon or a dictionary, with no padding. It starts at its header, if it has one."""
    return tidy_list(list(read_rows(read_text(path, encoding), titles, path)), titles)


def tidy_list(rows: list[Row], titles: Collection[str]) -> list[Row]:
    for _, cells in rows:  # a tab parts cells even where few rows have one
        cells[:] = map(str.strip, cells if cells[1:] else cells[0].split("\t"))
        while not cells[-1]:
            cells.pop()
    header = find_header(rows, titles) if rows else 0
    return rows[header:] if rows and has_name(rows[header][1], titles) else rows
