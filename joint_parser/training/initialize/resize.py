"""Carrying a model's labels and heads over to more data. Known labels keep their weights."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from joint_parser.arrays import Array
from joint_parser.expressions.rescoring import CATEGORIES
from joint_parser.model.config import Vocabulary
from joint_parser.model.features.decoder import stride_of
from joint_parser.model.io.migrations import LATER_LAYERS
from joint_parser.model.shapes import label_counts
from joint_parser.search.validity import universal
from joint_parser.tasks import counterpart
from joint_parser.tasks.base import Widths, extend_rows
from joint_parser.tasks.transition import UPOS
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
        extra_tasks=new.extra_tasks,
        task_labels={
            task.name: _appended(before.labels if before else [], task.labels)
            for task in new.tasks
            for before in [counterpart(task, old.tasks)]
        },
        link_odds=[odds[category] for category in labels.categories],
        lexicon=new.lexicon,
        citations=old.known_citations | new.citations,
    )


def carry_heads(
    old: dict[str, Array], known: Vocabulary, fresh: dict[str, Array], grown: Vocabulary
) -> dict[str, Array]:
    """The `fresh` weights outside the encoder, overwritten wherever `old` has a counterpart."""
    carried, widths = {}, Widths(0, 0)  # only the names matter
    owners = {f"words.{table}": task for task in grown.tasks for table in task.table_shapes(widths)}
    for name in (name for name in fresh if not name.startswith("encoder.")):
        if name in owners and not counterpart(owners[name], known.tasks):
            continue
        if name.startswith(LATER_LAYERS) and name not in old:
            continue
        source, target = old[name], fresh[name].copy()
        if name.startswith("words.classify."):
            before, after = _rows_by_task(source, known), _rows_by_task(target, grown)
            extend_rows(before[UPOS.name], after[UPOS.name])
            for task in (task for task in grown.tasks if counterpart(task, known.tasks)):
                extend_rows(before[task.name], after[task.name])
        elif name == "words.languages":  # a new one starts as an unknown one
            target[: len(source)] = source
        elif name in owners and (earlier := counterpart(owners[name], known.tasks)):
            owners[name].carry_table(earlier, source, target)
        elif name in ("decoder.step.feature_embeddings", "decoder.pointer.feature_embeddings"):
            kinds, values = np.divmod(np.arange(len(source)), stride_of(known.labels))
            target[kinds * stride_of(grown.labels) + values] = source
        else:  # some outputs come before the labels: the moves, or the score for joining
            lead = {"step": len(source) - len(known.labels.tags), "pointer": 1, "match": CATEGORIES}
            start = lead.get(name.split(".")[1], 0) if ".output." in name else 0
            target[:start] = source[:start]
            extend_rows(source[start:], target[start:])
            if name.startswith("decoder.relation.output."):
                _start_subtypes(target, known.labels.relations, grown.labels.relations)
        carried[name] = target
    return carried


def _start_subtypes(rows: Array, known: Sequence[str], grown: Sequence[str]) -> None:
    """A new subtype starts as its relation, or else an unrelated one wins while it is learned."""
    for row, relation in enumerate(grown[len(known) :], len(known)):
        if (parent := universal(relation)) in known:
            rows[row] = rows[known.index(parent)]


def _rows_by_task(weights: Array, vocabulary: Vocabulary) -> dict[str, Array]:
    parts = np.split(weights, np.cumsum(label_counts(vocabulary))[:-1])
    return dict(zip([UPOS.name, *(task.name for task in vocabulary.tasks)], parts, strict=True))
