"""How the word layer's weights are laid out, for every back end alike."""

from itertools import accumulate

import numpy as np

from joint_parser.arrays import Array
from joint_parser.model.config import Sizes, Vocabulary
from joint_parser.tasks.base import Widths
from joint_parser.transitions.configuration import PLACES

SHAPE_SCALE = 0.1  # shapes learn at the heads' rate, which is fast for subword embeddings


def projection_sizes(sizes: Sizes) -> list[int]:
    return [
        PLACES * sizes.step,
        2 * sizes.arc,
        4 * sizes.relation,
        4 * sizes.pointer,
        sizes.morphology,
    ]


def task_rows(vocabulary: Vocabulary) -> dict[str, slice]:
    """Each task's place among the logits. In the weights, those follow the rows of the tags."""
    ends = accumulate(task.rows for task in vocabulary.tasks)
    return {t.name: slice(end - t.rows, end) for t, end in zip(vocabulary.tasks, ends, strict=True)}


def label_counts(vocabulary: Vocabulary) -> list[int]:
    return [len(vocabulary.labels.tags), *(task.rows for task in vocabulary.tasks)]


def label_spans(vocabulary: Vocabulary) -> Array:
    """[1 + tasks, 2] where the rows of the tags and of each task start and stop."""
    stops = np.cumsum(label_counts(vocabulary))
    return np.column_stack([stops - label_counts(vocabulary), stops])


def table_shapes(sizes: Sizes, vocabulary: Vocabulary) -> dict[str, tuple[int, ...]]:
    shapes = (
        task.table_shapes(Widths(sizes.morphology, 4 * sizes.relation)) for task in vocabulary.tasks
    )
    return dict(sorted(item for own in shapes for item in own.items()))


def task_tables(
    sizes: Sizes, vocabulary: Vocabulary, weights: dict[str, Array]
) -> dict[str, Array]:
    tables = {name: weights[f"words.{name}"] for name in table_shapes(sizes, vocabulary)}
    return tables | {k: v for task in vocabulary.tasks for k, v in task.constants().items()}
