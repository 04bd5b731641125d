"""Training that follows the model's own choices, with a dynamic oracle to say what is right."""

import numpy as np

from joint_parser.arrays import Array
from joint_parser.model.config import Vocabulary
from joint_parser.model.nn.dropout import noise
from joint_parser.model.nn.heads import WordVectors
from joint_parser.model.nn.network import Network
from joint_parser.runtime.backend import WordArrays
from joint_parser.runtime.decoding.scorer import DecoderWeights, WordScorer
from joint_parser.training.losses.oracle import OracleBatch, Policy, static_policy
from joint_parser.transitions.configuration import Configurations
from joint_parser.transitions.gold import Gold
from joint_parser.transitions.oracles.dynamic import DynamicOracle
from joint_parser.transitions.system import Choices, System


def current_scorer(
    network: Network, vocabulary: Vocabulary, vectors: WordVectors, examples: OracleBatch
) -> WordScorer:
    """The compiled decoder with the weights of this step. As in the loss, links change no arcs."""
    arrays = {
        name: weight.detach().cpu().numpy()
        for name, weight in network.named_parameters()
        if name.startswith("decoder.")
    }
    weights = DecoderWeights.of(arrays, vocabulary)._replace(link_odds=np.ones((0, 2), np.float32))
    words = WordArrays(*(part.detach().cpu().contiguous().numpy() for part in vectors))
    followed = np.zeros(len(examples.analyses), np.int64)
    return WordScorer(
        weights, words, examples.offsets, examples.evidence, examples.arcs, followed, 0.0
    )


def exploring_policy(
    scorer: WordScorer, rate: float, system: System, batch: Configurations, gold: Gold
) -> Policy:
    """Takes the model's best move at the given rate, and else its best right one.

    Expressions do not depend on the tree, so their links stay gold.
    """
    static, oracle = static_policy(system, batch, gold), DynamicOracle(system.rules, gold, batch)

    def choose(choices: Choices) -> tuple[Array, Array]:
        actions, right = static(choices)
        free, costs = ~system.rules.joins[actions["move"]], oracle.costs(batch, choices)
        right[free] = costs[free] == 0
        allowed = np.where(noise().random((len(costs), 1)) < rate, costs < np.inf, costs == 0)
        scores = np.nan_to_num(scorer.step(batch, choices).moves)
        moves = np.where(allowed, scores, -np.inf).argmax(1)
        actions[free] = oracle.actions(batch, choices.rows[free], moves[free])
        return actions, right

    return choose
