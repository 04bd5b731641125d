"""From constituents to dependencies, by the conventions of Johansson and Nugues (2007).

A conjunct hangs on the one before it, or on the conjunction between them. A word that has moved
hangs where its trace is, so arcs may cross.
"""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise

from joint_parser.corpus.brackets.head_rules import POSTHON, TITLE, HeadRules
from joint_parser.corpus.brackets.reader import EMPTY, Tree, read_trees
from joint_parser.corpus.brackets.relations import CLAUSES, NOMINAL, PUNCTUATION, relation
from joint_parser.corpus.sentence import Sentence, Word

_ESCAPED = {"LRB": "(", "RRB": ")", "LSB": "[", "RSB": "]", "LCB": "{", "RCB": "}"}
_ESCAPE = re.compile(rf"-({'|'.join(_ESCAPED)})-|\\([/*])")
_TRACE = re.compile(r"\*(T|ICH|RNR|EXP)\*-(\d+)")
_CONJUNCTIONS = ("CC", "CONJP")

Arcs = dict[Tree, tuple[Tree, str]]  # from a child to the sibling that it hangs on


def _content(children: list[Tree]) -> list[Tree]:
    return [child for child in children if child.category not in PUNCTUATION]


def _kind(tree: Tree) -> str:
    """Conjuncts are of one kind."""
    category = tree.category
    if category in NOMINAL or category.startswith(("NN", "PRP", "CD")):
        return "noun"
    return "clause" if category in CLAUSES else category[:2]


class _Converter:
    def __init__(self, rules: HeadRules, top: Tree) -> None:
        self._rules, self._top = rules, top
        leaves = [leaf for leaf in top.leaves() if leaf.category != EMPTY]
        self._words = {leaf: _word(id_, leaf) for id_, leaf in enumerate(leaves, 1)}
        self._indexed: dict[str, Word] = {}
        self._traces: list[tuple[str, str, Word, str]] = []  # kind, index, governor, relation

    def __call__(self) -> list[Word]:
        root = self._head_word(self._top)
        root.head, root.deprel = 0, "ROOT"
        words = list(self._words.values())
        # A small clause is split: its subject is the object of the verb above.
        for word in (word for word in words if word.deprel == "SBJ"):
            if (predicate := words[(word.head or 0) - 1]).deprel == "OPRD":
                word.head, word.deprel = predicate.head, "OBJ"
        for kind, index, governor, label in reversed(self._traces):
            if (moved := self._indexed.get(index)) is None or moved is root:
                continue
            above = governor
            while above.head and above is not moved:
                above = words[above.head - 1]
            if kind == "EXP":
                moved.deprel = "EXTR"
            elif above is not moved:
                moved.head, moved.deprel = governor.id, label
        return words

    def _head_word(self, tree: Tree) -> Word:
        if tree.word is not None:
            word = self._words[tree]
        else:
            children = [child for child in tree.children if not child.is_empty]
            head, arcs = self._arcs(tree, children)
            words = {child: self._head_word(child) for child in children}
            for child, (sibling, label) in arcs.items():
                words[child].head, words[child].deprel = words[sibling].id, label
            word = words[head]
            for child in (child for child in tree.children if child not in words):
                for leaf in child.leaves():
                    if trace := _TRACE.fullmatch(leaf.word or ""):
                        self._traces.append((trace[1], trace[2], word, relation(tree, head, child)))
        if tree.index:
            self._indexed[tree.index] = word
        return word

    def _arcs(self, parent: Tree, children: list[Tree]) -> tuple[Tree, Arcs]:
        """The head child, and where each other child hangs."""
        arcs = self._names(children) if parent.category in NOMINAL else {}
        for before, sign, after in zip(children, children[1:], children[2:], strict=False):
            words = before.word and after.word and {before, after}.isdisjoint(arcs)
            if sign.category == "HYPH" and words and len(_content([before, after])) == 2:
                arcs |= {before: (after, "HMOD"), sign: (before, "HYPH")}
        left = [child for child in children if child not in arcs]
        head = self._coordinate(parent, left, arcs) or self._head(parent, left)
        for child in (child for child in left if child is not head and child not in arcs):
            arcs[child] = head, relation(parent, head, child)
        return head, arcs

    def _head(self, parent: Tree, children: list[Tree]) -> Tree:
        content = _content(children) or children
        plain = [c for c in content if c.category not in ("CC", "PRN", "POS", "EDITED", "CODE")]
        untagged = [c for c in plain if not c.functions or parent.category not in NOMINAL]
        return self._rules.head(parent.category, untagged or plain or content)

    def _names(self, children: list[Tree]) -> Arcs:
        """The last word of a name heads it, but for a suffix. A title is no part of the name."""
        rules, arcs, content = self._rules, Arcs(), _content(children)
        for before, child in pairwise(content):
            named = any(leaf.category.startswith("NNP") for leaf in before.leaves())
            if named and rules.is_a(POSTHON, child):
                arcs[child] = arcs[before][0] if before in arcs else before, POSTHON
        for named, run in groupby(
            children, lambda c: c.category.startswith("NNP") and c not in arcs
        ):
            *others, last = run
            head = last
            for child in reversed(others if named else []):
                is_title = rules.is_a(TITLE, child)
                arcs[child] = (last, TITLE) if is_title else (head, "NAME")
                head = child if is_title else head
        return arcs

    def _coordinate(self, parent: Tree, children: list[Tree], arcs: Arcs) -> Tree | None:
        """Chain any conjuncts, and give the first if it heads the phrase."""
        segments: list[tuple[Tree | None, list[Tree]]] = [(None, [])]  # each with its conjunction
        for child in children:
            if child.category in _CONJUNCTIONS and any(own for _, own in segments):
                segments.append((child, []))
            elif child.category in (",", ":") and segments[-1][1]:
                segments.append((None, []))
            elif child.category not in PUNCTUATION and child.category not in _CONJUNCTIONS:
                segments[-1][1].append(child)
        segments = [segment for segment in segments if segment[1]]
        heads = [self._head(parent, own) for _, own in segments]
        joined = [at for at, (conjunction, _) in enumerate(segments) if conjunction]
        if joined:
            first, last = joined[0] - 1, joined[-1]
            while first and _kind(heads[first - 1]) == _kind(heads[first]):
                first -= 1
        else:  # clauses and the like need no conjunction; two noun phrases are an apposition
            first, last, least = 0, len(heads) - 1, 3 if parent.category in NOMINAL else 2
            alike = all(own.category == parent.category and not own.functions for own in heads)
            if not alike or len(heads) < least:
                return None
        before, after = segments[first][1][-1], segments[last][1][0]
        modifiers = parent.category in NOMINAL and after is not heads[last]
        if modifiers := modifiers and _kind(before) == _kind(after) != "noun":
            heads[first], heads[last] = before, after  # *red and white wine*
        for at in range(first + 1, last + 1):
            conjunction, own = segments[at]
            if conjunction:
                arcs[conjunction] = heads[at - 1], "COORD"
            arcs[heads[at]] = (conjunction, "CONJ") if conjunction else (heads[at - 1], "COORD")
            # What follows the last conjunct is shared, and stays with the first.
            for child in own[: own.index(heads[at]) if at == last else None]:
                if child is not heads[at]:
                    arcs[child] = heads[at], relation(parent, heads[at], child)
        return (
            self._head(parent, [c for c in children if c not in arcs])
            if modifiers
            else heads[first]
        )


def _word(id_: int, leaf: Tree) -> Word:
    form = _ESCAPE.sub(lambda match: match[2] or _ESCAPED[match[1]], leaf.word or "")
    return Word(id_, form, upos=leaf.category, xpos=leaf.category)


def convert(lines: Iterable[str], source: str, rules: HeadRules) -> Iterator[Sentence]:
    """The Penn tag is both the word's XPOS and the tag that Shift gives."""
    for tree, line, id_ in read_trees(lines, source):
        if tree.is_empty:
            logging.getLogger(__name__).warning(
                "%s:%d: the tree has no words, and is left out", source, line
            )
        else:
            yield Sentence(_Converter(rules, tree)(), [f"# sent_id = {id_}"] * bool(id_))
