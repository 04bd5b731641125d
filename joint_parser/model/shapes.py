"""How the word layer's weights are laid out, for every back end alike."""

import numpy as np

from joint_parser.model.config import Sizes, Vocabulary
from joint_parser.text.lemmas import CASES
from joint_parser.transitions.configuration import PLACES, Array

SHAPE_SCALE = 0.1  # shapes learn at the heads' rate, which is fast for subword embeddings


def projection_sizes(sizes: Sizes) -> list[int]:
    return [
        PLACES * sizes.step,
        2 * sizes.arc,
        4 * sizes.relation,
        4 * sizes.pointer,
        sizes.morphology,
    ]


def label_counts(vocabulary: Vocabulary) -> list[int]:
    return [len(vocabulary.labels.tags), len(vocabulary.xpos), len(vocabulary.feats), len(CASES)]


def single_features(vocabulary: Vocabulary) -> dict[str, int]:
    names = {name for bundle in vocabulary.feats for name in bundle.split("|")}
    return {name: i for i, name in enumerate(sorted(names))}


def feature_sets(vocabulary: Vocabulary) -> Array:
    """[bundles, features] which single features each bundle has.

    A bundle's score adds a term for each, so rare bundles learn from common ones.
    """
    bundles = [bundle.split("|") for bundle in vocabulary.feats]
    single = single_features(vocabulary)
    sets = np.zeros((len(bundles), len(single)), np.float32)
    for row, bundle in enumerate(bundles):
        sets[row, [single[name] for name in bundle]] = 1
    return sets
