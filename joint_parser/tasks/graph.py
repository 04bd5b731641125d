"""The type `graph`: labelled arcs between any words, as in Dozat and Manning (2018).

Each pair of words is scored once the tree is built: a low-rank biaffine term and the pair's path in
the tree go through one hidden layer. A word paired with itself stands for an arc from 0.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any
from zlib import crc32

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus import enhanced
from joint_parser.corpus.graphs import Arc, read_arcs, write_arcs
from joint_parser.corpus.roles import UNKNOWN
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.jit import compiled, inlined
from joint_parser.scoring.graphs import arc_tally
from joint_parser.scoring.ud import Comparison, Tally
from joint_parser.segmenter.convolutions import sum_rows
from joint_parser.tasks.base import (
    NO_LABEL,
    Criterion,
    Outputs,
    Targets,
    Task,
    TaskSpec,
    Values,
    Widths,
)
from joint_parser.transitions.labels import inventory

if TYPE_CHECKING:
    from torch import Tensor

_SIZE, _BUCKETS, _FEATURES = 128, 4096, 7
_NO_ARC = 8.0  # added to its logit: nearly all pairs have none, from the first step on
_NEAR, _FAR_PAIRS = 4, 0.3  # of the pairs with longer paths and no arc, training draws this part
_TREE_DROPOUT = 0.1  # of sentences: the tree is gold only in training
_PAIRS_AT_ONCE = 1 << 14
_HIDDEN = 9999  # the value of a feature of the tree that is dropped out
HEAD, RELATION, TAG = range(3)


class GraphTask(Task):
    per_word = False

    def __init__(self, name: str, spec: TaskSpec, labels: Sequence[Any] = ()) -> None:
        super().__init__(name, spec, labels)
        self._enhanced = spec.column == "DEPS"
        self._separator = "|" if self._enhanced else ","
        self._tables = [f"{name}_{part}" for part in ("words", "paths", "labels")]

    def load(self, sentences: Sequence[Sentence]) -> None:
        super().load(sentences)
        for sentence in sentences:
            self.assign(sentence, [None if v == UNKNOWN else v for v in self.values(sentence)])
            self._arcs(sentence)

    def _arcs(self, sentence: Sentence) -> list[list[Arc] | None]:
        found: list[list[Arc] | None] = []
        for word, value in zip(sentence.words, self.values(sentence), strict=True):
            try:
                found.append(arcs := read_arcs(value, self._separator) if value else None)
                if any(
                    isinstance(head, int) and head > len(sentence.words) for head, _ in arcs or ()
                ):
                    raise ValueError("a head is no word of the sentence; correct it")
            except ValueError as error:
                raise InputError(
                    f"in {self.column.name}, {error}", sentence.source, sentence.line_of(word)
                ) from None
        return found

    def _templates(self, sentence: Sentence) -> list[dict[int, str] | None]:
        """By head. The arcs of a word that hangs on an empty node are unknown."""
        own = enhanced.Templates(sentence)
        return [
            None
            if arcs is None or any(isinstance(head, str) for head, _ in arcs)
            else {
                int(h): own.of(word, int(h), label) if self._enhanced else label
                for h, label in reversed(arcs)
            }
            for word, arcs in zip(sentence.words, self._arcs(sentence), strict=True)
        ]

    def learn_labels(self, sentences: Sequence[Sentence]) -> list[str]:
        every = (arcs for s in sentences if self.annotates(s) for arcs in self._templates(s))
        labels = inventory(label for arcs in every if arcs for label in arcs.values())
        return [NO_LABEL, *labels] if labels else []

    def encode(self, sentence: Sentence) -> list[int]:
        """The tree, then each arc's dependent, head and label. With no head, all are unknown."""
        triples: list[int] = _tree(sentence).ravel().tolist()
        for at, arcs in enumerate(self._templates(sentence)):
            triples += [at, NONE, NONE] * (arcs is None)
            for head, label in (arcs or {}).items():
                triples += [at, head - 1 if head else at, self.ids.get(label, NONE)]
        return triples

    @property
    def rows(self) -> int:
        return 0  # so that an optional task costs nothing until it is asked for

    def table_shapes(self, widths: Widths) -> dict[str, tuple[int, ...]]:
        shapes = (widths.vectors, 4 * _SIZE), (_BUCKETS, _SIZE), (len(self.labels), _SIZE)
        return dict(zip(self._tables, shapes, strict=True))

    def _logits(
        self,
        outputs: Outputs[Any],
        words: Any,
        pairs: Array,
        ids: Array,
        embed: Callable[[Any, Array], Any],
    ) -> Any:
        """[pairs, labels], of arrays or tensors alike. `words` is [words, 4 * size]."""
        _, paths, labels = map(outputs.tables.__getitem__, self._tables)
        own, own_factor, theirs, their_factor = (
            embed(words[:, part * _SIZE : (part + 1) * _SIZE], pairs[:, part // 2, None])
            for part in range(4)
        )
        hidden = own + theirs + own_factor * their_factor + embed(paths, ids)
        logits = hidden.clip(0) @ labels.T
        logits[:, 0] += _NO_ARC
        return logits

    def loss(self, criterion: Criterion, outputs: "Outputs[Tensor]", targets: Targets) -> "Tensor":
        parts: list[tuple[Array, Array, Array]] = []
        offset = 0
        for length, encoded in zip(targets.lengths, targets.sentences, strict=True):
            tree, arcs = np.split(np.reshape(encoded, (-1, 3)), [length])
            offset += length
            if parts and len(arcs) == length and (arcs[:, 1] == NONE).all():
                continue
            gold = np.zeros((length, length), np.int64)  # [dependent, head]
            gold[arcs[:, 0], arcs[:, 1]] = arcs[:, 2]
            gold[arcs[arcs[:, 1] == NONE, 0]] = NONE
            ids, steps = _pair_features(tree, 0, length, criterion.random(1)[0] < _TREE_DROPOUT)
            labels, pairs = gold.ravel(), np.indices(gold.shape).reshape(2, -1).T + offset - length
            drawn = (steps <= _NEAR) | (criterion.random(len(steps)) < _FAR_PAIRS)
            kept = (labels > 0) | ((labels == 0) & drawn)
            parts.append((pairs[kept], ids[kept], labels[kept]))
        pairs, ids, labels = map(np.concatenate, zip(*parts, strict=True))
        words = outputs.vectors @ outputs.tables[self._tables[0]]
        return criterion.cross_entropy(
            self._logits(outputs, words, pairs, ids, criterion.embed), labels
        )

    def decode(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> Values:
        return [None] * len(outputs.vectors)

    def revise(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> None:
        offset = 0
        for sentence in sentences:  # one by one, so that none depends on the others in its batch
            length, tree = len(sentence.words), _tree(sentence)
            words = outputs.vectors[offset : offset + length] @ outputs.tables[self._tables[0]]
            arcs: list[dict[int, str]] = [{} for _ in range(length)]
            for start in range(0, length, step := max(1, _PAIRS_AT_ONCE // length)):
                ids, _ = _pair_features(tree, start, min(length, start + step), False)
                pairs = np.column_stack(np.divmod(np.arange(len(ids)) + start * length, length))
                best = self._logits(outputs, words, pairs, ids, sum_rows).argmax(1)
                for (word, head), label in zip(
                    pairs[best > 0].tolist(), best[best > 0].tolist(), strict=True
                ):
                    arcs[word][0 if head == word else head + 1] = self.labels[label]
            if self._enhanced:
                own = enhanced.Templates(sentence)
                arcs = [
                    {h: own.label(w, h, t) for h, t in found.items()}
                    for w, found in zip(sentence.words, arcs, strict=True)
                ]
                enhanced.make_valid(sentence, arcs)
            self.write(
                sentence, [write_arcs(sorted(found.items()), self._separator) for found in arcs]
            )
            offset += length

    def tally(self, both: Comparison) -> Tally:
        """Outside DEPS, an arc from 0 only marks a predicate, and does not count."""

        def counted(sentence: Sentence) -> list[list[Arc] | None]:
            return [
                arcs and [arc for arc in arcs if arc[0] or self._enhanced]
                for arcs in self._arcs(sentence)
            ]

        return arc_tally(both, counted)


def _tree(sentence: Sentence) -> Array:
    """[words, HEAD to TAG]. Labels are hashed, so the task needs no list of them."""
    rows = [
        ((w.head or 0) - 1, crc32((w.deprel or "").encode()), crc32((w.upos or "").encode()))
        for w in sentence.words
    ]
    return np.array(rows, np.int64)


@inlined
def _mix(one: int, other: int) -> int:
    return (one * 1_000_003 + other * 7919 + 1) % 2_147_483_647


@compiled
def _pair_features(tree: Array, start: int, stop: int, blind: bool) -> tuple[Array, Array]:
    """For these dependents with every head: rows of the table of paths, and each path's length."""
    length, depths = len(tree), np.zeros(len(tree), np.int64)
    for word in range(length):
        above = tree[word, HEAD]
        while above != NONE:
            depths[word], above = depths[word] + 1, tree[above, HEAD]
    ids = np.zeros(((stop - start) * length, _FEATURES), np.int64)
    steps = np.zeros(len(ids), np.int64)
    for at in range(len(ids)):
        word, head = start + at // length, at % length
        low, high, up, down, rising, falling, last_up, last_down = head, word, 0, 0, 0, 0, 0, 0
        while low != high and max(depths[low], depths[high]) > 0:  # the path starts at the head
            if depths[low] >= depths[high]:
                last_up, low, up = tree[low, RELATION], tree[low, HEAD], up + 1
                rising = _mix(rising, last_up)
            else:
                last_down, high, down = tree[high, RELATION], tree[high, HEAD], down + 1
                falling = _mix(falling, last_down)
        steps[at], distance = up + down, abs(word - head)
        shape = 2 * (5 * min(up, 4) + min(down, 4)) + (word > head)
        near = min(distance, 4) + (distance > 6) + (distance > 10) + (distance > 20)
        features = (
            2 * near + (word > head),
            _mix(_mix(tree[head, TAG], tree[word, TAG]), int(steps[at] == 1) + 2 * (word == head)),
            shape,
            _mix(rising, falling) if steps[at] <= 3 else 0,
            _mix(shape, tree[word, RELATION]) if steps[at] <= _NEAR else 0,
            _mix(shape, tree[head, RELATION]) if steps[at] <= _NEAR else 0,
            _mix(last_up, last_down) if steps[at] <= _NEAR else 0,
        )
        for k in range(_FEATURES):
            ids[at, k] = _mix(_HIDDEN if blind and k > 1 else features[k], k * 104_729) % _BUCKETS
    return ids, steps
