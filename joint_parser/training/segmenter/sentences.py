"""Training the network that reads tokens and finds sentence ends.

A treebank has few ends without punctuation. So the network first learns from text whose stops are
taken out at random, and then from the treebank.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.model.nn.dropout import noise
from joint_parser.segmenter import token_features
from joint_parser.segmenter.characters import Characters
from joint_parser.segmenter.convolutions import TOKENS
from joint_parser.segmenter.evidence import TOKEN_END
from joint_parser.segmenter.monolingual import Segmenter
from joint_parser.segmenter.token_features import CASE, CONTENT, FIRST_ROWS, SPACED, TokenFeatures
from joint_parser.training.segmenter.examples import Paragraph
from joint_parser.training.segmenter.network import Arrays, Network, Phase, Stream, end_loss, fit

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
    parts: Sequence[tuple[Sequence[Tokens], TokenFeatures, int]], chances: Sequence[float] = ()
) -> Stream:
    """A part ends in its language. With `chances`, some paragraphs lose stops or capitals."""
    rows = np.concatenate(
        [
            features.rows(*(np.concatenate([p[k] for p in own]) for k in (0, 1))).astype(np.int16)
            for own, features, _ in parts
        ]
    )
    every = [paragraph.ends for own, _, _ in parts for paragraph in own]
    languages = np.array([language for own, _, language in parts for _ in own])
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
    return Stream(rows[kept], ends[kept, None].astype(np.int8), numbers[kept], TOKENS, languages)


class Material(NamedTuple):
    """Of one language."""

    folds: Sequence[Sequence[Tokens]]
    text: Sequence[Tokens]
    words: Array
    grades: Sequence[Array]  # of each fold, then of the text
    size: int  # the treebank's tokens


def train_sentences(languages: Sequence[Material], epochs: int | None) -> Arrays:
    size, text = sum(own.size for own in languages), [p for own in languages for p in own.text]
    folds = [fold for own in languages for fold in own.folds]
    keys, counts = np.unique(
        np.concatenate([p.keys for own in (*folds, text) for p in own]), return_counts=True
    )
    common = np.argsort(-counts, kind="stable")[: _MAX_SYMBOLS * min(3, len(languages))]
    copies = sum(len(p.keys) for own in folds for p in own) / size
    symbols = np.sort(keys[common[counts[common] >= 3 * copies]])
    gold, source = [], []
    for number, own in enumerate(languages):
        *labelled, unlabelled = (
            (part, TokenFeatures.of(symbols, own.words, grades), number)
            for part, grades in zip((*own.folds, own.text), own.grades, strict=True)
        )
        gold += labelled
        source += [unlabelled] if own.text else labelled
    treebank, sizes = _stream(gold), (size + sum(len(p.keys) for p in text), size)

    def steps(phase: int, strips: int, least: int) -> int:
        count = round((epochs or _EPOCHS[phase]) * sizes[phase] / (strips * _STRIP))
        return max(count, 1 if epochs else min(least, size // 2))

    network = Network(TOKENS, gold[0][1].size, 1, 0.15, len(languages))
    for phase in (
        Phase(
            steps(0, 32, 300), 6e-3, [(_stream(source, _RESTORING), 28), (treebank, 4)], _STRIP, 0.1
        ),
        Phase(
            steps(1, 16, 300), 4e-3, [(_stream(source, _NATURAL), 4), (treebank, 12)], _STRIP, 0.1
        ),
    ):
        fit(network, phase, FIRST_ROWS[-1], end_loss)
    vectors = list(map(network.language_arrays, range(len(languages))))
    return Arrays(network.arrays() | {f"{TOKENS}symbols": symbols}, vectors)
