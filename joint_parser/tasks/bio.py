"""The type `bio`: labelled spans as B-, I- and O tags (Ramshaw and Marcus 1995).

Any scheme that seqeval reads is learned and written as IOB2. Viterbi decoding keeps the tags
well-formed.
"""

import re
from collections.abc import Sequence

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.jit import compiled
from joint_parser.scoring.alignment import Side
from joint_parser.scoring.ud import Comparison, Tally
from joint_parser.tasks.base import NO_LABEL, Outputs, Values
from joint_parser.tasks.tag import TagTask

OUTSIDE = "O"
_TAG = re.compile(r"O|_|[BIESLU](-.+)?")
_AS_IOBES = {"L": "E", "U": "S"}


def _spans(tags: Values) -> list[tuple[str, int, int]]:
    """The type, first word and last word of each."""
    from seqeval.metrics.sequence_labeling import get_entities

    known = [OUTSIDE if tag in (None, NO_LABEL) else str(tag) for tag in tags]
    return list(get_entities([_AS_IOBES.get(tag[0], tag[0]) + tag[1:] for tag in known]))


class BioTask(TagTask):
    def load(self, sentences: Sequence[Sentence]) -> None:
        super().load(sentences)
        for sentence in sentences:
            given = self.values(sentence)
            for word, tag in zip(sentence.words, given, strict=True):
                if tag and not _TAG.fullmatch(tag):
                    cause = f"{tag!r} in {self.column.name} is no BIO tag; write O, B-X or I-X"
                    cause += f", or give the task {self.name} the type tag"
                    raise InputError(cause, sentence.source, sentence.line_of(word))
            tags = [tag and OUTSIDE for tag in given]
            for kind, first, last in _spans(given):
                suffix = "" if kind == "_" else f"-{kind}"
                tags[first : last + 1] = [f"B{suffix}"] + [f"I{suffix}"] * (last - first)
            self.assign(sentence, tags)

    def _blanks_are_unknown(self, values: Values) -> bool:
        return OUTSIDE in values

    def decode(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> Values:
        begins = [
            self.ids.get(f"B{tag[1:]}", NONE) if tag[0] == "I" else NONE for tag in self.labels
        ]
        ends = np.cumsum([len(sentence.words) for sentence in sentences])
        best = _viterbi(outputs.logits.astype(np.float64), ends, np.array(begins, np.int64))
        return [self.labels[id_] for id_ in best.tolist()]

    def tally(self, both: Comparison) -> Tally:
        """Seqeval's F1: a span needs its type and both ends. Each stands under its first word."""
        gold, pairs = self._sides(both)[0], both.pairs
        wanted = set(self._numbered_spans(both.gold))
        found = [
            (kind, first, last)
            for kind, first, last in self._numbered_spans(both.system)
            if all(gold[pairs[word]] for word in range(first, last + 1) if word in pairs)
        ]
        return Tally(
            sorted(first for _, first, _ in wanted),
            [first for _, first, _ in found],
            [a for kind, a, b in found if (kind, pairs.get(a), pairs.get(b)) in wanted],
        )

    def _numbered_spans(self, side: Side) -> list[tuple[str, int, int]]:
        return [
            (kind, offset + first, offset + last)
            for sentence, offset in zip(side.sentences, side.offsets, strict=True)
            for kind, first, last in _spans(self.values(sentence))
        ]


@compiled
def _viterbi(scores: Array, ends: Array, begins: Array) -> Array:
    """Each sentence's best tags in which an I follows itself, or its B in `begins`."""
    back, best, start = np.zeros(scores.shape, np.int64), np.zeros(len(scores), np.int64), 0
    for end in ends:
        top = 0
        for word in range(start, end):
            before = top
            for tag, begin in enumerate(begins):
                if word > start:
                    source = before
                    if begin != NONE:
                        source = tag if scores[word - 1, tag] > scores[word - 1, begin] else begin
                    back[word, tag] = source
                    scores[word, tag] += scores[word - 1, source]
                elif begin != NONE:
                    scores[word, tag] = -1e30
                if tag == 0 or scores[word, tag] > scores[word, top]:
                    top = tag
        for word in range(end - 1, start - 1, -1):
            best[word], top = top, back[word, top]
        start = end
    return best
