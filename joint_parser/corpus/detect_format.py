"""Telling a treebank from prose, and how its cells are separated, by the start of the text."""

import csv
import re
from collections.abc import Callable

from joint_parser.corpus.encodings import LINE_BREAK

TREEBANK_NAME = re.compile(r"\.(conll[a-z]*|cupt)(\.(gz|xz|bz2))?$", re.IGNORECASE)
_ID = r"\d+(?:[-.]\d+)?"
_DECLARATION = re.compile(r'\s*"?#\s*(?:global\.columns|sent_id|source_sent_id|text)\s*=')
_TABBED_ROW = re.compile(rf'\s*"?{_ID}"?\t')
_WIDE_ROW = re.compile(r"(?:[^\t]*\t){7}")
# Eight cells or more, with a number or `_` for HEAD, whose tabs have become spaces.
_UNTABBED_ROW = re.compile(
    rf"(?=.* (?:_|\w+=\S+)(?: |$)) *{_ID}(?: +\S+){{5}} +(?:\d+|_)(?: +\S+){{1,12}} *$"
)
_QUOTED = re.compile(r'"(?:[^"]|"")*"')


def _delimiter(lines: list[str]) -> str | None:
    """The comma or semicolon of a treebank saved as CSV."""
    first = next((line for line in lines if re.match(r'"?1"?[,;\t]', line)), "")
    for delimiter in ",;":
        if "\t" not in first and len(first) < csv.field_size_limit():
            cells = next(csv.reader([first], delimiter=delimiter), [])
            if len(cells) >= 10 and re.fullmatch(r"\d+|_|", cells[6]) and " " not in cells[3]:
                return delimiter
    return None


def is_treebank(head: str) -> bool:
    """Whether text that starts with `head` is CoNLL-U or a relative, sound or broken."""
    lines = [line for line in LINE_BREAK.split(head) if line.strip()]
    rows = [line for line in lines if not line.lstrip('" ').startswith("#")]
    if any(_DECLARATION.match(line) for line in lines[:20]):
        return True
    numbered = [row for row in rows if _TABBED_ROW.match(row)]
    if any(_WIDE_ROW.match(row) for row in numbered) or any(map(_UNTABBED_ROW.match, rows[:20])):
        return True
    # Numbered lines of prose are told from ID and FORM by their spaces.
    phrases = sum(row.split("\t")[1].strip().count(" ") > 1 for row in numbered)
    return 2 * (len(numbered) - phrases) > len(rows) or _delimiter(lines) is not None


def cell_splitter(head: str) -> Callable[[str], list[str]]:
    """The function that cuts a line into cells, undoing a spreadsheet's quotes if it left any."""
    lines = LINE_BREAK.split(head)
    if delimiter := _delimiter(lines):
        return lambda line: _rejoin(next(csv.reader([line], delimiter=delimiter), []), delimiter)
    # A spreadsheet pads comments and blank lines to the full width, and doubles quotes.
    signs = (re.match(r'"#|"1"\t|(#[^\t]*)?\t{9,}$|\d+\t""""\t', line) for line in lines)
    if any(signs):
        return lambda line: [_unquote(cell) for cell in line.split("\t")]
    return lambda line: line.split("\t")


def _rejoin(cells: list[str], delimiter: str) -> list[str]:
    if cells and cells[0].startswith("#"):
        while not cells[-1]:
            cells.pop()
        return [delimiter.join(cells)]
    return cells


def _unquote(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if _QUOTED.fullmatch(cell) else cell
