"""Finding the uses of patterns in trees, as compiled loops.

A pattern is filed under the *set* of its lemmas, in a trie that is held as a hash table. A sentence
walks that trie with its own lemmas, so word order costs nothing and neither do entries that do not
occur. Only then are the words lined up with the pattern and checked against the tree.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.expressions import columns as c
from joint_parser.expressions.columns import Matches, Sets
from joint_parser.expressions.departures import describe, find_reflexives, is_article, place_of
from joint_parser.jit import compiled, inlined

_TRIES = 100  # words tried from one start; only a run of one repeated word comes near
_EMPTY = np.uint64(0)


class Index(NamedTuple):
    words: Array  # [all patterns' core words, LEXEME to CONTEXT]
    starts: Array  # [entries + 1]
    lexemes: Array  # by a word's id, that of its lemma; rarer lemmas have higher ids
    masks: Array  # [entries] bits that equally good matches of the same words pool
    keys: Array  # the trie's nodes
    firsts: Array  # at each, an entry that ends there, or NONE
    nexts: Array  # [entries] another that ends at the same node, or NONE


@inlined
def _child(node: np.uint64, lexeme: int) -> np.uint64:
    mixed = (node + np.uint64(lexeme + 1)) * np.uint64(0x9E3779B97F4A7C15)
    return np.uint64(mixed ^ mixed >> np.uint64(29) | np.uint64(1 << 63))


@inlined
def _slot(keys: Array, node: np.uint64) -> int:
    """Where the node is, or would be."""
    slot = int(np.int64(node & np.uint64(len(keys) - 1)))
    while keys[slot] != node and keys[slot] != _EMPTY:
        slot = (slot + 1) % len(keys)
    return slot


@compiled
def fill_trie(index: Index) -> None:
    for entry in range(len(index.nexts) - 1, -1, -1):
        node, last, slot = _EMPTY, len(index.lexemes), 0
        while True:  # through its distinct lemmas, from the rarest
            lexeme = NONE
            for own in index.words[index.starts[entry] : index.starts[entry + 1], c.LEXEME]:
                lexeme = own if lexeme < own < last else lexeme
            if lexeme == NONE:
                break
            node, last = _child(node, lexeme), lexeme
            slot = _slot(index.keys, node)
            index.keys[slot] = node
        index.nexts[entry], index.firsts[slot] = index.firsts[slot], entry


@inlined
def _lexeme(index: Index, id_: int) -> int:
    return NONE if id_ == NONE else int(index.lexemes[id_])


@compiled
def _candidates(index: Index, words: Array) -> list[int]:
    """The entries all of whose lemmas occur among the words."""
    present, count = np.empty(3 * len(words), np.int64), 0
    for id_ in words[:, : c.TAG + 1].flat:
        lexeme, at = _lexeme(index, id_), 0
        while at < count and present[at] > lexeme:
            at += 1
        if lexeme != NONE and (at == count or present[at] != lexeme):
            for later in range(count, at, -1):
                present[later] = present[later - 1]
            present[at], count = lexeme, count + 1
    found, agenda = [NONE][:0], [(_EMPTY, 0)]
    while agenda:
        parent, first = agenda.pop()
        for at in range(first, count):
            node = _child(parent, present[at])
            slot = _slot(index.keys, node)
            if index.keys[slot] == node:
                agenda.append((node, at + 1))
                entry = int(index.firsts[slot])
                while entry != NONE:
                    found.append(entry)
                    entry = int(index.nexts[entry])
    return found


@inlined
def _cost(row: Array) -> int:
    flags, count = row[c.FLAG] & c.DEPARTURES, 0
    while flags:
        flags, count = flags & flags - 1, count + 1
    return count


@inlined
def _fits(index: Index, words: Array, word: int, wanted: Array) -> bool:
    found = False
    for column in range(c.TAG + 1):
        found |= _lexeme(index, words[word, column]) == wanted[c.LEXEME]
    unlike = c.IS_NO_VERB if words[word, c.CLASS] == c.VERB else c.IS_VERB
    unlike |= 0 if words[word, c.CAPITALS] else c.IN_CAPITALS
    return found and not wanted[c.CONTEXT] & unlike


@compiled
def _line_up(index: Index, words: Array, pattern: Array, start: int, best: Array) -> bool:
    """Find the pattern's best use from this word. `best` gets its row, and then its words."""
    size, tries, found = len(pattern), _TRIES, False
    work = np.zeros(3 * size + c.COLUMNS, np.int64)
    chosen, steps, spare, row = (
        work[:size],
        work[size : 2 * size],
        work[2 * size : 3 * size],
        work[3 * size :],
    )
    place = 0
    while place >= 0 and tries:
        steps[place] += 1  # rightwards from the word before, then leftwards
        if steps[place] > (2 * c.REACH if place else 1):
            steps[place], place = 0, place - 1
            continue
        step = steps[place] if steps[place] <= c.REACH else c.REACH - steps[place]
        word = chosen[place - 1] + step if place else start
        if not (0 <= word < len(words) and _fits(index, words, word, pattern[place])):
            continue
        if place_of(chosen[:place], word) != NONE:
            continue
        chosen[place], tries = word, tries - 1
        if place + 1 < size:
            place += 1
        elif describe(words, pattern, chosen, spare, row) and (
            not found or (_cost(row), row[c.GAP]) < (_cost(best), best[c.GAP])
        ):
            found = True
            for at in range(c.COLUMNS):
                best[at] = row[at]
            for at in range(size):
                best[c.COLUMNS + at], best[c.COLUMNS + size + at] = chosen[at], spare[at]
    return found


@inlined
def _is_core(words: Array, chosen: Array, word: int) -> bool:
    """Articles count only beside one other word, as in *a lot*."""
    others = signs = 0
    for own in chosen:
        signs += words[own, c.CLASS] == c.PUNCTUATION
        others += not (is_article(words, own) or words[own, c.CLASS] == c.PUNCTUATION)
    if words[word, c.CLASS] == c.PUNCTUATION:
        return signs == len(chosen)
    return others < 2 or not is_article(words, word)


@inlined
def _key(words: Array, chosen: Array) -> np.uint64:
    key = _EMPTY
    for word in chosen:
        key += _child(_EMPTY, word) if _is_core(words, chosen, word) else _EMPTY
    return key


@compiled
def match(index: Index, batch: Array, ends: Array, built: Sets) -> Matches:
    """Of several entries on the same core words, the one that fits best, or else the first.

    Each of the `built` expressions is a candidate too, with an entry or without.
    """
    rows, members, offset, number = [NONE][:0], [NONE][:0], 0, 0
    for end in ends:
        words, known = batch[offset:end], [_EMPTY][:0]
        first = len(rows)
        find_reflexives(words)
        for entry in _candidates(index, words):
            pattern = index.words[index.starts[entry] : index.starts[entry + 1]]
            size, best = len(pattern), np.empty(c.COLUMNS + 2 * len(pattern), np.int64)
            for start in range(len(words)):
                if not _fits(index, words, start, pattern[0]):
                    continue
                if not _line_up(index, words, pattern, start, best):
                    continue
                best[c.ENTRY], best[c.SIZE], best[c.START] = entry, size, len(members)
                best[c.PEERS], best[c.BUILT] = index.masks[entry], NONE
                for at in range(size + best[c.ARTICLES]):
                    members.append(offset + best[c.COLUMNS + at])
                key = _key(words, best[c.COLUMNS : c.COLUMNS + size])
                if key in known:
                    _keep_better(rows, first + c.COLUMNS * known.index(key), best)
                    continue
                known.append(key)
                for at in range(c.COLUMNS):
                    rows.append(best[at])
        while number < len(built.starts) and built.words[built.starts[number]] < end:
            last = number + 1 == len(built.starts)
            stop = len(built.words) if last else built.starts[number + 1]
            chosen = built.words[built.starts[number] : stop].copy()
            for at in range(len(chosen)):
                chosen[at] -= offset
            key = _key(words, chosen)
            if key not in known:
                known.append(key)
                _add_unlisted(words, chosen, offset, rows, members)
            rows[first + c.COLUMNS * known.index(key) + c.BUILT] = number
            number += 1
        offset = end
    return Matches(np.array(rows).reshape(-1, c.COLUMNS), np.array(members))


@compiled
def _add_unlisted(
    words: Array, chosen: Array, offset: int, rows: list[int], members: list[int]
) -> None:
    """It is described as a use of its own words."""
    core = np.array([word for word in chosen if _is_core(words, chosen, word)])
    pattern, row = np.zeros((len(core), c.CONTEXT + 1), np.int64), np.zeros(c.COLUMNS, np.int64)
    for place, word in enumerate(core):
        pattern[place, c.SPELLING] = words[word, c.FORM]
    describe(words, pattern, core, np.empty(len(core), np.int64), row)
    row[c.ENTRY], row[c.SIZE], row[c.START] = NONE, len(core), len(members)
    for word in core:
        members.append(offset + word)
    for at in range(c.COLUMNS):
        rows.append(row[at])


@inlined
def _rank(row: Array) -> tuple[int, int, int, int]:
    return _cost(row), row[c.FLAG] & c.DECLINED, row[c.FLAG] & c.INFLECTED, row[c.ENTRY]


@compiled
def _keep_better(rows: list[int], at: int, new: Array) -> None:
    old = np.array(rows[at : at + c.COLUMNS])
    if _cost(new) == _cost(old):
        new[c.PEERS] = rows[at + c.PEERS] = new[c.PEERS] | old[c.PEERS]
    if _rank(new) < _rank(old):
        for column in range(c.COLUMNS):
            rows[at + column] = new[column]
