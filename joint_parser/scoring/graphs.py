"""F1 over labelled arcs. For DEPS that is ELAS and EULAS (Bouma, Seddah and Zeman 2020)."""

import logging
from collections.abc import Callable, Sequence

from joint_parser.corpus.graphs import Arc, read_arcs
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import InputError
from joint_parser.scoring.alignment import Side
from joint_parser.scoring.ud import Comparison, Tally

logger = logging.getLogger(__name__)

GRAPH_MEASURES = ["ELAS", "EULAS"]
_ROOT = -1

ArcsOf = Callable[[Sentence], Sequence[Sequence[Arc] | None]]  # by word; None is unknown


def _numbered(side: Side, arcs_of: ArcsOf) -> list[list[tuple[int, str]] | None]:
    """As in the official scorer, arcs from empty nodes do not count."""
    return [
        None
        if arcs is None
        else [
            (offset + head - 1 if head else _ROOT, label)
            for head, label in arcs
            if isinstance(head, int)
        ]
        for sentence, offset in zip(side.sentences, side.offsets, strict=True)
        for arcs in arcs_of(sentence)
    ]


def arc_tally(both: Comparison, arcs_of: ArcsOf) -> Tally:
    """Each arc stands under its dependent."""
    gold, system = (_numbered(side, arcs_of) for side in (both.gold, both.system))
    tally, heads = (
        Tally([word for word, arcs in enumerate(gold) for _ in arcs or ()], [], []),
        both.pairs | {_ROOT: _ROOT},
    )
    for word, arcs in enumerate(system):
        wanted = gold[both.pairs[word]] if word in both.pairs else []
        for head, label in arcs if arcs and wanted is not None else ():
            tally.system.append(word)
            tally.correct.extend([word] * (wanted or []).count((heads.get(head, _ROOT - 1), label)))
    return tally


def _deps(sentence: Sentence) -> list[list[Arc]]:
    try:
        return [read_arcs(word.deps_column, "|") for word in sentence.words]
    except ValueError as error:
        raise InputError(f"in DEPS, {error}", sentence.source, sentence.line) from None


def _universal_deps(sentence: Sentence) -> list[list[Arc]]:
    return [
        [
            (head, ">".join(step.partition(":")[0] for step in label.split(">")))
            for head, label in arcs
        ]
        for arcs in _deps(sentence)
    ]


def enhanced_tallies(both: Comparison) -> dict[str, Tally]:
    """None unless both sides have DEPS, and it is sound."""
    if not all(any(word.deps_column for word in side.words) for side in (both.gold, both.system)):
        return {}
    try:
        return {"ELAS": arc_tally(both, _deps), "EULAS": arc_tally(both, _universal_deps)}
    except InputError as error:
        logger.warning("%s; there is no ELAS", error)
        return {}
