"""Head rules (after Magerman 1995), from a file that users can replace."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from joint_parser.corpus.brackets.reader import Tree
from joint_parser.errors import InputError

BUNDLED = Path(__file__).with_suffix(".txt")
TITLE, POSTHON = "TITLE", "POSTHON"


class Step(NamedTuple):
    from_left: bool
    patterns: list[str]

    def matches(self, child: Tree) -> bool:
        names = [child.category, *(f"-{name}" for name in child.functions)]
        return any(fnmatchcase(name, pattern) for name in names for pattern in self.patterns)


def _bare(word: str) -> str:
    return word.lower().removesuffix(".")


class HeadRules:
    def __init__(self, lines: Iterable[str] | None = None, source: str = "") -> None:
        lines = BUNDLED.read_text("utf-8").splitlines() if lines is None else lines
        self._steps: dict[str, list[Step]] = {"*": [Step(True, [])]}
        self._words: dict[str, set[str]] = {TITLE: set(), POSTHON: set()}
        for number, line in enumerate(lines, 1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            names, colon, rest = line.partition(":")
            steps = [step.split() for step in rest.split(";") if step.strip()]
            if names.strip().removeprefix("@") in self._words and names.lstrip()[0] == "@":
                self._words[names.strip()[1:]].update(map(_bare, rest.split()))
            elif colon and steps and all(step[0] in ("left", "right") for step in steps):
                own = [Step(step[0] == "left", step[1:]) for step in steps]
                self._steps |= dict.fromkeys(names.split(), own)
            else:
                raise InputError("expected a rule such as 'NP: right NN*; left NP'", source, number)

    def head(self, category: str, children: Sequence[Tree]) -> Tree:
        steps = self._steps.get(category, self._steps["*"])
        for step in steps:
            for child in children if step.from_left else reversed(children):
                if step.matches(child):
                    return child
        return children[0 if steps[0].from_left else -1]

    def is_a(self, kind: str, tree: Tree) -> bool:
        """Whether it is one word of the list TITLE or POSTHON."""
        first, *others = tree.leaves()
        return not others and _bare(first.word or "") in self._words[kind]
