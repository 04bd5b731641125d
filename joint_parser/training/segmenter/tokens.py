"""Training the network that reads characters and finds tokens.

It sees, as grades, what the training text did in each context of a gap.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from joint_parser.arrays import NONE, Array
from joint_parser.segmenter.character_features import (
    CONTEXT_ROWS,
    GRADES,
    SHAPE_ROWS,
    CharacterFeatures,
    Index,
)
from joint_parser.segmenter.characters import CONTEXTS, LETTER
from joint_parser.segmenter.convolutions import CHARACTERS
from joint_parser.segmenter.evidence import EXPANDED, GAPS, WORD_END
from joint_parser.segmenter.hints import HINT_ROWS, Hints
from joint_parser.training.segmenter.examples import Paragraph
from joint_parser.training.segmenter.network import (
    WIDTH,
    Arrays,
    Network,
    Phase,
    Stream,
    end_loss,
    fit,
)

_GRADE_SHAPE = (4, 6, 4, 3)
_MAX_SYMBOLS, _MAX_CONTEXTS, _MAX_STEPS = 6000, 220_000, 6000
# With several languages. Where spaces part the words, few contexts are worth their room.
_DENSE_CONTEXTS = 130_000
_SHARED_SYMBOLS, _SPACED_CONTEXTS, _SHARED_STEPS = 20_000, 15_000, 20_000
Folds = Sequence[Sequence[Paragraph]]
_STRIP, _STRIPS = 512, 8  # characters in a row of a batch, and rows
_DENSE, _DENSE_STRIPS = (
    0.1,
    3,
)  # the share of word ends that makes a language so, and the rows of such


def _grade(counts: Array) -> Array:
    """From a context's counts of uses, splits, sentence ends and multiword gaps; 0 if unseen."""
    uses = counts[0]
    split, final, multiword = counts[1:] / np.maximum(uses, 1)
    buckets = (
        np.digitize(uses, (2, 4, 10)),
        np.digitize(split, (1e-9, 0.1, 0.4, 0.8, 1)),
        np.digitize(final, (1e-9, 0.2, 0.7)),
        np.digitize(multiword, (1e-9, 0.5)),
    )
    return np.where(uses > 0, np.ravel_multi_index(buckets, _GRADE_SHAPE) + 1, 0)


def remember(folds: Folds, room: int = _MAX_CONTEXTS) -> tuple[Index, list[Index]]:
    """The grades from all folds; and for each fold, those from the others.

    The network thus learns how far to trust the memory on text that is not in it.
    """
    every = [paragraph for fold in folds for paragraph in fold]
    contexts = np.concatenate([paragraph.characters.keys()[1] for paragraph in every])
    keys, ids = np.unique(contexts, return_inverse=True)
    ids = ids.reshape(contexts.shape)
    gaps, finals = (np.concatenate([p[k] for p in every]) for k in (2, 3))
    multiword = (gaps == WORD_END) | (gaps == EXPANDED)
    events = (gaps >= 0, gaps > 0, finals == 1, multiword)

    def count(part: slice) -> Array:
        return np.stack(
            [np.bincount(ids[part][e[part]].ravel(), minlength=len(keys)) for e in events]
        )

    total = count(slice(None))
    # When memory is short, a context seen once goes first, unless something happened at it.
    worth = 2 * total[0] + 4 * total[3] + total[2] + 2 * (total[1] < total[0])
    kept = np.sort(np.argsort(-worth, kind="stable")[:room])
    ends = np.cumsum([0, *(sum(len(paragraph.gaps) for paragraph in fold) for fold in folds)])
    others = [total - count(slice(a, b)) for a, b in zip(ends, ends[1:], strict=False)]
    whole, *parts = (Index.of(keys[kept], _grade(counts[:, kept])) for counts in (total, *others))
    return whole, parts


class _Network(Network):
    """A grade's vector is a sum over its three rates, each at its frequency."""

    facets: Tensor

    def __init__(self, symbols: int, languages: int = 1) -> None:
        super().__init__(CHARACTERS, symbols + 1, GAPS + 1, 0.1, languages)
        uses, *rates = np.unravel_index(np.arange(GRADES), _GRADE_SHAPE)
        facets = np.hstack(
            [
                np.eye(_GRADE_SHAPE[0] * size)[uses * size + rate]
                for rate, size in zip(rates, _GRADE_SHAPE[1:], strict=True)
            ]
        )
        self.register_buffer("facets", torch.from_numpy(np.pad(facets, ((1, 0), (0, 0)))).float())
        self.hints = nn.Parameter(torch.randn(HINT_ROWS, WIDTH) * 0.05)
        self.shapes = nn.Parameter(torch.randn(SHAPE_ROWS, WIDTH) * 0.3)
        self.grades = nn.Parameter(torch.randn(CONTEXTS, facets.shape[1], WIDTH) * 0.05)

    def table(self) -> Tensor:
        grades = (self.facets @ self.grades).flatten(0, 1)
        return torch.cat([self.shapes, grades, self.embeddings, self.hints])


def _loss(logits: Tensor, labels: Tensor) -> Tensor:
    gaps = functional.cross_entropy(
        logits[:, :GAPS], labels[:, 0], ignore_index=NONE, reduction="sum"
    )
    return gaps + end_loss(logits[:, GAPS], labels[:, 1])


def context_arrays(contexts: Index) -> dict[str, Array]:
    return {"contexts": contexts.keys, "grades": contexts.values.astype(np.uint16)}


class Material(NamedTuple):
    """Of one language."""

    folds: Folds
    copies: Folds  # of each fold, changed
    hints: Hints
    known: Sequence[Index]  # for each fold, the words of the others


def _is_dense(folds: Folds) -> bool:
    """Whether many of its words meet between two letters, which takes longer to learn."""
    cuts = ends = 0
    for _, characters, gaps, _ in (paragraph for fold in folds for paragraph in fold):
        letters = characters.kinds <= LETTER
        cuts += ((gaps > 0) & ~characters.spaced & letters & np.roll(letters, -1)).sum()
        ends += (gaps > 0).sum()
    return bool(cuts > _DENSE * ends)


def _stream(languages: dict[int, Material], symbols: Index, memories: list[list[Index]]) -> Stream:
    rows, paragraphs, numbers = [], [], []
    for number, own in languages.items():
        for fold, copy, known, others in zip(
            own.folds, own.copies, own.known, memories[number], strict=True
        ):
            features = CharacterFeatures(symbols, others)
            for p in (*fold, *copy):
                hints = features.size + own.hints.rows(p.text, p.characters, known)
                rows.append(np.hstack([hints, features.rows(p.characters)]).astype(np.int16))
                paragraphs.append(p)
                numbers.append(number)
    labels = np.concatenate(
        [np.column_stack([p.gaps, p.finals]).astype(np.int8) for p in paragraphs]
    )
    owners = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    return Stream(np.concatenate(rows), labels, owners, CHARACTERS, np.array(numbers))


def train_tokens(languages: Sequence[Material], epochs: int | None) -> Arrays:
    several, dense = len(languages) > 1, [_is_dense(own.folds) for own in languages]
    rooms = [
        (_DENSE_CONTEXTS if own else _SPACED_CONTEXTS) if several else _MAX_CONTEXTS
        for own in dense
    ]
    memories = [remember(m.folds, room) for m, room in zip(languages, rooms, strict=True)]
    own = np.concatenate([p.characters.keys()[0] for m in languages for f in m.folds for p in f])
    keys, counts = np.unique(own, return_counts=True)
    common = np.argsort(-counts, kind="stable")[: _SHARED_SYMBOLS if several else _MAX_SYMBOLS]
    symbols = Index.numbering(np.sort(keys[common[counts[common] >= 5]]))
    streams = [
        _stream(
            {n: m for n, m in enumerate(languages) if dense[n] == kind},
            symbols,
            [m[1] for m in memories],
        )
        for kind in sorted(set(dense))
    ]
    strips = (_STRIPS - _DENSE_STRIPS, _DENSE_STRIPS) if streams[1:] else (_STRIPS,)
    per_epoch, most = len(own) / (_STRIP * _STRIPS), _SHARED_STEPS if several else _MAX_STEPS
    automatic = min(most, 40 * per_epoch, 600 * len(languages) + 8 * per_epoch)
    steps = max(1, round(epochs * per_epoch if epochs else max(200, automatic)))
    network = _Network(len(symbols.keys), len(languages))
    phase = Phase(steps, 6e-3, list(zip(streams, strips, strict=True)), _STRIP, 0.25)
    fit(network, phase, SHAPE_ROWS + CONTEXT_ROWS, _loss)
    return Arrays(
        network.arrays() | {"symbols": symbols.keys},
        [context_arrays(m[0]) | network.language_arrays(n) for n, m in enumerate(memories)],
    )
