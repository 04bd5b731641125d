"""Reading bracketed trees as they are distributed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from joint_parser.errors import InputError

EMPTY = "-NONE-"
_TOKEN = re.compile(r"[()]|[^()\s]+(?:\xa0[^()\s]+)*")
_OPENING = re.compile(r"\(\s*\(")  # at the margin, it begins a tree
_ID = re.compile(r"([^()\t]+)\t(?=\s*\()")
_COMMENT = re.compile(r"\s*(?:\*x\*|#|;;|%%)")
_DEEPEST = 200


@dataclass(eq=False)
class Tree:
    """A phrase, or a tag with its word."""

    category: str = ""
    functions: list[str] = field(default_factory=list)
    index: str | None = None
    children: list["Tree"] = field(default_factory=list)
    word: str | None = None

    def name(self, label: str) -> None:
        """From a label such as `NP-SBJ-1`, `PP-LOC=2` or `-LRB-`."""
        first, *rest = [label] if label[0] in "-=" else label.partition("=")[0].split("-")
        self.category = first
        self.functions = [part for part in rest if not part.isdigit()]
        self.index = next(filter(str.isdigit, rest), None)

    def leaves(self) -> Iterator["Tree"]:
        if self.word is not None:
            yield self
        for child in self.children:
            yield from child.leaves()

    @property
    def is_empty(self) -> bool:
        """Whether it has nothing but traces."""
        return all(leaf.category == EMPTY for leaf in self.leaves())


class Entry(NamedTuple):
    tree: Tree
    line: int
    id: str | None  # what stood before the tree and a tab


def read_trees(lines: Iterable[str], source: str) -> Iterator[Entry]:
    stack, start, id_, fresh = list[Tree](), 0, None, False

    def unclosed() -> InputError:
        return InputError("a bracket of the tree that starts here is never closed", source, start)

    for number, line in enumerate(lines, 1):
        if not stack and _COMMENT.match(line):
            continue
        if not stack and (named := _ID.match(line)) and named[1].strip():
            id_, line = named[1].strip(), line[named.end() :]
        if stack and _OPENING.match(line):
            raise unclosed()
        for token in _TOKEN.findall(line):
            if token == "(":
                if len(stack) > _DEEPEST:
                    cause = f"the brackets that start here are over {_DEEPEST} deep, the limit"
                    raise InputError(cause, source, start)
                if stack and stack[-1].word is not None:
                    raise InputError(f"a ) is missing after {stack[-1].word!r}", source, number)
                start, node = start if stack else number, Tree()
                if stack:
                    stack[-1].children.append(node)
                stack.append(node)
            elif not stack:
                cause = "this ) closes nothing" if token == ")" else f"{token!r} is in no bracket"
                raise InputError(cause, source, number)
            elif token == ")":
                node = stack.pop()
                if node.word is None and not node.children and (stack or node.category):
                    raise InputError(f"({node.category}) has no word", source, number)
                if stack and not node.category and len(node.children) == 1:
                    stack[-1].children[-1] = node.children[0]
                if not stack:
                    yield Entry(node, start, id_)
                    id_ = None
            elif fresh:
                stack[-1].name(token)
            elif stack[-1].children or stack[-1].word is not None:
                raise InputError(f"{token!r} has no tag; write (TAG {token})", source, number)
            else:
                stack[-1].word = token
            fresh = token == "("
    if stack:
        raise unclosed()
