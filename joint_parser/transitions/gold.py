"""A gold analysis as the arrays that oracles read.

The projective components are those of the lazy Swap oracle (Nivre, Kuhlmann and Hall 2009).
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.transitions.configuration import blank, records

GOLD_WORD = records("head", "relation", "tag", "dependents", "order", "component")
JOIN = records("word", "target", "category")


class Analysis(NamedTuple):
    """A tree, tags and expressions in label ids. The root's head is NONE."""

    heads: list[int]
    relations: list[int]
    tags: list[int]
    expressions: list[tuple[tuple[int, ...], int]]


class Gold(NamedTuple):
    words: Array  # [batch, longest] GOLD_WORD
    joins: Array  # [batch, most joins + 1] JOIN, in the order of the derivation

    @classmethod
    def of(cls, analyses: Sequence[Analysis], eager: bool = False) -> "Gold":
        """With `eager`, each word is a component of its own, so no Swap waits for anything."""
        joins = [list_joins(a.expressions, len(a.heads)) for a in analyses]
        gold = cls(
            blank((len(analyses), max(len(a.heads) for a in analyses)), GOLD_WORD),
            blank((len(analyses), max(map(len, joins)) + 1), JOIN),
        )
        for row, analysis in enumerate(analyses):
            heads = analysis.heads
            words = gold.words[row, : len(heads)]
            words["head"], words["relation"] = heads, analysis.relations
            words["tag"] = analysis.tags
            words["dependents"] = np.bincount(np.add(heads, 1), minlength=len(heads) + 1)[1:]
            words["order"] = projective_order(heads)
            words["component"] = (
                range(len(heads))
                if eager
                else projective_components(heads, words["dependents"].tolist())
            )
            gold.joins[row, : len(joins[row])] = joins[row]
        return gold


def list_joins(
    expressions: Iterable[tuple[tuple[int, ...], int]], length: int
) -> list[tuple[int, int, int]]:
    """The word, target and category of every link, by word and then by target."""
    expressions = list(expressions)
    joining: dict[int, list[int]] = {}
    for number, (words, _) in enumerate(expressions):
        for word in words[1:] or words:
            joining.setdefault(word, []).append(number)
    targets = [words[0] for words, _ in expressions]
    joins: list[tuple[int, int, int]] = []
    for word in sorted(joining):
        for number in sorted(joining[word], key=targets.__getitem__):
            joins.append((word, targets[number], expressions[number][1]))
            targets[number] = length + len(joins) - 1
    return joins


def projective_order(heads: Sequence[int]) -> list[int]:
    """Each word's place in an in-order walk of the tree, where no arcs cross."""
    family = [[word] for word in range(len(heads))]
    for word, head in enumerate(heads):
        if head != NONE:
            family[head].append(word)
    order, place = [0] * len(heads), 0
    agenda = [(heads.index(NONE), False)]
    while agenda:
        word, opened = agenda.pop()
        if opened:
            order[word], place = place, place + 1
        else:
            agenda.extend((kin, kin == word) for kin in sorted(family[word], reverse=True))
    return order


def projective_components(heads: Sequence[int], dependents: Sequence[int]) -> list[int]:
    """For each word, the top of the subtree that parsing without Swap would put it in."""
    missing = list(dependents)
    stack: list[tuple[int, int]] = []  # a subtree's top and its first word
    for word in range(len(heads)):
        stack.append((word, word))
        while len(stack) > 1:
            (second, start), (top, _) = stack[-2:]
            if heads[second] == top and not missing[second]:
                head = top
            elif heads[top] == second and not missing[top]:
                head = second
            else:
                break
            missing[head] -= 1
            stack[-2:] = [(head, start)]
    ends = [start for _, start in stack[1:]] + [len(heads)]
    return [top for (top, start), end in zip(stack, ends, strict=True) for _ in range(start, end)]
