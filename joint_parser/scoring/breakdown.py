"""Where the errors are: the tasks taken together, LAS in parts, and confusions."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import crossing
from joint_parser.scoring.alignment import Side
from joint_parser.scoring.parseme import Found
from joint_parser.scoring.score import Score
from joint_parser.scoring.ud import Comparison, Tally

JOINT_MEASURES = ["Joint", "Joint-Sentences", "Crossing"]
_ARC_LENGTHS = {0: "root", 1: "1", 2: "2", 6: "3-6", 10**9: "7+"}
_SENTENCE_LENGTHS = {10: "1-10", 20: "11-20", 30: "21-30", 40: "31-40", 10**9: "41+"}

Confusions = dict[str, dict[str, int]]  # by gold label, then by the system's


def _memberships(expressions: Iterable[Found]) -> dict[int, set[frozenset[int]]]:
    holding = defaultdict(set)
    for expression in expressions:
        for word in expression.words:
            holding[word].add(expression.words)
    return holding


def joint_tally(both: Comparison, wanted: list[Found], found: list[Found]) -> Tally:
    """Words that are right in tag, head, relation and the expressions that they are in."""
    fields = ("upos", "head", "relation")
    tally, ours, theirs = (
        both.tally(*fields, needs=fields),
        _memberships(wanted),
        _memberships(found),
    )
    right = [word for word in tally.correct if ours[both.pairs[word]] == theirs[both.pairs[word]]]
    return tally._replace(correct=right)


def whole_sentences(both: Comparison, joint: Tally) -> Tally:
    """Each sentence stands under its first word. It needs the same bounds, and no other word."""
    counted, found, right = set(joint.gold), set(joint.system), set(joint.correct)
    sizes = {
        start: len(s.words)
        for s, start in zip(both.gold.sentences, both.gold.offsets, strict=True)
        if counted.issuperset(range(start, start + len(s.words)))
    }
    tally = Tally(list(sizes), [], [])
    for sentence, start in zip(both.system.sentences, both.system.offsets, strict=True):
        words = range(start, start + len(sentence.words))
        if found.issuperset(words):
            tally.system.append(start)
            if right.issuperset(words) and sizes.get(both.pairs[start]) == len(words):
                tally.correct.append(start)
    return tally


def _per_word(side: Side, describe: Callable[[Sentence], Iterable[str]]) -> list[str]:
    return [part for sentence in side.sentences for part in describe(sentence)]


def crossing_arcs(both: Comparison, las: Tally) -> Tally:
    ours, theirs = (
        {
            start + id_ - 1
            for s, start in zip(side.sentences, side.offsets, strict=True)
            for id_ in crossing(s)
        }
        for side in (both.gold, both.system)
    )
    return Tally(
        [word for word in las.gold if word in ours],
        [word for word in las.system if word in theirs],
        [word for word in las.correct if word in theirs and both.pairs[word] in ours],
    )


def _bucket(buckets: dict[int, str], size: int) -> str:
    return list(buckets.values())[bisect_left(list(buckets), size)]


def _relations(sentence: Sentence) -> list[str]:
    return [(word.deprel or "_").partition(":")[0] for word in sentence.words]


def _arc_lengths(sentence: Sentence) -> list[str]:
    return [_bucket(_ARC_LENGTHS, abs(w.head - w.id) if w.head else 0) for w in sentence.words]


def _sentence_lengths(sentence: Sentence) -> list[str]:
    return [_bucket(_SENTENCE_LENGTHS, len(sentence.words))] * len(sentence.words)


def _insides(sentence: Sentence) -> list[str]:
    if not sentence.knows_expressions:
        return ["unknown"] * len(sentence.words)
    inside = {id_ for expression in sentence.expressions for id_ in expression.ids}
    return ["inside" if word.id in inside else "outside" for word in sentence.words]


def las_parts(both: Comparison, las: Tally, expressions: bool) -> dict[str, dict[str, Score]]:
    """In each breakdown, the counts add up to those of LAS."""

    def split(
        describe: Callable[[Sentence], list[str]], order: Iterable[str] = (), of_arcs: bool = False
    ) -> dict[str, Score]:
        ours, theirs = _per_word(both.gold, describe), _per_word(both.system, describe)
        # A wrong arc counts where the system put it. All else goes by the gold word.
        for word in las.correct if of_arcs else both.pairs:
            theirs[word] = ours[both.pairs[word]]
        gold = Counter(ours[word] for word in las.gold)
        correct, system = (Counter(theirs[w] for w in words) for words in (las.correct, las.system))
        names = order or sorted({*gold, *system}, key=lambda name: (-gold[name], name))
        return {n: Score(correct[n], gold[n], system[n]) for n in names if gold[n] or system[n]}

    parts = {
        "relation": split(_relations, of_arcs=True),
        "arc length": split(_arc_lengths, _ARC_LENGTHS.values(), of_arcs=True),
        "sentence length": split(_sentence_lengths, _SENTENCE_LENGTHS.values()),
    }
    if expressions:
        parts["expression"] = split(_insides, ("inside", "outside", "unknown"))
    return parts


def confusions(both: Comparison, field: str) -> Confusions:
    """Over the aligned words whose gold label is known, right ones included."""
    table: dict[str, Counter[str]] = defaultdict(Counter)
    for theirs, ours in both.pairs.items():
        if (label := getattr(both.golds[ours], field)) is not None:
            table[label][getattr(both.systems[theirs], field) or "_"] += 1
    return {label: dict(table[label].most_common()) for label in sorted(table)}
