"""Which level each arc takes, and which lane each expression. Words are numbered from 0."""

from contextlib import suppress
from typing import NamedTuple

from joint_parser.corpus.annotation import Annotated, Expression
from joint_parser.corpus.graphs import Arcs, read_arcs
from joint_parser.corpus.roles import role_arcs
from joint_parser.corpus.trees import crossing, tree_errors


class Arc(NamedTuple):
    head: int
    dependent: int
    label: str
    level: int  # from 1; above every shorter arc that it overlaps
    crosses: bool

    @property
    def span(self) -> tuple[int, int]:
        return min(self.head, self.dependent), max(self.head, self.dependent)


class Band(NamedTuple):
    expression: Expression
    words: list[int]
    lane: int  # from 0


def arcs(sentence: Annotated) -> list[Arc]:
    for error in tree_errors(sentence):
        raise error
    attached = [(word.head, word.id, word.deprel or "") for word in sentence.words if word.head]
    return _levelled(sentence, attached, crossing(sentence))


def _levelled(
    sentence: Annotated, attached: list[tuple[int, int, str]], crosses: set[int]
) -> list[Arc]:
    heights, found = [0] * len(sentence.words), []
    for head, id_, label in sorted(attached, key=lambda arc: abs(arc[0] - arc[1])):
        left, right = sorted((head - 1, id_ - 1))
        level = max(heights[left:right]) + 1
        heights[left:right] = [level] * (right - left)
        found.append(Arc(head - 1, id_ - 1, label, level, id_ in crosses))
    return found


def graph_arcs(sentence: Annotated) -> list[Arc]:
    """Those of DEPS, of roles and of any graph task, as far as they add to the tree."""
    found = {}
    for word in sentence.words:
        own = role_arcs(word)
        with suppress(ValueError):  # a treebank may have put DEPS to another use
            own += word.deps
        for value in word.extra.values():
            if isinstance(value, Arcs) and value != word.deps_column:
                own += read_arcs(value, ",")
        for head, label in own:
            between_words = (
                isinstance(head, int) and 0 < head <= len(sentence.words) and head != word.id
            )
            if between_words and (head, label) != (word.head, word.deprel):
                found[int(head), word.id, label] = True
    return _levelled(sentence, list(found), set())


def bands(sentence: Annotated) -> list[Band]:
    ends: list[int] = []
    found = []
    for expression in sorted(sentence.expressions, key=lambda e: e.ids):
        words = [id_ - 1 for id_ in expression.ids]
        lane = next((i for i, end in enumerate(ends) if end < words[0]), len(ends))
        ends[lane : lane + 1] = [words[-1]]
        found.append(Band(expression, words, lane))
    return found


def extra_labels(sentence: Annotated) -> list[list[str]]:
    """For each extra task but the graphs, the label of each word."""
    items = [item for word in sentence.words for item in word.extra.items()]
    graphs = {name for name, value in items if isinstance(value, Arcs)}
    names = dict.fromkeys(name for name, _ in items if name not in graphs)
    labels = ([word.extra.get(name) or "" for word in sentence.words] for name in names)
    return [["" if label == "_" else label for label in row] for row in labels]
