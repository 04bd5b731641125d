"""Fitting the weights of the evidence for a lemma, on dev data."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from joint_parser.arrays import Array
from joint_parser.lemmatizer.evidence import Evidence

_PULL = 5.0  # towards the defaults, so that a small dev set moves them little
_LEAST_NETWORK = 0.05


def fit_evidence(choices: Sequence[tuple[Array, int]], pull: float = _PULL) -> Evidence:
    """Each choice is its candidates' evidence, and the right one's place."""
    if not choices:
        return Evidence()
    rows, sizes = np.vstack([own for own, _ in choices]), [len(own) for own, _ in choices]
    starts, defaults = np.cumsum([0, *sizes[:-1]]), np.array(Evidence(), float)
    right = rows[starts + [place for _, place in choices]].sum(0)

    def loss(weights: Array) -> tuple[float, Array]:
        scores, away = rows @ weights, weights - defaults
        totals = np.logaddexp.reduceat(scores, starts)
        expected = np.exp(scores - np.repeat(totals, sizes)) @ rows
        return (
            totals.sum() - right @ weights + pull * away @ away / 2,
            expected - right + pull * away,
        )

    bounds = [(_LEAST_NETWORK if name == "network" else None, None) for name in Evidence._fields]
    return Evidence(*minimize(loss, defaults, jac=True, bounds=bounds).x.round(2).tolist())
