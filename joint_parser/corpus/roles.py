"""Semantic roles as arcs from predicates to the heads of their arguments, in MISC.

`Roles=0:V,7:ARG1` is a predicate that is also an argument of word 7. Until a tree gives a span's
head, the span is `RoleSpans=7:ARG1:5` on its first word, and ends at word 5.
"""

from joint_parser.corpus import misc
from joint_parser.corpus.annotation import Annotated, Argument, Predicate, Word, dependents, subtree
from joint_parser.corpus.graphs import Arc, read_arcs, write_arcs
from joint_parser.corpus.trees import has_relation

ROLES, SPANS, PREDICATE, UNKNOWN = "Roles", "RoleSpans", "V", "?"


def role_arcs(word: Word, key: str = ROLES) -> list[Arc]:
    """Another project's value under that key is none."""
    try:
        return read_arcs(misc.get(word.misc, key), ",")
    except ValueError:
        return []


def has_spans(sentence: Annotated) -> bool:
    return any(misc.get(word.misc, SPANS) for word in sentence.words)


def attach_spans(sentence: Annotated, tree: Annotated | None) -> None:
    """Give each span's role to its highest word in the `tree`. With none, the roles are unknown."""
    arcs: dict[int, dict[int, str]] = {word.id: {} for word in sentence.words}
    depths = _depths(tree) if tree else {}
    for word in sentence.words if tree else ():
        for predicate, rest in role_arcs(word, SPANS):
            role, _, last = rest.rpartition(":")
            head = min(range(word.id, int(last) + 1), key=depths.__getitem__)
            if head != predicate:
                arcs[head].setdefault(int(predicate), role)
    for word in sentence.words:
        value = write_arcs(sorted(arcs[word.id].items()), ",") if tree else UNKNOWN
        word.misc = misc.put(misc.put(word.misc, SPANS, None), ROLES, value)


def _depths(tree: Annotated) -> dict[int, tuple[bool, int]]:
    """Punctuation counts as deepest."""
    depths: dict[int, tuple[bool, int]] = {}
    below, agenda = dependents(tree.words), [(0, 0)]
    while agenda:
        head, depth = agenda.pop()
        depths |= {word.id: (has_relation(word, "punct"), depth) for word in below[head]}
        agenda += [(word.id, depth + 1) for word in below[head]]
    return {word.id: depths.get(word.id, (True, 0)) for word in tree.words}


def predicates(sentence: Annotated) -> list[Predicate]:
    found: dict[int, list[tuple[str, Word]]] = {}
    for word in sentence.words:
        for head, role in role_arcs(word):
            if head == 0:
                found.setdefault(word.id, [])
            elif isinstance(head, int) and head <= len(sentence.words):
                found.setdefault(head, []).append((role, word))
    below = dependents(sentence.words)
    return [
        Predicate(
            sentence.words[id_ - 1],
            [
                Argument(
                    role, head, _span(sentence, below, head, {id_, *(w.id for _, w in own)}, id_)
                )
                for role, head in own
            ],
        )
        for id_, own in sorted(found.items())
    ]


def _span(
    sentence: Annotated, below: list[list[Word]], head: Word, others: set[int], predicate: int
) -> tuple[Word, ...]:
    """The head's subtree, as far as it goes without meeting the predicate or another argument."""
    own = sentence.words[predicate - 1]
    if own.head == head.id and has_relation(own, "cop", "aux"):  # the rest belongs to the clause
        others = others | {
            w.id
            for w in below[head.id]
            if has_relation(w, "conj", "parataxis", "advcl") or w.id < predicate < head.id
        }
    elif own.head == head.id:  # the predicate modifies its argument
        others = others | {
            w.id for w in below[head.id] if has_relation(w, "case", "cop", "nsubj", "cc", "conj")
        }
    inside = set(subtree(below, head.id, others))
    first = last = head.id
    while first - 1 in inside:
        first -= 1
    while last + 1 in inside:
        last += 1
    words = sentence.words[first - 1 : last]
    kept = [at for at, word in enumerate(words) if word is head or not has_relation(word, "punct")]
    return tuple(words[kept[0] : kept[-1] + 1])
