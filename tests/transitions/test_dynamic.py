import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from joint_parser.transitions import find_system
from joint_parser.transitions.configuration import ROOTS, Limits
from joint_parser.transitions.gold import Analysis
from joint_parser.transitions.oracles.dynamic import DynamicOracle
from tests.exhaustive import heads_of, picked, reachable_trees, successors
from tests.strategies import annotated


@pytest.mark.parametrize("root", ROOTS)
@settings(max_examples=60)
@given(annotated(longest=7), st.integers(0, 1000))
def test_a_cost_is_the_true_loss_in_reachable_arcs(root, made, seed):
    """Along a random derivation, for gold trees with and without crossing arcs."""
    system, heads = find_system("arc-eager", root), heads_of(made)
    batch, random = system.start([len(heads)], Limits(0, 0, 0)), np.random.default_rng(seed)
    oracle = DynamicOracle(system.rules, system.gold([Analysis(heads, heads, heads, [])]), batch)

    def best(start):
        return max(np.equal(tree, heads).sum() for tree in reachable_trees(system, start))

    def choose(choices):
        _, after, _, moves = successors(system, batch)
        expected = np.full(len(system.moves), np.inf)
        expected[moves] = [best(batch) - best(picked(after, [i])) for i in range(len(moves))]
        assert oracle.costs(batch, choices)[0].tolist() == expected.tolist()
        return oracle.actions(batch, choices.rows, random.choice(moves, 1))

    system.run(batch, choose)
