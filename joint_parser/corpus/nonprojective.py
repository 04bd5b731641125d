"""The pseudo-projective transform of Nivre and Nilsson (2005), in its Head scheme, and its inverse.

A crossing arc moves up to its head's head until it crosses no more. Its label, such as `nmod↑obj`,
then names the relation of the head that it had.
"""

from collections import deque

from joint_parser.corpus.sentence import Sentence

SEPARATOR = "↑"


def _spans(heads: list[int]) -> tuple[list[int], list[int]]:
    """Each word's place in a walk where its descendants follow it, and its subtree's size."""
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads):
        dependents[head].append(word)
    order, agenda = [], dependents[-1]
    while agenda:
        order.append(agenda.pop())
        agenda += dependents[order[-1]]
    places, sizes = [0] * len(heads), [1] * (len(heads) + 1)
    for place, word in reversed(list(enumerate(order))):
        places[word] = place
        sizes[heads[word]] += sizes[word]
    return places, sizes


def projectivize_step(heads: list[int]) -> int | None:
    """Move the shortest crossing arc up one step, and give its dependent. The root's head is -1."""
    places, sizes = _spans(heads)
    for word in sorted(range(len(heads)), key=lambda word: abs(heads[word] - word)):
        head = heads[word]
        between = places[min(head, word) + 1 : max(head, word)] if head >= 0 else []
        if any(not 0 <= place - places[head] < sizes[head] for place in between):
            heads[word] = heads[head]
            return word
    return None


def projectivize(sentence: Sentence) -> Sentence:
    """A copy without crossing arcs. A sentence that is not one whole tree stays as it is."""
    result, given = sentence.copy(), sentence.words
    if any(word.head is None for word in given) or sum(word.head == 0 for word in given) != 1:
        return result
    heads = [(word.head or 0) - 1 for word in given]
    while (moved_up := projectivize_step(heads)) is not None:
        word, head = given[moved_up], given[(given[moved_up].head or 0) - 1]
        result.words[moved_up].head = heads[moved_up] + 1
        if word.deprel and head.deprel:
            result.words[moved_up].deprel = f"{word.deprel}{SEPARATOR}{head.deprel}"
    return result


def deprojectivize(sentence: Sentence) -> None:
    """Move each marked arc to the nearest word under its head that has the relation it names."""
    words = sentence.words
    wanted = {}
    for word in words:
        if word.deprel and SEPARATOR in word.deprel:
            word.deprel, _, wanted[word.id] = word.deprel.partition(SEPARATOR)
    # One arc's head may come into reach only once another arc is back in its place.
    while moved := [id_ for id_, relation in wanted.items() if _move(sentence, id_, relation)]:
        wanted = {id_: relation for id_, relation in wanted.items() if id_ not in moved}


def _move(sentence: Sentence, id_: int, relation: str) -> bool:
    moved_up = sentence.words[id_ - 1]
    dependents: dict[int | None, list[int]] = {}
    for word in sorted(sentence.words, key=lambda word: abs(word.id - id_))[1:]:
        dependents.setdefault(word.head, []).append(word.id)
    agenda = deque(dependents.get(moved_up.head, ()))
    while agenda:
        if sentence.words[(found := agenda.popleft()) - 1].deprel == relation:
            moved_up.head = found
            return True
        agenda += dependents.get(found, ())
    return False
