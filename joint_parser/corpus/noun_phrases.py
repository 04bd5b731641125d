"""Base noun phrases in a tree with UD's relations."""

from collections.abc import Iterator, Sequence

_HEADS = ("NOUN", "PROPN", "PRON")
_AFTER = ("amod", "clf", "compound", "det", "fixed", "flat", "goeswith", "nummod")
_BEFORE = (*_AFTER, "nmod")  # a possessor, or a title
_NO_PHRASE = (*_AFTER, "case", "cc", "cop", "discourse", "mark")


def noun_phrases(
    tags: Sequence[str], heads: Sequence[int], relations: Sequence[str]
) -> Iterator[tuple[int, int, int]]:
    """The start, stop and head of each, in order. None is inside another. A root heads itself."""
    relations, stop = [relation.partition(":")[0] for relation in relations], len(tags)

    def is_inside(word: int, head: int) -> bool:
        while heads[word] not in (word, head):
            word = heads[word]
        return heads[word] == head and relations[word] in (_BEFORE if word < head else _AFTER)

    found = []
    for head in range(len(tags) - 1, -1, -1):  # a possessor comes after the phrase that holds it
        if head < stop and tags[head] in _HEADS and relations[head] not in _NO_PHRASE:
            first, last = head, head + 1
            while first and is_inside(first - 1, head):
                first -= 1
            while last < stop and is_inside(last, head):
                last += 1
            found.append((stop := first, last, head))
    return reversed(found)
