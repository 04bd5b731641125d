"""Part-of-speech tags, dependency trees and multiword expressions in one pass.

The names in `__all__` are the public interface. The modules below are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from joint_parser.corpus.annotation import (
    Argument,
    Expression,
    Node,
    Phrase,
    Predicate,
    Token,
    Word,
)
from joint_parser.corpus.sentence import Document, Sentence
from joint_parser.errors import JointParserError

if TYPE_CHECKING:
    from joint_parser.documents.treebanks import read_treebank
    from joint_parser.integrations.datasets import parse_batch
    from joint_parser.jobs.study import collocations, count_expressions, find
    from joint_parser.jobs.train import train
    from joint_parser.parser import Parser
    from joint_parser.reports.report import Report, evaluate

__all__ = [
    "Argument",
    "Document",
    "Expression",
    "JointParserError",
    "Node",
    "Parser",
    "Phrase",
    "Predicate",
    "Report",
    "Sentence",
    "Token",
    "Word",
    "collocations",
    "count_expressions",
    "evaluate",
    "find",
    "parse_batch",
    "read_treebank",
    "train",
]

_ON_DEMAND = {
    "Parser": "parser",
    "Report": "reports.report",
    "evaluate": "reports.report",
    "read_treebank": "documents.treebanks",
    "train": "jobs.train",
    **dict.fromkeys(("collocations", "count_expressions", "find"), "jobs.study"),
    "parse_batch": "integrations.datasets",
}


def __getattr__(name: str) -> Any:
    if name in _ON_DEMAND:  # so that `--help` answers at once
        return getattr(import_module(f"{__name__}.{_ON_DEMAND[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
