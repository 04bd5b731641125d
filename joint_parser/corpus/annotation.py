"""Words, tokens, expressions, and all else that a sentence is annotated with."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import NamedTuple, Self

from conllu.parser import parse_pair_value

from joint_parser.corpus import misc
from joint_parser.corpus.columns import Layout
from joint_parser.corpus.graphs import Arc, read_arcs
from joint_parser.errors import JointParserError

NO_EXPRESSION = "*"
PLAIN = Layout()


class Confidence(NamedTuple):
    """The probabilities that a word's tag is right, and that its head and relation both are."""

    tag: float | None
    attachment: float | None
    expressions: dict[int, float]  # of those that start at this word, by their numbers in `mwe`


class _InSentence:
    """A word's link to its sentence's words. It is no field, so `asdict` does not follow it."""

    __slots__ = ("_among",)
    _among: list["Word"]


@dataclass(slots=True)
class Word(_InSentence):
    """One numbered CoNLL-U line. `None` stands for `_`.

    `start` and `end` are character offsets into raw input. `mwe` is the word's expressions in
    PARSEME's notation. `extra` has the results of a model's extra tasks, by their names.
    """

    id: int
    form: str
    lemma: str | None = None
    upos: str | None = None
    xpos: str | None = None
    feats: str | None = None
    head: int | None = None
    deprel: str | None = None
    deps_column: str | None = None
    misc: str | None = None
    mwe: str | None = None
    start: int | None = None
    end: int | None = None
    extra: dict[str, str | None] = field(default_factory=dict, repr=False)
    confidence: Confidence | None = field(default=None, repr=False)
    cells: dict[str, str] | None = field(default=None, repr=False)  # its line's further columns

    @property
    def deps(self) -> list[Arc]:
        """The enhanced dependencies, each a head and a relation."""
        return read_arcs(self.deps_column, "|")

    @property
    def features(self) -> dict[str, str]:
        """`feats` by name."""
        return dict(own.partition("=")[::2] for own in (self.feats or "").split("|") if "=" in own)

    @property
    def parent(self) -> "Word | None":
        """Its head. The root has none."""
        words = self._words()
        return words[self.head - 1] if self.head and 0 < self.head <= len(words) else None

    @property
    def children(self) -> list["Word"]:
        return [word for word in self._words() if word.head == self.id]

    @property
    def subtree(self) -> list["Word"]:
        """Itself and all the words under it, in order."""
        words = self._words()
        return [words[id_ - 1] for id_ in subtree(dependents(words), self.id)]

    def _words(self) -> list["Word"]:
        if not hasattr(self, "_among"):
            raise JointParserError(f"{self.form!r} is in no sentence; give it to Sentence(words)")
        return self._among

    def __reduce__(self) -> tuple[type["Word"], tuple[object, ...]]:
        return Word, _WORD_FIELDS(self)  # several times faster than the default for slots

    def copy(self) -> "Word":
        word = Word(*_WORD_FIELDS(self))
        word.extra = dict(self.extra)
        return word


_WORD_FIELDS = attrgetter(*(own.name for own in fields(Word)))


def dependents(words: Sequence[Word]) -> list[list[Word]]:
    """By the head's id. Those of 0 are the roots, and the words with no known head."""
    found: list[list[Word]] = [[] for _ in range(len(words) + 1)]
    for word in words:
        found[word.head if word.head and 0 < word.head < len(found) else 0].append(word)
    return found


def subtree(below: list[list[Word]], top: int, without: Collection[int] = ()) -> list[int]:
    """The sorted ids of a word and all under it, but for the subtrees of `without`."""
    found, agenda = {top}, [top]
    while agenda:
        new = [w.id for w in below[agenda.pop()] if w.id not in without and w.id not in found]
        found.update(new)
        agenda += new
    return sorted(found)


@dataclass(slots=True)
class Token:
    """A stretch of the text, which stands for the words `first` to `last`."""

    first: int
    last: int
    form: str
    misc: str | None = None
    start: int | None = None
    end: int | None = None
    cells: dict[str, str] | None = field(default=None, repr=False)  # its line's other columns


class EmptyNode(NamedTuple):
    """A line such as `5.1`, which follows word 5 and is in no basic tree."""

    after: int
    cells: dict[str, str]


@dataclass(frozen=True, slots=True)
class Expression:
    """A set of words with a category. It may have gaps and share words with another."""

    words: tuple[Word, ...]
    category: str | None
    confidence: float | None = field(default=None, compare=False)
    citation: str | None = field(default=None, compare=False)  # None only if a file lacks it
    text: str | None = field(default=None, compare=False, repr=False)  # as the sentence has it

    @property
    def ids(self) -> tuple[int, ...]:
        return tuple(word.id for word in self.words)

    @property
    def has_gap(self) -> bool:
        return self.words[-1].id - self.words[0].id >= len(self.words)

    def __hash__(self) -> int:
        return hash((self.ids, self.category))

    def __str__(self) -> str:
        return self.text or _spell(self.words)


@dataclass(eq=False, slots=True)
class Node:
    """An expression, or a word outside any, as one item of the tree. The root has no `head`."""

    words: tuple[Word, ...]
    category: str | None = None
    deprel: str | None = None
    head: "Node | None" = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"[{_spell(self.words)}]"


class Argument(NamedTuple):
    role: str
    head: Word
    words: tuple[Word, ...]

    def __str__(self) -> str:
        return _spell(self.words)


class Phrase(NamedTuple):
    words: tuple[Word, ...]
    head: Word
    text: str

    def __str__(self) -> str:
        return self.text


class Predicate(NamedTuple):
    word: Word
    arguments: list[Argument]


def _spell(words: tuple[Word, ...]) -> str:
    parts = [words[0].form]
    for before, word in zip(words, words[1:], strict=False):
        parts.append(word.form if word.id == before.id + 1 else f"... {word.form}")
    return " ".join(parts)


@dataclass(slots=True)
class Annotated:
    """What a `Sentence` holds. The modules that it is built on take this in its place."""

    words: list[Word]
    comments: list[str] = field(default_factory=list)
    multiword_tokens: list[Token] = field(default_factory=list)
    empty_nodes: list[EmptyNode] = field(default_factory=list)
    layout: Layout = field(default=PLAIN, repr=False, compare=False)
    source: str = field(default="", repr=False, compare=False)
    line: int = field(default=0, repr=False, compare=False)  # the first line after the comments
    # With n-best analyses: this one's rank and score, and in the best the others, in order.
    rank: int = field(default=1, repr=False, compare=False)
    score: float | None = field(default=None, repr=False, compare=False)
    alternatives: Sequence[Self] = field(default=(), repr=False, compare=False)
    # By the expressions' ids. Copies share it, so it is replaced rather than changed.
    citations: Mapping[tuple[int, ...], str] = field(
        default_factory=dict, repr=False, compare=False
    )
    language: str | None = field(default=None, repr=False, compare=False)  # among several
    doc_id: str | None = field(default=None, repr=False, compare=False)  # of its row or its file
    # In training: candidates known to be no expression, and a model that labelled the rest.
    non_expressions: Sequence[tuple[int, ...]] = field(default=(), repr=False, compare=False)
    labelled_by: str | None = field(default=None, repr=False, compare=False)
    # The only categories that its corpus marks, and whether they follow from its relations.
    marks: tuple[str, ...] | None = field(default=None, repr=False, compare=False)
    derived: bool = field(default=False, repr=False, compare=False)
    contrived: bool = field(default=False, repr=False, compare=False)  # to contrast with another
    teaches_words: bool = field(default=True, repr=False, compare=False)  # to the segmenter
    counted: bool = field(default=True, repr=False, compare=False)  # towards the constraints
    # A model's analysis that is not to be learned, but that a lexicon can be matched in.
    guess: Self | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        self.link_words()

    def __setstate__(self, state: tuple[None, dict[str, object]]) -> None:
        for name, value in state[1].items():
            setattr(self, name, value)
        self.link_words()

    def link_words(self) -> None:
        """Once words have been added, so that they know their `parent` and `children`."""
        for word in (words := self.words):
            word._among = words  # type: ignore[misc]  # mypy misses the base's slot

    def comment(self, key: str) -> str | None:
        """The value of the comment `# key = value`; empty if the key stands alone."""
        for line in self.comments:
            if key in line and (pair := parse_pair_value(line[1:]))[0] == key:
                return pair[1] or ""
        return None

    @property
    def sent_id(self) -> str | None:
        """`.cupt` has it in `source_sent_id`, after the dots that stand for no source."""
        if own := self.comment("sent_id"):
            return own
        *source, own = (self.comment("source_sent_id") or ".").split()
        return own if source == [".", "."] and own != "." else None

    @property
    def starts_paragraph(self) -> bool:
        return any(line[1:].lstrip().startswith(("newpar", "newdoc")) for line in self.comments)

    @property
    def text(self) -> str:
        """The `# text` comment, or else the tokens, spaced as MISC says."""
        if text := self.comment("text"):
            return text
        tokens = self.tokens if self.multiword_tokens else self.words
        parts = [
            t.form + " " if not t.misc or misc.spaces_after(t.misc) else t.form for t in tokens
        ]
        return "".join(parts).rstrip(" ")

    @property
    def tokens(self) -> list[Token]:
        """The multiword tokens and the words outside them, in order."""
        ranges = {token.first: token for token in self.multiword_tokens}
        tokens: list[Token] = []
        for w in self.words:
            if not tokens or tokens[-1].last < w.id:
                tokens.append(ranges.get(w.id) or Token(w.id, w.id, w.form, w.misc, w.start, w.end))
        return tokens

    @property
    def knows_expressions(self) -> bool:
        """Whether every word is annotated as inside or outside expressions."""
        return all(word.mwe is not None for word in self.words)

    @property
    def expressions(self) -> list[Expression]:
        return list(self.numbered_expressions().values())

    def numbered_expressions(self) -> dict[int, Expression]:
        members: dict[int, list[Word]] = {}
        categories: dict[int, str] = {}
        for word in self.words:
            if word.mwe is not None and word.mwe != NO_EXPRESSION:
                for code in word.mwe.split(";"):
                    number, _, category = code.partition(":")
                    words = members.setdefault(int(number), [])
                    if not words or words[-1] is not word:
                        words.append(word)
                    if category and category != "_":
                        categories.setdefault(int(number), category)
        return {
            number: Expression(
                tuple(words),
                categories.get(number),
                words[0].confidence.expressions.get(number) if words[0].confidence else None,
                self.citations.get(ids := tuple([word.id for word in words])),
                self.text_of(ids),
            )
            for number, words in members.items()
        }

    def citations_by_word(self) -> dict[int, dict[int, str]]:
        """By the id of an expression's first word, and then by its number in `mwe`."""
        found: dict[int, dict[int, str]] = {}
        for number, own in self.numbered_expressions().items() if self.citations else ():
            if own.citation:
                found.setdefault(own.words[0].id, {})[number] = own.citation
        return found

    def text_of(
        self, ids: Sequence[int], gap: str = " ... ", forms: Mapping[int, str] | None = None
    ) -> str:
        """Those words as the text has them: *ins* for *in das*. `forms` may respell them."""
        text, last, spaced = "", 0, False
        for word in (self.words[id_ - 1] for id_ in ids if id_ > last):
            form, first, stop, notes = word.form, word.id, word.id, word.misc
            form = forms[word.id] if forms else form
            for token in (t for t in self.multiword_tokens if t.first <= word.id <= t.last):
                notes = token.misc if word.id == token.last else "SpaceAfter=No"
                if "".join(w.form for w in self.words[token.first - 1 : token.last]) != token.form:
                    form = token.form.lower() if forms else token.form
                    first, stop, notes = token.first, token.last, token.misc
            text += (gap if first > last + 1 else " " * spaced) + form if text else form
            last, spaced = stop, not notes or bool(misc.spaces_after(notes))
        return text

    def set_expressions(self, expressions: Iterable[tuple[tuple[int, ...], str | None]]) -> None:
        """Replace the expressions, each given as ascending word ids and a category."""
        codes: dict[int, list[str]] = {}
        for number, (ids, category) in enumerate(sorted(expressions, key=lambda e: e[0]), 1):
            codes.setdefault(ids[0], []).append(f"{number}:{category or '_'}")
            for id_ in ids[1:]:
                codes.setdefault(id_, []).append(str(number))
        for word in self.words:
            word.mwe = ";".join(codes[word.id]) if word.id in codes else NO_EXPRESSION

    def set_expression_confidences(self, values: Mapping[tuple[int, ...], float | None]) -> None:
        """Give them anew by the expressions' ids, in a sentence that has confidence at all."""
        numbered = self.numbered_expressions().items()
        for word in self.words:
            if word.confidence is not None:
                own = {n: values.get(e.ids) for n, e in numbered if e.words[0] is word}
                known = {number: value for number, value in own.items() if value is not None}
                word.confidence = word.confidence._replace(expressions=known)

    def line_of(self, word: Word) -> int:
        """The word's line in the file that it came from."""
        before = sum(token.first <= word.id for token in self.multiword_tokens)
        before += sum(node.after < word.id for node in self.empty_nodes)
        return self.line + before + word.id - 1

    def copy(self) -> Self:
        return replace(self, words=[w.copy() for w in self.words], comments=list(self.comments))
