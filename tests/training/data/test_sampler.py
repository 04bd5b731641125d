from collections import Counter

import numpy as np
import pytest

from joint_parser.training.data.sampler import (
    dealt,
    plan_epoch,
    sampled,
)
from joint_parser.training.schedule import automatic_epochs, scored_epochs


def test_small_corpora_get_more_epochs_and_large_ones_more_steps():
    words = np.array([2_000, 20_000, 200_000, 2_000_000])
    epochs = np.array([automatic_epochs(count) for count in words])
    assert (np.diff(epochs) < 0).all() and (np.diff(epochs * words) > 0).all()
    assert [automatic_epochs(count, True) for count in words] == [24, 11, 5, 3]


@pytest.mark.parametrize(("temperature", "small"), [(1, 100), (2, 250)])
def test_temperature_raises_the_share_of_a_small_language(temperature, small):
    languages = ["big"] * 900 + ["small"] * 100  # roots of 30 and 10
    uses = sampled([1] * 1000, [10] * 1000, languages, temperature)
    assert (uses[900:].sum(), uses.sum()) == pytest.approx((small, 1000))
    steps = plan_epoch([12] * 1000, uses, 100, 2, (0, 0))
    drawn = Counter(languages[i] for step in steps for batch in step for i in batch)
    assert drawn["small"] == pytest.approx(small, abs=15)


def test_one_language_is_seen_exactly_as_often_as_it_repeats():
    steps = plan_epoch([5] * 3, sampled([1, 3, 1], [7, 3, 11], [""] * 3, 2), 10, 1, (0, 0))
    assert sorted(i for step in steps for batch in step for i in batch) == [0, 1, 1, 1, 2]


def test_a_step_is_dealt_to_any_number_of_processes():
    assert dealt([[1, 2, 3], [4]], 2) == [[1, 2, 3], [4]]
    assert dealt([[1, 2, 3], [4]], 3) == [[1], [2, 3], [4]]
    assert dealt([[1, 2]], 8) == [[1], [2]]


def test_a_large_dev_set_is_scored_less_often_but_always_at_the_end():
    assert scored_epochs(3, 200, 20) == {1, 2, 3}
    assert scored_epochs(20, 200, 100) == {2, 5, 8, 11, 14, 17, 20}


def test_a_dev_set_that_ranks_nothing_is_scored_six_times():
    assert scored_epochs(24, 300, 30) == {4, 8, 12, 16, 20, 24}
    assert scored_epochs(3, 300, 30) == {1, 2, 3}
