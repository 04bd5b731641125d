"""Training the network that reads tokens and finds sentence ends.

A treebank has few ends without punctuation. So the network first learns from text whose stops are
taken out at random, and then from the treebank.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from joint_parser.model.nn.dropout import noise
from joint_parser.text import token_features
from joint_parser.text.characters import Characters
from joint_parser.text.convolutions import TOKENS
from joint_parser.text.segmenter import TOKEN_END, Segmenter
from joint_parser.text.token_features import CASE, CONTENT, FIRST_ROWS, SPACED, TokenFeatures
from joint_parser.training.segmenter.examples import Paragraph
from joint_parser.training.segmenter.network import Network, Phase, Stream, end_loss, fit
from joint_parser.transitions.configuration import NONE, Array

_MAX_SYMBOLS, _MAX_UNLABELLED = 5000, 3_000_000  # tokens
_STRIP = 96
_RESTORING, _NATURAL = (0.05, 0.3, 0.8), (0.0, 0.05)  # a paragraph's chances of losing a stop
_LOWER_CASED = 0.1  # of the paragraphs
_EPOCHS = (4, 8)  # in each phase, within limits


class Tokens(NamedTuple):
    """Of a paragraph."""

    described: Array
    keys: Array
    ends: Array  # 1 where a sentence ends, 0 where none does, and NONE where that is unknown


def gold_tokens(paragraph: Paragraph) -> Tokens:
    lasts = (paragraph.gaps >= TOKEN_END).nonzero()[0]
    described = token_features.describe_tokens(paragraph.characters, lasts)
    return Tokens(*described, paragraph.finals[lasts])


def found_tokens(paragraphs: Iterable[str], segmenter: Segmenter) -> list[Tokens]:
    """Labelled by the rules and the first network, whose ends count only at punctuation."""
    found, room = [], _MAX_UNLABELLED
    for text in paragraphs:
        spans, characters = segmenter.tokens(text), Characters.of(text)
        lasts = np.searchsorted(characters.ends, [span.end for span in spans])
        ends = [(NONE if text[s.end - 1].isalnum() else 1) if s.final > 0 else 0 for s in spans]
        found.append(Tokens(*token_features.describe_tokens(characters, lasts), np.array(ends)))
        if (room := room - len(spans)) < 0:
            break
    return found


def _stream(
    parts: Sequence[tuple[Sequence[Tokens], TokenFeatures]], chances: Sequence[float] = ()
) -> Stream:
    """With `chances`, some paragraphs lose the stops of their sentences, or their capitals."""
    rows = np.concatenate(
        [
            features.rows(*(np.concatenate([p[k] for p in own]) for k in (0, 1))).astype(np.int16)
            for own, features in parts
        ]
    )
    every = [paragraph.ends for own, _ in parts for paragraph in own]
    ends, numbers = np.concatenate(every), np.repeat(np.arange(len(every)), list(map(len, every)))
    kept, last = np.ones(len(rows), bool), np.diff(numbers, append=len(every)) > 0
    if chances:
        stops = (rows[:, CONTENT] == FIRST_ROWS[CONTENT] + token_features.STOP) & (
            (ends == 1) | last
        )
        stops &= ~np.roll(stops | last, 1)
        kept = ~(stops & (noise().random(len(rows)) < noise().choice(chances, len(every))[numbers]))
        before = np.roll(~kept, -1)
        rows[before, SPACED], ends[before], last[before] = FIRST_ROWS[SPACED] + 1, 1, last[~kept]
        lowered = (noise().random(len(every)) < _LOWER_CASED)[numbers]
        rows[lowered, CASE] = rows[lowered, CASE].clip(
            max=FIRST_ROWS[CASE] + token_features.IN_LOWER_CASE
        )
    ends[last] = NONE  # a paragraph's end needs no finding
    return Stream(rows[kept], ends[kept, None].astype(np.int8), numbers[kept], TOKENS)


def train_sentences(
    folds: Sequence[Sequence[Tokens]],
    text: Sequence[Tokens],
    words: Array,
    grades: Sequence[Array],
    size: int,
    epochs: int | None,
) -> dict[str, Array]:
    """`grades` are those of each fold, then of the text. The treebank has `size` tokens."""
    seen = np.concatenate([p.keys for own in (*folds, text) for p in own])
    keys, counts = np.unique(seen, return_counts=True)
    common = np.argsort(-counts, kind="stable")[:_MAX_SYMBOLS]
    copies = sum(len(p.keys) for own in folds for p in own) / size
    symbols = np.sort(keys[common[counts[common] >= 3 * copies]])
    *gold, unlabelled = (
        (own, TokenFeatures.of(symbols, words, each))
        for own, each in zip((*folds, text), grades, strict=True)
    )
    treebank, source = _stream(gold), [unlabelled] if text else gold
    sizes = size + sum(len(p.keys) for p in text), size

    def steps(phase: int, strips: int, least: int) -> int:
        count = round((epochs or _EPOCHS[phase]) * sizes[phase] / (strips * _STRIP))
        return max(count, 1 if epochs else min(least, size // 2))

    network = Network(TOKENS, unlabelled[1].size, 1, 0.15)
    for phase in (
        Phase(
            steps(0, 32, 300), 6e-3, [(_stream(source, _RESTORING), 28), (treebank, 4)], _STRIP, 0.1
        ),
        Phase(
            steps(1, 16, 300), 4e-3, [(_stream(source, _NATURAL), 4), (treebank, 12)], _STRIP, 0.1
        ),
    ):
        fit(network, phase, FIRST_ROWS[-1], end_loss)
    return network.arrays() | {f"{TOKENS}symbols": symbols}
