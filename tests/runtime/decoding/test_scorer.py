"""The compiled decoder computes what the torch one was trained to."""

import numpy as np
import pytest
import torch

from joint_parser.arrays import NONE
from joint_parser.model.features import decoder as features
from joint_parser.model.features.subwords import Featurizer
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.nn.heads import pair_terms, place_terms
from joint_parser.model.nn.loading import load_network
from joint_parser.runtime.decoding.scorer import DecoderWeights, WordScorer
from joint_parser.runtime.torch_backend import TorchBackend
from joint_parser.transitions import SYSTEMS
from joint_parser.transitions.configuration import FRONT, Limits
from joint_parser.transitions.gold import Analysis, Gold
from tests.support import forms, toy_treebank


def close(ours, theirs):
    assert ours == pytest.approx(theirs.numpy(), abs=1e-3)


@pytest.mark.parametrize("gold", toy_treebank()[:4], ids=range(4))
def test_scores_equal_those_of_torch(gold):
    model = SavedModel(locate("en"))
    network, labels = load_network(model), model.vocabulary.labels
    featurizer = Featurizer(model.tokenizer(), model.config.encoder.framing)
    words = TorchBackend(network, featurizer)([featurizer.forms(forms([gold])[0])])
    length, start, decoder = len(gold.words), np.array([0]), network.decoder
    evidence = np.random.default_rng(0).integers(0, 16, (length, 7), np.int8)
    weights = DecoderWeights.of(network.weights(trained=False), model.vocabulary)
    config = model.config.model_copy(update={"arc_sharpness": 2.0, "expression_bias": 0.0})
    scorer = WordScorer.of(weights, words, np.array([length]), evidence, config)
    close(scorer.arcs, (2 * decoder.arcs(torch.tensor(words.arc)[None])).softmax(2))

    def pairs(layer, vectors, seen):
        ends, feature_ids, arc_features = map(torch.tensor, seen)
        return layer(pair_terms(torch.tensor(vectors), ends), feature_ids, arc_features)

    heads, dependents = np.arange(length)[::-1].copy(), np.arange(length)
    expected = pairs(
        decoder.relation,
        words.relation,
        features.relation_features(0 * heads, heads, dependents, start),
    )
    close(scorer.relations(0 * heads, heads, dependents), expected)

    system, wanted = SYSTEMS["joint"], Gold.of([labels.encode(gold)])
    batch = system.start([length], model.config.limits)

    def compare(choices):
        ours = scorer.step(batch, choices)
        seen = features.step_features(batch, choices.rows, scorer.arcs, start, weights.stride)
        nodes, feature_ids, arc_features = map(torch.tensor, seen)
        theirs = decoder.step(
            place_terms(torch.tensor(words.places), nodes), feature_ids, arc_features
        )
        close(ours.moves, theirs[:, :6])
        if choices.reads[0] and nodes[0, FRONT] >= 0:
            close(ours.tags, theirs[:, 6:] + torch.tensor(words.tags[nodes[0, FRONT]]))
        open_ = batch, choices.rows[choices.owners], choices.targets
        seen = features.pointer_features(*open_, scorer.arcs, evidence, start, weights.stride)
        pointer = np.c_[ours.targets, scorer.categories(*open_)]
        close(pointer, pairs(decoder.pointer, words.pointer, seen))
        return system.rules.batch_oracle(batch, choices.rows, wanted)

    system.run(batch, compare)


def test_a_derivation_scores_alike_whichever_was_scored_before(parser):
    system, heads = SYSTEMS["joint"], [1, -1, 3, 1, 1]
    scorer = parser._pipeline.scorer(["She looked the word up".split()])
    stages = []
    for groups in ([], [(1, 4)], [(0, 1), (1, 4)], [(0, 1), (1, 3, 4)], [(1, 2, 3), (3, 4)]):
        gold = Gold.of([Analysis(heads, [0] * 5, [0] * 5, [(own, len(own)) for own in groups])])
        batch = system.start([5], Limits(2, 5, 1))

        def choose(choices, batch=batch, gold=gold):
            stages.append((batch.copy(), choices))
            return system.rules.batch_oracle(batch, choices.rows, gold)

        system.run(batch, choose)
    beam_scorer = scorer.for_beam(batch, np.full((1, 5), NONE))
    for stage in np.random.default_rng(0).integers(len(stages), size=200):
        fresh = scorer.fork()
        assert (beam_scorer.step(*stages[stage]).moves == fresh.step(*stages[stage]).moves).all()
        assert (beam_scorer.inner.arcs == fresh.arcs).all()
