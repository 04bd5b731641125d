from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from joint_parser.expressions.rescoring import Candidate, best_compatible, drop_handles
from tests.support import sentence

LISTED, BUILT = 0, 1


def candidate(ids, probability, source=LISTED):
    return Candidate(0, tuple(sorted(ids)), None, None, source, 0.0, probability)


def worth(chosen):
    return sum((own.probability - 0.4) * len(own.ids) for own in chosen)


def is_compatible(chosen):
    pairs = combinations(chosen, 2)
    return all({*a.ids}.isdisjoint(b.ids) or (a.is_built and b.is_built) for a, b in pairs)


@given(
    st.lists(
        st.builds(
            candidate,
            st.sets(st.integers(1, 9), min_size=2, max_size=4),
            st.floats(0.41, 1),
            st.sampled_from([LISTED, BUILT]),
        ),
        min_size=1,
        max_size=5,
    )
)
def test_the_chosen_set_is_the_best_that_brute_force_finds(candidates):
    every = (own for size in range(6) for own in combinations(candidates, size))
    chosen = best_compatible(candidates)
    assert is_compatible(chosen)
    assert worth(chosen) == pytest.approx(max(map(worth, filter(is_compatible, every))))


def test_the_longer_of_two_wins_unless_it_is_doubtful():
    short = candidate((1, 2), 0.99)
    sure, doubtful = candidate((1, 2, 3, 4), 0.9), candidate((1, 2, 3, 4), 0.6)
    assert best_compatible([short, sure]) == [sure]
    assert best_compatible([short, doubtful]) == [short]


def test_a_long_chain_of_rivals_is_settled():
    chain = [candidate((n, n + 1), 0.9) for n in range(1, 2000)]
    assert len(best_compatible(chain)) == 1000


def test_handles_and_hashtags_are_in_no_expression():
    forms = "@ann @bob # monday # 1 New York".split()
    spans = [((n, n + 1), "X") for n in (1, 3, 5, 7)]
    made = sentence(" ".join(f"{form}/X/0/root" for form in forms), *spans)
    made.words[2].misc = made.words[4].misc = "SpaceAfter=No"
    drop_handles(made)
    assert list(map(str, made.expressions)) == ["#1", "New York"]
