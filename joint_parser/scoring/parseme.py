"""PARSEME's measures of expressions (Savary et al. 2017), and seqeval's of those without gaps."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from joint_parser.corpus.annotation import Expression
from joint_parser.corpus.sentence import Sentence
from joint_parser.scoring.alignment import Side
from joint_parser.scoring.score import Score

MWE_MEASURES = ["MWE", "MWE-Tokens", "MWE-Spans"]


class Found(NamedTuple):
    """An expression, with its words under their gold numbers; negative ones have none."""

    words: frozenset[int]
    category: str
    has_gap: bool
    lemmas: tuple[str, ...]
    surface: tuple[str, ...]


def _describe(sentence: Sentence, expression: Expression, words: Iterable[int]) -> Found:
    ids = expression.ids
    return Found(
        frozenset(words),
        expression.category or "_",
        expression.has_gap,
        tuple(sorted(word.lemma or word.form for word in expression.words)),
        tuple(word.form for word in sentence.words[ids[0] - 1 : ids[-1]]),
    )


def collect(gold: Side, system: Side, pairs: dict[int, int]) -> tuple[list[Found], list[Found]]:
    """Both sides' expressions, in the sentences whose gold expressions are known."""

    def expressions(side: Side, to_gold: Callable[[int], int]) -> list[Found]:
        every = (
            _describe(sentence, expression, (to_gold(offset + i - 1) for i in expression.ids))
            for sentence, offset in zip(side.sentences, side.offsets, strict=True)
            for expression in sentence.expressions
        )
        return [found for found in every if found.words.isdisjoint(unknown)]

    unknown = {
        offset + i
        for sentence, offset in zip(gold.sentences, gold.offsets, strict=True)
        if not sentence.knows_expressions
        for i in range(len(sentence.words))
    }
    return expressions(gold, lambda n: n), expressions(system, lambda n: pairs.get(n, -1 - n))


def exact(gold: Iterable[Found], system: Iterable[Found]) -> Score:
    ours, theirs = {e.words for e in gold}, {e.words for e in system}
    return Score(len(ours & theirs), len(ours), len(theirs))


def by_token(gold: Iterable[Found], system: Iterable[Found]) -> Score:
    """Shared words, under the one-to-one pairing that shares most."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    ours, theirs = list({e.words for e in gold}), list({e.words for e in system})
    holders = defaultdict(list)
    for j, words in enumerate(theirs):
        for word in words:
            holders[word].append(j)
    shared = Counter((i, j) for i, words in enumerate(ours) for w in words for j in holders[w])
    correct = 0
    if shared:
        # The solver pairs every row and takes no zero weights: each row gets a spare column.
        weights = {pair: count + 1 for pair, count in shared.items()}
        weights |= {(i, len(theirs) + i): 1 for i in range(len(ours))}
        matrix = csr_array((list(weights.values()), tuple(zip(*weights, strict=True))))
        rows, columns = min_weight_full_bipartite_matching(matrix, maximize=True)
        correct = sum(shared[pair] for pair in zip(rows.tolist(), columns.tolist(), strict=True))
    return Score(correct, sum(map(len, ours)), sum(map(len, theirs)))


def spans(gold: Sequence[Found], system: Sequence[Found]) -> Score:
    """Seqeval's score over expressions without gaps, where the category must match too."""
    from seqeval.metrics.sequence_labeling import precision_recall_fscore_support

    ours, theirs = (
        {(e.words, e.category) for e in side if not e.has_gap} for side in (gold, system)
    )
    if not ours or not theirs:
        return Score(0, len(ours), len(theirs))
    # One BIO sequence cannot hold overlaps, so each span with its category gets its own.
    every = list(ours | theirs)
    sequences = (
        [
            ["B-MWE", *["I-MWE"] * (len(span[0]) - 1)] if span in side else ["O"] * len(span[0])
            for span in every
        ]
        for side in (ours, theirs)
    )
    _, recall, _, support = precision_recall_fscore_support(*sequences, average="micro")
    return Score(round(recall * support), int(support), len(theirs))


def breakdown(
    gold: Sequence[Found], system: Sequence[Found], seen: Iterable[Sentence] | None
) -> dict[str, dict[str, Score]]:
    """Scores by category, continuity and size; given the training data, by novelty too."""
    parts: dict[str, dict[str, Score]] = {}

    def split(
        name: str, part_of: Callable[[Found], str | None], measure: Callable[..., Score] = exact
    ) -> None:
        names = sorted({part for e in (*gold, *system) if (part := part_of(e))})
        parts[name] = {
            part: measure(*([e for e in side if part_of(e) == part] for side in (gold, system)))
            for part in names
        }

    split("category", lambda e: e.category)
    split("category-tokens", lambda e: e.category, by_token)
    split("continuity", lambda e: "Discontinuous" if e.has_gap else "Continuous")
    split("size", lambda e: "Multi-token" if len(e.words) > 1 else "Single-token")
    if seen is not None:
        known = [_describe(s, e, ()) for s in seen for e in s.expressions]
        lemmas, surfaces = {e.lemmas for e in known}, {e.surface for e in known}

        def variation(e: Found) -> str | None:
            if e.lemmas not in lemmas:
                return None
            return "Identical-to-train" if e.surface in surfaces else "Variant-of-train"

        split("seen", lambda e: "Seen-in-train" if e.lemmas in lemmas else "Unseen-in-train")
        split("variation", variation)
    return parts
