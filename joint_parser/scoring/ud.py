"""The measures of the CoNLL 2018 shared task (Zeman et al. 2018)."""

from collections.abc import Callable
from typing import NamedTuple

from joint_parser.scoring.alignment import Side, align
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
_OPTIONAL = {"XPOS": "xpos", "UFeats": "feats", "Lemmas": "lemma", "BLEX": "lemma"}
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


class Tally(NamedTuple):
    """The words that a measure counts, by their numbers. The correct ones are the system's."""

    gold: list[int]
    system: list[int]
    correct: list[int]

    @property
    def score(self) -> Score:
        return Score(len(self.correct), len(self.gold), len(self.system))


class Comparison:
    """Two analyses of one text, word by word."""

    def __init__(self, gold: Side, system: Side) -> None:
        self.gold, self.system, self.pairs = gold, system, align(gold, system)
        self.golds = _views(gold, lambda number: number)
        self.systems = _views(system, lambda number: self.pairs.get(number, _UNALIGNED))

    def segmentation(self) -> dict[str, Score]:
        def spans(ours: list[tuple[int, int]], theirs: list[tuple[int, int]]) -> Score:
            return Score(len(set(ours) & set(theirs)), len(ours), len(theirs))

        return {
            "Tokens": spans(self.gold.token_spans, self.system.token_spans),
            "Sentences": spans(self.gold.sentence_spans, self.system.sentence_spans),
        }

    def tally(self, *fields: str, needs: tuple[str, ...] = (), content: bool = False) -> Tally:
        """Words that agree in `fields`, leaving out those whose gold lacks one of `needs`."""
        golds = self.golds
        known = [all(getattr(view, name) is not None for name in needs) for view in golds]
        counted = [
            v.number for v in golds if known[v.number] and (not content or v.relation in _CONTENT)
        ]
        tally, wanted = Tally(counted, [], []), set(counted)
        for number, view in enumerate(self.systems):
            if (view.number == _UNALIGNED or known[view.number]) and (
                not content or view.relation in _CONTENT
            ):
                tally.system.append(number)
            if view.number in wanted and all(
                getattr(golds[view.number], name) == getattr(view, name)
                or (name == "lemma" and golds[view.number].lemma is None)
                for name in fields
            ):
                tally.correct.append(number)
        return tally

    def tallies(self) -> dict[str, Tally]:
        """Every measure of words that the gold file has the annotation for."""
        arc, tally = ("head", "relation"), self.tally
        tallies = {
            "Words": tally(),
            "UPOS": tally("upos", needs=("upos",)),
            "XPOS": tally("xpos"),
            "UFeats": tally("feats"),
            "AllTags": tally("upos", "xpos", "feats", needs=("upos",)),
            "Lemmas": tally("lemma"),
            "UAS": tally("head", needs=("head",)),
            "LAS": tally(*arc, needs=arc),
            "CLAS": tally(*arc, needs=arc, content=True),
            "MLAS": tally(
                *arc, "upos", "feats", "function_words", needs=(*arc, "upos"), content=True
            ),
            "BLEX": tally(*arc, "lemma", needs=arc, content=True),
        }
        for name, column in _OPTIONAL.items():
            if not any(getattr(word, column) for word in self.gold.words):
                del tallies[name]
        return {name: tally for name, tally in tallies.items() if tally.gold}
