"""MAGPIE's idioms in context (Haagsma et al. 2020), in the table of Dankers et al. (2022).

Each row marks one candidate as figurative or literal. The recipe's labeller supplies words and
trees, and spans and categories are made to agree with STREUSLE's.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from joint_parser.corpus.lines import LINE_BREAK
from joint_parser.corpus.sentence import NO_EXPRESSION, Sentence, Word
from joint_parser.documents.opening import read_text
from joint_parser.errors import InputError
from joint_parser.expressions.notation import lexeme, notation_of
from joint_parser.training.data.labeller import Labeller
from joint_parser.training.data.partial import NOT_AN_EXPRESSION

# A tenth of the idioms is in each of dev and test. Of the others, a tenth of the sentences is in
# each of seen-dev and seen-test. `all-idioms` has every idiom, but for those two tenths.
SPLITS = ("train", "dev", "test", "seen-dev", "seen-test", "all-idioms")
_SHORTEST = 6  # words; shorter stock phrases recur in other corpora's test sets
# Training sentences of an idiom, since the commonest have 200. Literal uses are the rarer.
_MOST_FIGURATIVE, _MOST_LITERAL = 12, 30
ARTICLES, REFLEXIVES = notation_of("en").articles, notation_of("en").reflexives
_CATEGORIES = {
    "NOUN": "N",
    "PROPN": "N",
    "ADJ": "ADJ",
    "ADV": "ADV",
    "ADP": "PP",
    "VERB": "V.VID",
    "AUX": "V.VID",
}


class Use(NamedTuple):
    text: str
    spans: list[tuple[int, int]]  # of the marked stretches between spaces
    idiom: str
    figurative: bool

    def marks(self, offset: int) -> bool:
        return any(start <= offset < end for start, end in self.spans)


def tenth(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4]) % 10


def _rows(path: Path, encoding: str | None) -> Iterator[Use]:
    for number, line in enumerate(LINE_BREAK.split("".join(read_text(str(path), encoding))), 1):
        if not line.strip():
            continue
        text, marks, idiom, usage = [*line.split("\t"), "", "", ""][:4]
        if usage not in ("figurative", "literal") or len(text.split()) != len(marks.split()):
            cause = "expected a sentence, 0 or 1 for each word, an idiom and its usage"
            raise InputError(cause, str(path), number)
        spans, start = [], 0
        for stretch, mark in zip(text.split(), marks.split(), strict=True):
            spans += [(start, start + len(stretch))] * (mark == "1")
            start += len(stretch) + 1
        yield Use(" ".join(text.split()), spans, idiom, usage == "figurative")


def read_uses(path: Path, split: str, encoding: str | None = None) -> list[Use]:
    if split not in SPLITS:
        raise InputError(f"there is no split {split!r}; use {', '.join(SPLITS)}", str(path))
    uses = list(_rows(path, encoding))
    if split in ("dev", "test"):
        return [use for use in uses if tenth(use.idiom) == (split == "test")]
    held = {use.text for use in uses if tenth(use.idiom) < 2 and split != "all-idioms"}
    uses = [use for use in uses if use.text not in held]
    if split.startswith("seen"):
        return [use for use in uses if tenth(use.text) == (split == "seen-test")]
    groups: dict[tuple[str, bool], list[Use]] = defaultdict(list)
    for use in sorted(uses, key=lambda use: len(use.text)):  # short ones teach as much for less
        if tenth(use.text) >= 2 and use.text.count(" ") + 1 >= _SHORTEST:
            groups[use.idiom, use.figurative].append(use)
    return [
        use
        for key in sorted(groups)
        for use in groups[key][: _MOST_FIGURATIVE if key[1] else _MOST_LITERAL]
    ]


def marked_words(use: Use, sentence: Sentence) -> list[Word]:
    """Without the punctuation, articles, clitics and slot fillers that MAGPIE sometimes marks."""
    idiom, spelled = lexeme(use.idiom), lexeme(use.idiom).replace("'", " '").split()

    def belongs(word: Word) -> bool:
        form = lexeme(word.form)
        if form in ARTICLES or not any(map(str.isalnum, form)):
            return False
        if word.upos == "PRON" and form not in REFLEXIVES:
            return form in spelled and form != "your"
        if word.upos == "PART" and form == "'s":
            return "'s" in idiom.replace("someone's", "")
        return True

    inside = (w for w in sentence.words if use.marks(w.start or 0))
    return list(filter(belongs, inside))


def _span(use: Use, sentence: Sentence, core: list[Word]) -> tuple[int, ...]:
    """In STREUSLE, an idiom's articles and hyphens belong to it."""
    ids, tokens = {word.id for word in core}, use.idiom.split()
    start = core[0].id - (
        tokens[0] in ARTICLES or core[0].upos == "NOUN" and core[-1].upos == "VERB"
    )
    if not set(ARTICLES).isdisjoint(tokens):
        inner = sentence.words[max(0, start - 1) : core[-1].id]
        ids.update(
            [
                w.id
                for w in inner
                if w.form.lower() in ARTICLES and (w.head in ids or w.id + 1 in ids)
            ]
        )
    ids.update([i + 1 for i in ids if i + 2 in ids and sentence.words[i].form == "-"])
    return tuple(sorted(ids))


def guessed_category(core: list[Word]) -> str:
    ids = {word.id for word in core}
    if len(core) == 2 and core[1].deprel == "compound:prt":
        return "V.VPC.full"
    top = next((word for word in core if word.head not in ids), core[0])
    leader = core[0] if core[0].upos in ("VERB", "AUX", "ADP") else top
    return _CATEGORIES.get(leader.upos or "", "DISC")


def mark_use(sentence: Sentence, ids: tuple[int, ...], category: str | None, citation: str) -> None:
    """A literal use has no category. Nothing is known of the other words."""
    sentence.set_expressions([(ids, category or NOT_AN_EXPRESSION)])
    sentence.citations = {ids: citation}
    for word in (word for word in sentence.words if word.mwe == NO_EXPRESSION):
        word.mwe = None


def read_magpie(path: Path, split: str, encoding: str | None, labeller: Labeller) -> list[Sentence]:
    uses = read_uses(path, split, encoding)
    sentences = labeller.segment([use.text for use in uses], str(path), "en")
    labeller.parse(sentences, "en")
    pairs = zip(uses, sentences, strict=True)
    rows = [(use, s, core) for use, s in pairs if len(core := marked_words(use, s)) > 1]
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for use, _, core in rows:
        votes[use.idiom][guessed_category(core)] += 1
    for use, sentence, core in rows:
        ids, ((category, _),) = _span(use, sentence, core), votes[use.idiom].most_common(1)
        cited = f" {use.idiom} ".replace(" your ", " one's ").replace(" yourself ", " oneself ")
        mark_use(sentence, ids, category if use.figurative else None, cited.strip())
    return [sentence for _, sentence, _ in rows]
