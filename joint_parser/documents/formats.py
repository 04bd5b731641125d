"""An input's format: as its name says, or else as its start declares."""

import logging
import re

from joint_parser.documents.fields import Fields
from joint_parser.documents.opening import signature
from joint_parser.documents.tables import has_name, layout
from joint_parser.documents.treebanks import is_like_treebank, is_treebank

_SUFFIXES = {
    "text": "txt|text|md|markdown|rst|tex|log",
    "conllu": "conll[a-z]*|cupt",
    "csv": "csv|tsv|tab",
    "jsonl": "jsonl?|ndjson",
    "html": "x?html|htm",
    "subtitles": "srt|vtt",
    "xlsx": "xls[xm]?|ods",
    **{name: name for name in ("parquet", "docx", "pdf", "tei")},
}
_BINARY = {"a PDF": "pdf", "a Word file": "docx", "a workbook": "xlsx", "a Parquet file": "parquet"}
_PROLOGUE = r"(?:\s|<\?[^>]*>|<!--(?:(?!-->).)*-->)*+"
_STARTS = {
    "html": rf"(?is){_PROLOGUE}<(?:!doctype\s+html|(?:html|head|body|meta)[\s>])",
    "tei": rf"(?s){_PROLOGUE}(?:<!DOCTYPE TEI|<(?:\w+:)?(?:TEI|teiCorpus)\b)",
    "jsonl": r'\s*(?:\[\s*)?\{\s*"(?:[^"\\\n]|\\.)*"\s*:',
    "subtitles": r"WEBVTT\b|\s*\d+\s+[\d:]+[,.]\d+ --> ",
    "csv": r'(?i)"?sep=."?[,;\t]*[\r\n]',
}


def format_by_name(path: str) -> str | None:
    suffix = r"(?i)\.({})(\.(gz|xz|bz2|zst))?$"
    return next((k for k, own in _SUFFIXES.items() if re.search(suffix.format(own), path)), None)


def declared_format(path: str, head: bytes) -> str | None:
    """What can be told before the bytes are text."""
    named = _BINARY.get(signature(head) or "") or format_by_name(path)
    return named or _by_start(head.decode("latin-1"))


def _by_start(head: str) -> str | None:
    return next((name for name, start in _STARTS.items() if re.match(start, head)), None)


def text_format(declared: str | None, head: str, fields: Fields, source: str) -> str:
    """Prose loses no text, so it is what remains in doubt."""
    if (found := declared or _by_start(head)) not in (None, "text", "csv"):
        return found or ""
    if is_treebank(head):
        return "conllu"
    separator, header = layout(head, fields.names) or ("", []) if found != "csv" else ("", [])
    known = has_name(header, fields.names)
    if found == "csv" or (known and fields.text) or (not found and (known or fields != Fields())):
        return "csv"
    if not found and is_like_treebank(head):
        return "conllu"
    if known or (not found and header and head.count(separator) > 2):
        message = "%s: read as prose; if it is a table, give --input-format csv"
        logging.getLogger(__name__).info(message, source)
    return "text"
