"""Telling an input's format, and how a treebank's cells are separated, by its name and start."""

import csv
import re
from collections.abc import Callable

from joint_parser.corpus.documents import delimited
from joint_parser.corpus.documents.fields import Fields
from joint_parser.corpus.documents.html import is_html
from joint_parser.corpus.documents.json_lines import is_json
from joint_parser.corpus.encodings import LINE_BREAK

TREEBANK_NAME = re.compile(r"\.(conll[a-z]*|cupt)(\.(gz|xz|bz2))?$", re.IGNORECASE)
_SUFFIX = re.compile(r"\.(\w+?)(?:\.(?:gz|xz|bz2))?$", re.IGNORECASE)
_BY_SUFFIX = {
    **dict.fromkeys(("csv", "tsv", "tab"), "csv"),
    **dict.fromkeys(("jsonl", "ndjson", "json"), "jsonl"),
    **dict.fromkeys(("html", "htm", "xhtml"), "html"),
    "parquet": "parquet",
}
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


def format_by_name(path: str) -> str | None:
    if TREEBANK_NAME.search(path):
        return "conllu"
    return _BY_SUFFIX.get(match[1].lower()) if (match := _SUFFIX.search(path)) else None


def detect(path: str, head: str, fields: Fields) -> str:
    """The format of a text file."""
    named = format_by_name(path)
    if named in ("conllu", "jsonl", "html"):
        return named
    if not named and (is_json(head) or is_html(head)):
        return "jsonl" if is_json(head) else "html"
    table = named or fields != Fields() or delimited.is_table(head, fields)
    if is_treebank(head) and not (table and _has_own_header(head, fields)):
        return "conllu"
    return "csv" if table else "text"


def _has_own_header(head: str, fields: Fields) -> bool:
    """Numbered rows of short texts look like a treebank's, but for the row above them."""
    if (shape := delimited.shape_of(head, fields)) is None or shape.names[:2] == ["ID", "FORM"]:
        return False
    above = [cells[0].strip() for _, cells in shape.records[: shape.header + 1]]
    return not any(_DECLARATION.match(cell) or re.fullmatch(_ID, cell) for cell in above) and (
        not above[-1].startswith("# ")
    )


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
