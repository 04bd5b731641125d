"""What a saved model must not spell out of its corpus: rare names, addresses and numbers."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from joint_parser.corpus.normalize import lower, plain
from joint_parser.corpus.sentence import Sentence, Word
from joint_parser.expressions.citations import expression_key, key_of
from joint_parser.lemmatizer.edits import IDENTITY, Edit
from joint_parser.model.config import Vocabulary
from joint_parser.tasks.lemmas import LemmaTask

Value = TypeVar("Value")

_COMMON = 5  # distinct sentences
_ORDINARY = set("ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PUNCT SCONJ SYM VERB".split())
_ADDRESS = re.compile(r"@\w|\w@|://|\w\w\.[^\W\d]{2}|(?:\d\W?){5}")  # or a long number


def _key(text: str | None) -> str:
    return lower(plain(text or ""))


class Private:
    def __init__(self, sentences: Sequence[Sentence]) -> None:
        """A word is private if all its uses are personal, and its lemma is rare."""
        # Where the tags are not UD's, any that has a capital inside a sentence may be a name's.
        inner = (word for sentence in sentences for word in sentence.words[1:])
        self._name_tags = {None, *(w.upos for w in inner if w.form[0].isupper())} - _ORDINARY
        uses: dict[str, set[str]] = defaultdict(set)
        for sentence in sentences:
            names = [_key(word.lemma or word.form) for word in sentence.words]
            for name in (*names, *map(expression_key, sentence.expressions)):
                if len(uses[name]) < _COMMON:
                    uses[name].add(sentence.text)
        rare = {name for name, own in uses.items() if len(own) < _COMMON}
        self._once = {name for name in rare if len(uses[name]) == 1}
        spelled: dict[bool, set[tuple[str, str]]] = {False: set(), True: set()}
        for word in (word for sentence in sentences for word in sentence.words):
            personal = _key(word.lemma or word.form) in rare and self._is_personal(word)
            own = _key(word.form), _key(word.lemma or word.form)
            spelled[personal or bool(_ADDRESS.search(word.form))].add(own)
        edits = {k: {Edit.between(*pair) for pair in pairs} for k, pairs in spelled.items()}
        self.words = set().union(*spelled[True]).difference(*spelled[False])
        self._edits = edits[True] - edits[False] - {IDENTITY}
        # A full name is private even where each of its words is common.
        self._expressions = {
            key
            for expression in (own for sentence in sentences for own in sentence.expressions)
            if (key := expression_key(expression)) in rare or self.has(key.split())
            if any(self._is_personal(w) or _key(w.form) in self.words for w in expression.words)
        }

    def _is_personal(self, word: Word) -> bool:
        named = word.upos in self._name_tags and word.form != word.form.lower()
        return named or word.upos in ("PROPN", "X") or any(map(str.isdigit, word.form))

    def has(self, words: Iterable[str]) -> bool:
        return not self.words.isdisjoint(map(_key, words))

    def without(self, table: Mapping[str, Value]) -> dict[str, Value]:
        return {word: value for word, value in table.items() if not self.has([word])}

    def left_out_of(self, vocabulary: Vocabulary, known: Iterable[str] = ()) -> Vocabulary:
        """`known` are the keys of the expressions that an earlier model had."""
        own, expressions = vocabulary.model_dump(), self._expressions.difference(known)
        own["lexicon"] = [row for row in own["lexicon"] if key_of(row[0]) not in expressions]
        own["citations"] = {k: v for k, v in own["citations"].items() if k not in expressions}
        # An edit keeps its row of weights, under a name that fits no word.
        own["task_labels"][LemmaTask.name] = [
            Edit("", "", f"\t{at}", "") if self._spells(edit) else edit
            for at, edit in enumerate(vocabulary.lemma_task.labels)
        ]
        for tables in (
            language["task_statistics"] for language in (own, *own["languages"].values())
        ):
            if LemmaTask.name in tables:
                tables[LemmaTask.name] |= self._lemma_tables(tables[LemmaTask.name])
        return Vocabulary.model_validate(own)

    def _spells(self, edit: Edit) -> bool:
        """A short ending, such as a case's, gives no name away."""
        return edit in self._edits and (max(map(len, edit)) > 4 or self.has(filter(None, edit)))

    def _lemma_tables(self, tables: dict[str, Any]) -> dict[str, Any]:
        def public(rows: dict[str, str]) -> dict[str, str]:
            """A word that was met once and is its own lemma makes no lemma better on dev."""
            needed = ((k, v) for k, v in rows.items() if v or k not in self._once)
            return {k: v for k, v in needed if not self.has([k, *v.split("\t")])}

        return {
            **{n: {t: public(r) for t, r in tables[n].items()} for n in ("lemmas", "corrections")},
            "invariant": {
                t: [w for w in r if not self.has([w])] for t, r in tables["invariant"].items()
            },
            "cases": {
                key: case
                for key, case in tables["cases"].items()
                if _key(form := key.partition("\t=")[2]) not in self._once and not self.has([form])
            },
        }
