"""Which sentences each step sees, and at what learning rate. All follows from the seed."""

import math
from collections.abc import Sequence

import numpy as np

from joint_parser.runtime.backend import batches
from joint_parser.transitions.configuration import Array

Step = list[list[int]]  # the batches whose gradients are summed


def automatic_epochs(words: int) -> int:
    """Twelve for 200,000 words; more for less data, and fewer for more."""
    return min(60, max(3, round(12 * (200_000 / words) ** 0.35)))


def scored_epochs(count: int, words: int, dev_words: int) -> set[int]:
    """Every epoch; or, where scoring would take a good part of the time, every few."""
    every = max(1, min(math.ceil(6 * dev_words / words), count // 6))
    return set(range(count, 0, -every))


def sampled(
    repeats: Sequence[int], lengths: Sequence[int], languages: Sequence[str], temperature: float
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


def rate_factor(step: int, steps: int, warmup: float) -> float:
    """A linear rise, then a linear fall."""
    rise = max(1.0, warmup * steps)
    return min((step + 1) / rise, (steps - step) / max(1.0, steps - rise), 1.0)


def step_seed(*parts: int) -> int:
    """Seeding each step anew lets a resumed run repeat it with no saved generator."""
    return int(np.random.SeedSequence(parts).generate_state(1)[0])
