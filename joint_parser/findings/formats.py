"""A table of findings as text, CSV, JSON lines, a workbook or a page."""

import csv
from collections.abc import Callable, Iterator
from itertools import chain
from typing import TextIO

from joint_parser.corpus.word_table import inert
from joint_parser.corpus.writers import json_line
from joint_parser.display import text
from joint_parser.errors import JointParserError
from joint_parser.findings.html import as_page
from joint_parser.findings.table import Table

_SHEET_ROWS = 1 << 20
_SHOWN = 60  # characters of a context in a terminal


def _cells(table: Table) -> Iterator[list[object]]:
    return chain([[*table.columns]], ([*own.row.values()] for own in table.findings))


def _text(stream: TextIO, table: Table) -> None:
    """Aligned for a terminal. Elsewhere it has tabs, so that programs and `--lexicon` read it."""
    rows = (["" if cell is None else str(cell) for cell in row] for row in _cells(table))
    if not stream.isatty():
        stream.writelines("\t".join(inert(text.visible(c)) for c in row) + "\n" for row in rows)
        return
    left = [*table.columns].index("left") if "left" in table.columns else None
    shown = [[c[-_SHOWN:] if at == left else c[:_SHOWN] for at, c in enumerate(r)] for r in rows]
    if left is not None:
        for row in shown:
            row[left] = " " * (_SHOWN - text.cells(row[left])) + row[left]
    stream.write(text.table(shown))


def _csv(stream: TextIO, table: Table) -> None:
    writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(inert, row) for row in _cells(table))


def _json_lines(stream: TextIO, table: Table) -> None:
    stream.writelines(json_line(own.row) for own in table.findings)


def _workbook(stream: TextIO, table: Table) -> None:
    from xlsxwriter import Workbook

    if stream.isatty():
        raise JointParserError("a workbook cannot be shown in a terminal; give -o FILE.xlsx")
    as_text = dict.fromkeys(("strings_to_formulas", "strings_to_urls"), False)
    with Workbook(stream.buffer, {"constant_memory": True, **as_text}) as book:
        sheet, number = book.add_worksheet(), 0
        sheet.freeze_panes(1, 0)
        for at, name in enumerate(table.columns):
            sheet.set_column(at, at, 60 if name in ("example", "left", "right") else 18)
        for number, row in enumerate(_cells(table)):
            if number == _SHEET_ROWS:
                raise JointParserError(f"a sheet holds under {_SHEET_ROWS:,} rows; write CSV")
            style = None if number else book.add_format({"bold": True})
            for at, cell in enumerate(row):  # `write` takes text in braces for a formula
                (sheet.write_string if isinstance(cell, str) else sheet.write)(
                    number, at, cell, style
                )
        sheet.autofilter(0, 0, number, len(table.columns) - 1)


WRITERS: dict[str, Callable[[TextIO, Table], None]] = {
    "text": _text,
    "csv": _csv,
    "jsonl": _json_lines,
    "xlsx": _workbook,
    "html": lambda stream, table: stream.writelines(as_page(table)),
}
