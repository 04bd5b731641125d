"""Which sentences each step sees, and at what learning rate. All follows from the seed."""

from collections.abc import Sequence

import numpy as np

from joint_parser.runtime.backend import batches

Step = list[list[int]]  # the batches whose gradients are summed


def automatic_epochs(words: int) -> int:
    """Twelve for 200,000 words; more for less data, and fewer for more."""
    return min(60, max(3, round(12 * (200_000 / words) ** 0.35)))


def plan_epoch(
    widths: Sequence[int], repeats: Sequence[int], budget: int, per_step: int, seed: Sequence[int]
) -> list[Step]:
    random = np.random.default_rng(seed)
    items = np.repeat(np.arange(len(widths)), repeats)
    # Sorting by a blurred length wastes little on padding, yet varies the company.
    blurred = np.asarray(widths)[items] * random.uniform(0.92, 1.08, len(items))
    runs = list(batches(items[blurred.argsort()].tolist(), widths, budget))
    runs = [runs[i] for i in random.permutation(len(runs))]
    return [runs[i : i + per_step] for i in range(0, len(runs), per_step)]


def rate_factor(step: int, steps: int, warmup: float) -> float:
    """A linear rise, then a linear fall."""
    rise = max(1.0, warmup * steps)
    return min((step + 1) / rise, (steps - step) / max(1.0, steps - rise), 1.0)


def step_seed(*parts: int) -> int:
    """Seeding each step anew lets a resumed run repeat it with no saved generator."""
    return int(np.random.SeedSequence(parts).generate_state(1)[0])
