import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from seqeval.metrics import f1_score

from joint_parser.errors import InputError
from joint_parser.scoring.evaluation import Evaluation
from joint_parser.tasks.base import Outputs, TaskSpec
from joint_parser.tasks.bio import BioTask
from tests.support import keyed

TAGS = ["O", "I-A", "B-A", "B-B", "I-B"]
TASK = BioTask("t", TaskSpec(type="bio", column="MISC:K"), TAGS)


def loaded(*lines):
    sentences = keyed(*lines)
    TASK.load(sentences)
    return sentences


@pytest.mark.parametrize(
    ("given_tags", "expected"),
    [
        ("I-A I-A B-A O I-B", "B-A I-A B-A O B-B"),  # IOB1
        ("B-A E-A S-A O S-B", "B-A I-A B-A O B-B"),
        ("B-A L-A U-A O U-B", "B-A I-A B-A O B-B"),
        ("B-A I-A . B-X-Y", "B-A I-A O B-X-Y"),  # with no O in the file, a blank is one
        ("B-A O . B I", "B-A O ? B I"),
    ],
)
def test_every_scheme_becomes_iob2(given_tags, expected):
    assert " ".join(tag or "?" for tag in TASK.values(loaded(given_tags)[0])) == expected


def test_a_label_that_is_no_tag_is_refused():
    with pytest.raises(InputError, match="'PERSON' in MISC:K is no BIO tag.*the type tag"):
        loaded("O PERSON")


@given(st.lists(st.lists(st.tuples(*[st.sampled_from(TAGS)] * 2), min_size=1), min_size=1))
def test_the_measure_is_seqevals(pairs):
    gold, system = ([[pair[side] for pair in own] for own in pairs] for side in (0, 1))
    assume(any(tag != "O" for tags in gold for tag in tags))
    sides = (loaded(*map(" ".join, side)) for side in (gold, system))
    ours = Evaluation(*sides, tasks=[TASK]).scores["t"].f1
    assert ours == pytest.approx(100 * f1_score(gold, system, zero_division=0))


@pytest.mark.parametrize("seed", range(10))
def test_decoding_finds_the_best_well_formed_tags(seed):
    lengths, rows = (4, 1, 3), iter(logits := np.random.default_rng(seed).normal(size=(8, 5)))

    def best(length):
        own = list(itertools.islice(rows, length))
        well_formed = (
            tags
            for tags in itertools.product(TAGS, repeat=length)
            if all(b[0] != "I" or a[1:] == b[1:] for a, b in itertools.pairwise(("O", *tags)))
        )
        return max(
            well_formed, key=lambda tags: sum(own[i][TAGS.index(t)] for i, t in enumerate(tags))
        )

    sentences = keyed(*("O " * length for length in lengths))
    expected = [tag for length in lengths for tag in best(length)]
    assert TASK.decode(Outputs(logits, logits, logits, {}), sentences) == expected
