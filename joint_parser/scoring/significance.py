"""How far a score, or a difference, could be the luck of the test's sentences.

The bootstrap (Efron 1979) gives intervals, and approximate randomisation (Noreen 1989) p-values.
Counts are [sentences, 3]: correct, gold and system.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]
Scores = NDArray[np.float64]
_CELLS_AT_ONCE = 1 << 22


class Difference(NamedTuple):
    difference: float
    low: float
    high: float
    p: float


def _f1(totals: Counts | Scores) -> Scores:
    return np.asarray(200 * totals[..., 0] / np.maximum(totals[..., 1] + totals[..., 2], 1))


def _chunks(resamples: int, sentences: int) -> Iterator[tuple[int, int]]:
    rows = max(1, _CELLS_AT_ONCE // sentences)
    return ((min(rows, resamples - start), sentences) for start in range(0, resamples, rows))


def bootstrap(counts: list[Counts], resamples: int, seed: int) -> Scores:
    """[len(counts), resamples] F1 on sentences drawn with replacement, the same for all."""
    random, stacked = np.random.default_rng(seed), np.hstack(counts).astype(float)
    totals = []
    for rows, size in _chunks(resamples, len(stacked)):
        drawn = random.integers(size, size=(rows, size)) + size * np.arange(rows)[:, None]
        totals.append(
            np.bincount(drawn.ravel(), minlength=rows * size).reshape(rows, size) @ stacked
        )
    return _f1(np.vstack(totals).reshape(resamples, len(counts), 3)).T


def interval(samples: Scores) -> tuple[float, float]:
    low, high = np.percentile(samples, [2.5, 97.5]).tolist()
    return low, high


def paired(system: Counts, baseline: Counts, resamples: int, seed: int) -> Difference:
    """The difference in F1 with its 95% interval, and a two-sided randomisation test of it."""
    random, change = np.random.default_rng(seed), (baseline - system).astype(float)
    ours, theirs = system.sum(0), baseline.sum(0)
    observed, as_large = float(_f1(ours) - _f1(theirs)), 0
    for shape in _chunks(resamples, len(system)):
        swapped = random.integers(2, size=shape) @ change
        chance = _f1(ours + swapped) - _f1(theirs - swapped)
        as_large += int((np.abs(chance) >= abs(observed) - 1e-9).sum())
    one, other = bootstrap([system, baseline], resamples, seed)
    return Difference(observed, *interval(one - other), (as_large + 1) / (resamples + 1))
