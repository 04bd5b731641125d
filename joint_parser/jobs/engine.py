"""What a job runs on."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator

from joint_parser.corpus.sentence import Sentence
from joint_parser.documents.inputs import Item, sentences_of
from joint_parser.runtime.data_parallel import Annotator

# Gives the analysed sentences of each item in turn, and none for None. It may read ahead.
Engine = Callable[[Iterable[Item | None]], Iterator[list[Sentence]]]


def in_process(parser: Annotator, items: Iterable[Item | None]) -> Iterator[list[Sentence]]:
    """Batches run across the items."""
    sizes, done = deque[int](), list[Sentence]()

    def sentences() -> Iterator[Sentence]:
        for item in items:
            own = [] if item is None else sentences_of(item, parser.segment)
            sizes.append(len(own))
            yield from own

    for sentence in parser.annotate(sentences()):
        done.append(sentence)
        while sizes and sizes[0] <= len(done):
            size = sizes.popleft()
            yield done[:size]
            del done[:size]
    yield from ([] for _ in sizes)
