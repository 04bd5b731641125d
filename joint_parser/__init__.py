"""Part-of-speech tags, dependency trees and multiword expressions in one pass.

The names in `__all__` are the public interface. The modules below are internal.
"""

from typing import TYPE_CHECKING, Any

from joint_parser.corpus.sentence import Document, Expression, Node, Sentence, Token, Word
from joint_parser.errors import JointParserError

if TYPE_CHECKING:
    from joint_parser.parser import Parser

__all__ = [
    "Document",
    "Expression",
    "JointParserError",
    "Node",
    "Parser",
    "Sentence",
    "Token",
    "Word",
]


def __getattr__(name: str) -> Any:
    if name == "Parser":  # on demand, so that `--help` answers at once
        from joint_parser.parser import Parser

        return Parser
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
