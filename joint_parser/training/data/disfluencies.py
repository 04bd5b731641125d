"""Spoken copies of a treebank's sentences: with repetitions, corrections and fillers, annotated as
UD does; and as a speech recogniser writes, with no punctuation or capitals.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence

from joint_parser.corpus.annotation import dependents, subtree
from joint_parser.corpus.disfluencies import REPARANDUM
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.corpus.trees import has_relation
from joint_parser.tasks.base import NO_LABEL
from joint_parser.training.recipe.schema import Disfluencies

# As `labelled_by`: of a copy, and of a sentence of the teacher's text.
AUGMENTATION, TEACHER = "augmentation", "teacher"
INSERTED = {REPARANDUM, "discourse", "parataxis"}
_CORRECTIONS = 0.625  # of the reparanda; the others are repetitions
_LENGTHS = range(3, 26)
_CONTENT = ("NOUN", "PROPN", "VERB", "ADJ", "NUM", "ADV", "PRON", "ADP", "DET", "AUX")


class _Node:
    """A word whose head is an object, so that others can be inserted around it."""

    def __init__(
        self, word: Word, head: "_Node | None" = None, relation: str | None = None
    ) -> None:
        self.word, self.head = word.copy(), head
        self.word.deprel = relation or word.deprel


def _class_of(word: Word) -> tuple[str | None, ...]:
    return word.upos, word.feats, word.deprel


class Speaker:
    def __init__(self, sentences: Sequence[Sentence], settings: Disfluencies, seed: int) -> None:
        self._settings, self._random = settings, random.Random(seed)
        self._like: dict[object, list[Word]] = defaultdict(list)
        self._uses: dict[str, list[Word]] = defaultdict(list)
        for word in (word for sentence in sentences for word in sentence.words):
            self._uses[word.form.lower()].append(word)
            if word.id > 1 and word.form.isalnum():
                self._like[_class_of(word)].append(word)
        self._typical: dict[tuple[str, bool], Word] = {}

    def __call__(self, sentence: Sentence) -> Sentence:
        chance, settings = self._random.random, self._settings
        nodes = [_Node(word) for word in sentence.words]
        for node in nodes:
            node.head = nodes[node.word.head - 1] if node.word.head else None
        transcript = chance() < settings.transcripts
        count = 0 if transcript and chance() < 0.3 else 1 + (chance() < len(nodes) / 40)
        inserted = dict(self._disfluency(sentence, nodes) for _ in range(count))
        if 0 in inserted and nodes[0].word.form[0].isupper():
            _move_capital(nodes[0].word, inserted[0][0].word)
        nodes = [own for at, node in enumerate(nodes) for own in (*inserted.get(at, ()), node)]
        if transcript:
            heads = {node.head for node in nodes}
            nodes = [n for n in nodes if n in heads or not has_relation(n.word, "punct")]
        ids: dict[_Node | None, int] = {None: 0} | {node: id_ for id_, node in enumerate(nodes, 1)}
        for node in nodes:
            word = node.word
            word.id, word.head, word.misc, word.mwe = ids[node], ids[node.head], None, None
            word.form = word.form.lower() if transcript else word.form
            word.extra = dict.fromkeys(word.extra)
        return Sentence([node.word for node in nodes], labelled_by=AUGMENTATION)

    def _disfluency(self, sentence: Sentence, nodes: list[_Node]) -> tuple[int, list[_Node]]:
        """The place of a word, and what to insert before it."""
        chance, below, settings = self._random.random, dependents(sentence.words), self._settings
        tops = [
            w for w in sentence.words if not has_relation(w, "punct", "fixed", "flat", "goeswith")
        ]
        # Long phrases are restarted more often than single words.
        top = self._random.choices(
            tops or sentence.words, [1 + 2 * bool(below[w.id]) for w in tops] or None
        )[0]
        phrase = subtree(below, top.id)
        start = (
            top.id
            if chance() < 0.25
            else next(
                i for i in phrase if i == top.id or not has_relation(sentence.words[i - 1], "punct")
            )
        )
        kind = chance()
        if kind < settings.lone_fillers and settings.fillers:
            return start - 1, self._interregnum(
                nodes[top.id - 1], nodes, start, [self._random.choice(settings.fillers)]
            )
        correcting = 1 - kind < _CORRECTIONS * (1 - settings.lone_fillers)
        stop = start + self._random.choice(
            (1, 1, 2, 2, 3, 3, 4) if correcting else (1, 1, 1, 2, 2, 3)
        )
        span = [start]
        while (
            span[-1] + 1 < stop
            and span[-1] + 1 in phrase
            and not has_relation(sentence.words[span[-1]], "punct")
        ):
            span.append(span[-1] + 1)
        repair = _common_head(nodes, span)
        copies = {nodes[id_ - 1]: _Node(nodes[id_ - 1].word) for id_ in span}
        lead = (
            copies.get(repair)
            or [own for node, own in copies.items() if node.head not in copies][-1]
        )
        for node, own in copies.items():
            own.head = copies.get(node.head, lead) if node.head else lead
        corrected = correcting and self._change(list(copies.values()))
        lead.head, lead.word.deprel = repair, REPARANDUM
        # Without a signal, a correction would look like a list or a compound.
        editing = bool(settings.editing) and chance() < (0.75 if corrected else 0.05)
        filled = bool(settings.fillers) and chance() < (0.9 if corrected and not editing else 0.35)
        phrases = [
            self._random.choice(own)
            for own in [settings.fillers] * filled + [settings.editing] * editing
        ]
        return start - 1, [*copies.values(), *self._interregnum(repair, nodes, None, phrases)]

    def _change(self, copies: list[_Node]) -> bool:
        """Put another word of its class in the place of the last that has one."""
        for node in (node for node in reversed(copies) if node.word.upos in _CONTENT):
            other = self._random.choice(self._like.get(_class_of(node.word), [node.word]))
            if other.form.lower() != node.word.form.lower():
                node.word = other.copy()  # of the same class, so with the same relation
                return True
        return False

    def _interregnum(
        self, head: _Node, nodes: list[_Node], alone_at: int | None, phrases: list[str]
    ) -> list[_Node]:
        """The phrases, mostly set off by punctuation. A filler with no reparandum is `alone_at`."""
        chance = self._random.random
        marked, found = chance() < (0.8 if phrases else 0.5), []
        opens = alone_at is None or (
            alone_at > 1 and not has_relation(nodes[alone_at - 2].word, "punct")
        )
        sign = self._random.choice([",", ",", ",", ",", ",", "-", "...", "--"])
        for number, phrase in enumerate(phrases):
            words = [self._word(form, alone=" " not in phrase) for form in phrase.split()]
            lead = next((w for w in reversed(words) if w.upos == "VERB"), words[-1])
            top = _Node(
                lead, head, "parataxis" if lead.upos == "VERB" and len(words) > 1 else "discourse"
            )
            if marked and (chance() < 0.5 if number else opens):
                found.append(_Node(self._word("," if number else sign), top, "punct"))
            found += [top if word is lead else _Node(word, top) for word in words]
        if marked:
            found.append(
                _Node(self._word("," if phrases else sign), top if phrases else head, "punct")
            )
        return found

    def _word(self, form: str, alone: bool = False) -> Word:
        """As the treebank most often has it; but a word alone is `discourse` if it ever is."""
        if (form, alone) not in self._typical:
            uses = [word for word in self._uses.get(form.lower(), ()) if word.head]
            uses = [word for word in uses if alone and has_relation(word, "discourse")] or uses
            counts = Counter(map(_class_of, uses))
            new = Word(
                0,
                form,
                form,
                "INTJ" if form.isalpha() else "PUNCT",
                deprel="discourse",
                feats=NO_LABEL if self._has_features else None,
            )
            word = max(uses, key=lambda word: counts[_class_of(word)], default=new).copy()
            word.form, self._typical[form, alone] = form, word
        return self._typical[form, alone].copy()

    @property
    def _has_features(self) -> bool:
        return any(uses[0].feats for uses in self._uses.values() if uses)


def _common_head(nodes: list[_Node], span: list[int]) -> _Node:
    """The lowest word that dominates all of the span."""

    def chain(node: _Node | None) -> list[_Node]:
        found = []
        while node is not None:
            found.append(node)
            node = node.head
        return found

    first, *others = (chain(nodes[id_ - 1]) for id_ in span)
    return next(node for node in first if all(node in own for own in others))


def _move_capital(old: Word, new: Word) -> None:
    new.form = new.form[0].upper() + new.form[1:]
    if (old.lemma or "").islower() and old.form.istitle():
        old.form = old.form.lower()


def spoken_copies(
    sentences: Sequence[Sentence], settings: Disfluencies, seed: int, count: int
) -> list[tuple[int, Sentence]]:
    """Each with the number of its original."""
    fluent = [
        number
        for number, s in enumerate(sentences)
        if len(s.words) in _LENGTHS
        and s.labelled_by in (None, TEACHER)
        and all(w.head is not None and not has_relation(w, REPARANDUM) for w in s.words)
    ]
    speaker, chosen = (
        Speaker(sentences, settings, seed),
        random.Random(seed).choices(fluent, k=count) if fluent else [],
    )
    return [(number, speaker(sentences[number])) for number in chosen]
