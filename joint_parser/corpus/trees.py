"""What follows from a sentence's heads: errors, expressions by relation, contracted nodes."""

from bisect import bisect
from collections.abc import Collection, Iterator

from joint_parser.corpus.annotation import Annotated, Node, Word
from joint_parser.errors import InputError

EXPRESSION_RELATIONS = ("fixed", "flat", "compound:prt", "compound:lvc")


def tree_errors(sentence: Annotated) -> Iterator[InputError]:
    """Heads outside the sentence, and cycles. Unknown heads and several roots are no errors."""
    words = sentence.words

    def error(word: Word, cause: str) -> InputError:
        return InputError(cause, sentence.source, sentence.line_of(word))

    reached_from = [0] * (len(words) + 1)
    for word in words:
        if word.head is not None and not 0 <= word.head <= len(words):
            yield error(word, f"HEAD is not 0 or one of the word ids 1 to {len(words)}; correct it")
        at = word.id
        while 0 < at <= len(words) and not reached_from[at]:
            reached_from[at] = word.id
            at = words[at - 1].head or 0
        if 0 < at <= len(words) and reached_from[at] == word.id:
            yield error(words[at - 1], f"the heads form a cycle through word {at}; correct one")


def crossing(sentence: Annotated) -> set[int]:
    """The ids of the words whose arcs pass over a word that their head does not dominate."""
    dependents: dict[int, list[int]] = {}
    for word in sentence.words:
        dependents.setdefault(word.head or 0, []).append(word.id)
    order, agenda = [], [0]
    while agenda:
        order.append(agenda.pop())
        agenda += dependents.get(order[-1], ())
    # In that order, a word's descendants come right after it.
    place, size = {id_: i for i, id_ in enumerate(order)}, dict.fromkeys(order, 1)
    for id_ in reversed(order[1:]):
        size[sentence.words[id_ - 1].head or 0] += size[id_]
    known = [word.id for word in sentence.words if word.head is not None]
    return {
        word.id
        for word in sentence.words
        if word.head
        for over in known[
            bisect(known, min(word.id, word.head)) : bisect(known, max(word.id, word.head) - 1)
        ]
        if not 0 <= place[over] - place[word.head] < size[word.head]
    }


def mark_expressions(sentence: Annotated, relations: Collection[str]) -> None:
    """Make an expression of each word and its dependents by one of `relations` or a subtype."""
    if any(w.head is None or w.deprel is None for w in sentence.words):
        return
    groups: dict[tuple[int, str], set[int]] = {}
    key_of: dict[int, tuple[int, str]] = {}
    for word in sentence.words:
        relation = next((r for r in relations if f"{word.deprel}:".startswith(f"{r}:")), None)
        if word.head and relation:
            key_of[word.id] = (word.head, relation)
    for id_, (head, relation) in key_of.items():
        while head in key_of and key_of[head][1] == relation:  # a chain is one expression
            head = key_of[head][0]
        groups.setdefault((head, relation), {head}).add(id_)
    sentence.set_expressions((tuple(sorted(ids)), key[1]) for key, ids in groups.items())


def contract(sentence: Annotated) -> list[Node]:
    """One node per expression. Expressions that share a word share a node.

    A node attaches where its highest word does, which keeps the result a tree.
    """
    for error in tree_errors(sentence):
        raise error
    words = sentence.words
    node_of = {word.id: Node((word,)) for word in words}
    for expression in sentence.expressions:
        parts = list(dict.fromkeys(node_of[id_] for id_ in expression.ids))
        ids = sorted(word.id for part in parts for word in part.words)
        names = [name for name in (*(p.category for p in parts), expression.category) if name]
        merged = Node(tuple(words[id_ - 1] for id_ in ids), "+".join(names) or None)
        node_of.update(dict.fromkeys(ids, merged))

    def depth(word: Word) -> int:
        steps = 0
        while word.head:
            word, steps = words[word.head - 1], steps + 1
        return steps

    nodes = list(dict.fromkeys(node_of.values()))
    for node in nodes:
        top = min(node.words, key=depth) if len(node.words) > 1 else node.words[0]
        node.head, node.deprel = node_of.get(top.head or 0), top.deprel
    return nodes


def has_relation(word: Word, *relations: str) -> bool:
    """Or a subtype of one."""
    return (word.deprel or "").partition(":")[0] in relations
