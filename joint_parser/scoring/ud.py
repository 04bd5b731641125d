"""The CoNLL 2018 measures."""

from collections.abc import Callable
from typing import NamedTuple

from joint_parser.scoring.alignment import Side
from joint_parser.scoring.score import Score

UD_MEASURES = (
    "Tokens Sentences Words UPOS XPOS UFeats AllTags Lemmas UAS LAS CLAS MLAS BLEX".split()
)

_FUNCTIONAL = frozenset("aux case cc clf cop det mark".split())
_CONTENT = frozenset(
    "acl advcl advmod amod appos ccomp compound conj csubj dep discourse dislocated expl fixed "
    "flat goeswith iobj list nmod nsubj nummod obj obl orphan parataxis reparandum root vocative "
    "xcomp".split()
)
_UNIVERSAL_FEATURES = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)
_ROOT, _UNALIGNED = -1, -2


class _View(NamedTuple):
    """A word as the measures see it. Other words are named by their gold numbers."""

    number: int
    upos: str | None
    xpos: str | None
    feats: list[str]
    lemma: str | None
    head: int | None
    relation: str | None
    function_words: list[tuple[object, ...]]


def _views(side: Side, to_gold: Callable[[int], int]) -> list[_View]:
    views = []
    for sentence, offset in zip(side.sentences, side.offsets, strict=True):
        for word in sentence.words:
            feats = (word.feats or "").split("|")
            head = to_gold(offset + word.head - 1) if word.head else _ROOT
            views.append(
                _View(
                    to_gold(offset + word.id - 1),
                    word.upos,
                    word.xpos,
                    sorted(f for f in feats if f.partition("=")[0] in _UNIVERSAL_FEATURES),
                    word.lemma,
                    None if word.head is None else head,
                    word.deprel and word.deprel.partition(":")[0],
                    [],
                )
            )
        for word, view in zip(sentence.words, views[offset:], strict=True):
            if word.head and view.relation in _FUNCTIONAL:
                entry = view.number, view.relation, view.upos, view.feats
                views[offset + word.head - 1].function_words.append(entry)
    return views


def ud_scores(gold: Side, system: Side, pairs: dict[int, int]) -> dict[str, Score]:
    """Every measure that the gold file has the annotation for."""
    golds = _views(gold, lambda number: number)
    systems = _views(system, lambda number: pairs.get(number, _UNALIGNED))

    def spans(ours: list[tuple[int, int]], theirs: list[tuple[int, int]]) -> Score:
        return Score(len(set(ours) & set(theirs)), len(ours), len(theirs))

    def measure(*fields: str, needs: tuple[str, ...] = (), content: bool = False) -> Score:
        """Words that agree in `fields`, leaving out those whose gold lacks one of `needs`."""
        known = [all(getattr(view, name) is not None for name in needs) for view in golds]
        counted = {
            view.number
            for view in golds
            if known[view.number] and (not content or view.relation in _CONTENT)
        }
        found = correct = 0
        for view in systems:
            if view.number == _UNALIGNED or known[view.number]:
                found += not content or view.relation in _CONTENT
            if view.number in counted:
                wanted = golds[view.number]
                correct += all(
                    getattr(wanted, name) == getattr(view, name)
                    or (name == "lemma" and wanted.lemma is None)
                    for name in fields
                )
        return Score(correct, len(counted), found)

    arc = ("head", "relation")
    scores = {
        "Tokens": spans(gold.token_spans, system.token_spans),
        "Sentences": spans(gold.sentence_spans, system.sentence_spans),
        "Words": measure(),
        "UPOS": measure("upos", needs=("upos",)),
        "XPOS": measure("xpos"),
        "UFeats": measure("feats"),
        "AllTags": measure("upos", "xpos", "feats", needs=("upos",)),
        "Lemmas": measure("lemma"),
        "UAS": measure("head", needs=("head",)),
        "LAS": measure(*arc, needs=arc),
        "CLAS": measure(*arc, needs=arc, content=True),
        "MLAS": measure(
            *arc, "upos", "feats", "function_words", needs=(*arc, "upos"), content=True
        ),
        "BLEX": measure(*arc, "lemma", needs=arc, content=True),
    }
    for name, column in {
        "XPOS": "xpos",
        "UFeats": "feats",
        "Lemmas": "lemma",
        "BLEX": "lemma",
    }.items():
        if not any(getattr(word, column) for word in gold.words):
            del scores[name]
    return {name: score for name, score in scores.items() if score.gold}
