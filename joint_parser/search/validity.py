"""Keeping a tree within what its treebank allows, such as one subject and function words as leaves.

Nothing is known of UD's guidelines. A combination is forbidden if the treebank never has it, though
chance alone would have given it several times. A tree that breaks such a constraint takes the
likeliest changes of tag, relation or head that mend it.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.nonprojective import SEPARATOR
from joint_parser.corpus.sentence import Sentence
from joint_parser.jit import compiled, inlined
from joint_parser.transitions.labels import Labels

EXPECTED = 4.0  # how often chance would have given a combination that counts as forbidden
_ONE_WAY = 30  # arcs that all point one way, or all join neighbours, before that is a rule
# With one of these dependents, a word is part of a larger one and may play another tag's role.
WORD_PARTS = ("fixed", "goeswith")
_TAGS, _RELATIONS, _HEADS = 3, 6, 4  # the likeliest, which a repair tries

_LEAF = "-"

Table = dict[str, dict[str, int]]


def universal(relation: str) -> str:
    return relation.partition(SEPARATOR)[0].partition(":")[0]


def as_table(pairs: Counter[tuple[str, str]], earlier: Table) -> Table:
    pairs = pairs + Counter({(a, b): n for a, row in earlier.items() for b, n in row.items()})
    table: Table = {}
    for (one, other), count in sorted(pairs.items()):
        table.setdefault(one, {})[other] = count
    return table


def forbidden(table: Table, rows: Sequence[str], columns: Sequence[str]) -> Array:
    """[rows, columns] bool. A label that the table lacks is free."""
    totals: Counter[str] = Counter()
    for row in table.values():
        totals.update(row)
    seen = np.array([[c in table.get(r, ()) for c in columns] for r in rows], bool)
    sizes = [sum(table.get(row, {}).values()) for row in rows]
    expected = np.outer(sizes, [totals[column] for column in columns]) / max(1, totals.total())
    result: Array = ~seen.reshape(expected.shape) & (expected >= EXPECTED)
    return result


class TreeStatistics(BaseModel):
    """Counts of pairs. Only siblings are told apart by their subtypes."""

    model_config = ConfigDict(extra="forbid")

    tags: Table = {}  # a word's tag, with + if it has further parts, and its relation
    parents: Table = {}  # a word's relation, and that of its dependent, or _LEAF
    siblings: Table = {}
    sides: Table = {}  # a relation, and where the dependent is: before, after or next

    @classmethod
    def learn(cls, sentences: Sequence[Sentence], earlier: "TreeStatistics") -> "TreeStatistics":
        pairs: dict[str, Counter[tuple[str, str]]] = {name: Counter() for name in cls.model_fields}
        for words in (sentence.words for sentence in sentences):
            dependents: dict[int | None, list[str]] = {}
            for word in (word for word in words if word.deprel and word.head is not None):
                dependents.setdefault(word.head, []).append(word.deprel or "")
            for word in (word for word in words if word.deprel and word.head is not None):
                relation, own = universal(word.deprel or ""), dependents.get(word.id, [])
                parts = any(universal(name) in WORD_PARTS for name in own)
                if word.upos:
                    pairs["tags"][word.upos + "+" * parts, relation] += 1
                pairs["parents"].update((relation, universal(name)) for name in own or [_LEAF])
                for one, other in combinations(own, 2):
                    pairs["siblings"].update([(one, other), (other, one)])
                if head := word.head:
                    between = words[head : word.id - 1]
                    near = all((w.head, w.deprel) == (head, word.deprel) for w in between)
                    side = "before" if word.id < head else "next" if near else "after"
                    pairs["sides"][relation, side] += 1
        return cls(**{name: as_table(own, getattr(earlier, name)) for name, own in pairs.items()})


class Constraints(NamedTuple):
    """What is forbidden, by label ids. After the relations come the root's, then NONE."""

    tags: Array  # [2, tags + 1, relations + 2] without further parts, and with them
    parents: Array  # [relations + 2, relations + 2]
    siblings: Array  # likewise
    sides: Array  # [relations + 2, 3] before the head, after it, and next to it
    parts: Array  # [relations + 2] whether it is one of WORD_PARTS

    @classmethod
    def of(cls, statistics: TreeStatistics, labels: Labels) -> "Constraints":
        whole, tags = [*labels.relations, labels.root, ""], [*labels.tags, ""]
        names = list(map(universal, whole))
        sides = np.zeros((len(names), 3), bool)
        for row, counts in enumerate(statistics.sides.get(name, {}) for name in names):
            if sum(counts.values()) >= _ONE_WAY:
                sides[row] = [side not in counts for side in ("before", "after", "next")]
                sides[row, 2] &= sides[row, 1]
        kinds = ([tag + mark for tag in tags] for mark in ("", "+"))
        return cls(
            np.stack([forbidden(statistics.tags, own, names) for own in kinds]),
            forbidden(statistics.parents, names, names),
            forbidden(statistics.siblings, whole, whole),
            sides,
            np.array([name in WORD_PARTS for name in names]),
        )


@inlined
def _note(found: Array, count: int, word: int, other: int) -> int:
    if count < len(found):
        found[count, 0], found[count, 1] = word, other
    return count + 1


@compiled
def violations(rules: Constraints, tree: Array, found: Array) -> int:
    """How many the tree has: [3, words] heads, relations and tags. Their words go in `found`."""
    heads, tags, root = tree[0], tree[2], len(rules.parts) - 2
    relations, part = tree[1].copy(), np.full(len(heads), NONE)
    last, previous = np.full(len(heads), NONE), np.full(len(heads), NONE)  # lists of siblings
    for word, head in enumerate(heads):
        if head < 0:
            relations[word] = root
            continue
        previous[word], last[head] = last[head], word
        if rules.parts[relations[word]]:
            part[head] = word
    count = 0
    for word, head in enumerate(heads):
        relation = relations[word]
        if rules.tags[int(part[word] != NONE), tags[word], relation]:
            count = _note(found, count, word, word if part[word] == NONE else part[word])
        if head < 0:
            continue
        if rules.parents[relations[head], relation]:
            count = _note(found, count, word, head)
        sibling, nearest = previous[word], word
        while sibling != NONE:
            if rules.siblings[relations[sibling], relation]:
                count = _note(found, count, word, sibling)
            if sibling == nearest - 1 and sibling > head and relations[sibling] == relation:
                nearest = sibling
            sibling = previous[sibling]
        if rules.sides[relation, 0 if word < head else 2 if nearest == head + 1 else 1]:
            count = _note(found, count, word, word)
    return count


@compiled
def invalid(rules: Constraints, words: Array, lengths: Array) -> Array:
    """Which of a batch's final configurations have a violation."""
    result, found = np.zeros(len(lengths), np.bool_), np.empty((0, 2), np.int64)
    for row, length in enumerate(lengths):
        tree = np.empty((3, length), np.int64)
        for at in range(length):
            word = words[row, at]
            tree[0, at], tree[1, at], tree[2, at] = word.head, word.relation, word.tag
        result[row] = violations(rules, tree, found) > 0
    return result


@compiled
def _can_attach(heads: Array, word: int, head: int) -> bool:
    """Without a cycle, and without crossing another arc."""
    above = head
    while above >= 0 and above != word:
        above = heads[above]
    low, high = min(word, head), max(word, head)
    for other, own in enumerate(heads):
        inside, outside = low < other < high, other < low or other > high
        if other != word and (
            (inside and not low <= own <= high) or (outside and low < own < high)
        ):
            return False
    return bool(above != word)


class Logits(NamedTuple):
    """A sentence's scores."""

    tags: Array  # [words, tags]
    heads: Array  # [words, words] probabilities
    relations: Callable[[Array, int], Array]  # [heads, relations] for one dependent


def repair(rules: Constraints, tree: Array, logits: Logits, fixed: Array) -> None:
    """Mend one violation after another. `fixed` marks the cells of `tree` that must stay."""
    found, nothing = np.empty((len(tree[0]), 2), np.int64), np.empty((0, 2), np.int64)
    tried: set[tuple[int, int]] = set()
    while count := violations(rules, tree, found):
        pair = next((p for p in map(tuple, found[:count].tolist()) if p not in tried), None)
        if pair is None:
            return
        changes = (change for word in set(pair) for change in _changes(tree, word, logits, fixed))
        for _, word, *values in sorted(changes):
            before = tree[:, word].copy()
            if values[0] == before[0] or _can_attach(tree[0], word, values[0]):
                tree[:, word] = values
                if violations(rules, tree, nothing) < count:
                    break
                tree[:, word] = before
        else:
            tried.add(pair)


def reattach(tree: Array, word: int, logits: Logits, fixed: Array) -> None:
    """Give the word its likeliest head and relation. The logits may rule out the present ones."""
    for _, _, head, relation, tag in sorted(_changes(tree, word, logits, fixed)):
        if tag == tree[2, word] and (head == tree[0, word] or _can_attach(tree[0], word, head)):
            tree[:2, word] = head, relation
            return


def _likeliest(scores: Array, count: int, own: int, fixed: bool) -> list[int]:
    best = [] if fixed or own == NONE else np.argsort(-scores, kind="stable")[:count].tolist()
    return list(dict.fromkeys([own, *best]))


def _changes(
    tree: Array, word: int, logits: Logits, fixed: Array
) -> Iterator[tuple[float, int, int, int, int]]:
    """What each costs in log probability, then the word and its head, relation and tag."""
    head, relation, tag = tree[:, word].tolist()
    by_tag = [*logits.tags[word].tolist(), 0.0]
    tags = _likeliest(logits.tags[word], _TAGS, tag, fixed[2, word])
    arcs = [(0.0, head, relation)]
    if head != NONE and relation != NONE:
        heads = _likeliest(logits.heads[word], _HEADS, head, fixed[0, word])
        heads = [own for own in heads if own != word]
        scores = logits.relations(np.array(heads), word).astype(np.float64)
        scores -= np.logaddexp.reduce(scores, 1, keepdims=True)
        scores += np.log(logits.heads[word, heads, None].clip(1e-20))
        arcs = [
            (float(scores[0, relation] - own[label]), new, label)
            for new, own in zip(heads, scores, strict=True)
            for label in _likeliest(own, _RELATIONS, relation, fixed[1, word])
        ]
    for cost, new, label in arcs:
        yield from ((cost + by_tag[tag] - by_tag[own], word, new, label, own) for own in tags)
