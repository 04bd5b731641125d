"""Which level each arc takes, and which lane each expression. Words are numbered from 0."""

from typing import NamedTuple

from joint_parser.corpus.sentence import Expression, Sentence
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


def arcs(sentence: Sentence) -> list[Arc]:
    for error in tree_errors(sentence):
        raise error
    heights, crosses, found = [0] * len(sentence.words), crossing(sentence), []
    attached = [(word.head, word) for word in sentence.words if word.head]
    for head, word in sorted(attached, key=lambda pair: abs(pair[0] - pair[1].id)):
        left, right = sorted((head - 1, word.id - 1))
        level = max(heights[left:right]) + 1
        heights[left:right] = [level] * (right - left)
        found.append(Arc(head - 1, word.id - 1, word.deprel or "", level, word.id in crosses))
    return found


def bands(sentence: Sentence) -> list[Band]:
    ends: list[int] = []
    found = []
    for expression in sorted(sentence.expressions, key=lambda e: e.ids):
        words = [id_ - 1 for id_ in expression.ids]
        lane = next((i for i, end in enumerate(ends) if end < words[0]), len(ends))
        ends[lane : lane + 1] = [words[-1]]
        found.append(Band(expression, words, lane))
    return found


def extra_labels(sentence: Sentence) -> list[list[str]]:
    """For each extra task, the label of each word."""
    names = dict.fromkeys(name for word in sentence.words for name in word.extra)
    labels = ([word.extra.get(name) or "" for word in sentence.words] for name in names)
    return [["" if label == "_" else label for label in row] for row in labels]
