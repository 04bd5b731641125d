"""What a back end computes: everything that is needed once per word."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from joint_parser.arrays import Array
from joint_parser.model.features.subwords import Form


class WordArrays(NamedTuple):
    """`model.nn.heads.WordVectors` as contiguous float32 arrays."""

    places: Array
    arc: Array
    relation: Array
    pointer: Array
    hidden: Array
    tags: Array
    logits: Array


class Backend(Protocol):
    batch_pieces: int

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        """The arrays of the sentences' words, numbered straight through."""
        ...


def batches(order: Iterable[int], widths: Sequence[int], budget: int) -> Iterator[list[int]]:
    """Cut `order` into runs that fit the budget once padded. An item over it goes alone."""
    run: list[int] = []
    widest = 0
    for index in order:
        if run and max(widest, widths[index]) * (len(run) + 1) > budget:
            yield run
            run, widest = [], 0
        run.append(index)
        widest = max(widest, widths[index])
    if run:
        yield run
