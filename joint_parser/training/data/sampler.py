"""Which sentences each step sees. All follows from the seed."""

from collections.abc import Sequence

import numpy as np

from joint_parser.arrays import Array
from joint_parser.runtime.backend import batches

Step = list[list[int]]  # the batches whose gradients are summed


def sampled(
    repeats: Sequence[float], lengths: Sequence[int], languages: Sequence[str], temperature: float
) -> Array:
    """How often an epoch uses each sentence, on average.

    A language's probability is as its words to the power 1 / temperature. The epoch keeps its size.
    """
    ids = np.unique(languages, return_inverse=True)[1]
    words = np.bincount(ids, np.multiply(repeats, lengths))
    weights = words ** (1 / temperature)
    uses: Array = (weights / weights.sum() * words.sum() / words)[ids] * repeats
    return uses


def plan_epoch(
    widths: Sequence[int], uses: Array, budget: int, per_step: int, seed: Sequence[int]
) -> list[Step]:
    random = np.random.default_rng(seed)
    counts = np.floor(uses.round(9) + random.random(len(uses))).astype(int)
    items = np.repeat(np.arange(len(widths)), counts)
    # Sorting by a blurred length wastes little on padding, yet varies the company.
    blurred = np.asarray(widths)[items] * random.uniform(0.92, 1.08, len(items))
    runs = list(batches(items[blurred.argsort()].tolist(), widths, budget))
    runs = [runs[i] for i in random.permutation(len(runs))]
    return [runs[i : i + per_step] for i in range(0, len(runs), per_step)]


def dealt(step: Step, processes: int) -> Step:
    """The step's batches, the largest halved until every process has one or none can be."""
    step = list(step)
    while len(step) < processes and len(largest := max(step, key=len)) > 1:
        place, half = step.index(largest), len(largest) // 2
        step[place : place + 1] = [largest[:half], largest[half:]]
    return step
