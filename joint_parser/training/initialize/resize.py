"""Carrying a model's labels and heads over to more data. Known labels keep their weights."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from joint_parser.model.config import Vocabulary
from joint_parser.model.features.decoder import stride_of
from joint_parser.model.shapes import label_counts, single_features
from joint_parser.transitions.configuration import Array
from joint_parser.transitions.labels import Labels

Label = TypeVar("Label")


def _appended(old: Sequence[Label], new: Sequence[Label]) -> list[Label]:
    return list(dict.fromkeys([*old, *new]))


def grow_vocabulary(old: Vocabulary, new: Vocabulary) -> Vocabulary:
    """The old labels keep their ids, and the new ones follow."""
    known, met = old.labels, new.labels
    labels = Labels(
        _appended(known.tags, met.tags),
        _appended(known.relations, met.relations),
        _appended(known.categories, met.categories),
        met.root if met.relations else known.root,
    )
    odds = dict(zip(known.categories, old.link_odds, strict=True))
    odds |= zip(met.categories, new.link_odds, strict=True)
    return Vocabulary(
        labels=labels,
        xpos=_appended(old.xpos, new.xpos),
        feats=_appended(old.feats, new.feats),
        edits=_appended(old.edits, new.edits),
        link_odds=[odds[category] for category in labels.categories],
        lexicon=new.lexicon,
    )


def carry_heads(
    old: dict[str, Array], known: Vocabulary, fresh: dict[str, Array], grown: Vocabulary
) -> dict[str, Array]:
    """The `fresh` weights outside the encoder, overwritten wherever `old` has a counterpart."""
    carried = {}
    for name in (name for name in fresh if not name.startswith("encoder.")):
        source, target = old[name], fresh[name].copy()
        if name.startswith("words.classify."):
            counts = label_counts(known), label_counts(grown)
            parts = (
                np.split(a, np.cumsum(n)[:-1])
                for a, n in zip((source, target), counts, strict=True)
            )
            for before, after in zip(*parts, strict=True):
                _extend(before, after)
        elif name == "words.features":
            ids = single_features(grown)
            target[:] = 0
            target[[ids[feature] for feature in single_features(known)]] = source
        elif name in ("decoder.step.marks", "decoder.pointer.marks"):
            kinds, values = np.divmod(np.arange(len(source)), stride_of(known.labels))
            target[kinds * stride_of(grown.labels) + values] = source
        else:  # some outputs come before the labels: the moves, or the score for joining
            lead = {"step": len(source) - len(known.labels.tags), "pointer": 1}
            start = lead.get(name.split(".")[1], 0) if ".output." in name else 0
            target[:start] = source[:start]
            _extend(source[start:], target[start:])
        carried[name] = target
    return carried


def _extend(old: Array, new: Array) -> None:
    """A new label starts as the mean of the old, so it displaces none before it is learned."""
    if len(old):
        new[: len(old)], new[len(old) :] = old, old.mean(0)
