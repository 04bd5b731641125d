"""Finding the uses of patterns in trees, as compiled loops.

A pattern is filed under the *set* of its lemmas, in a trie that is held as a hash table. A sentence
walks that trie with its own lemmas, so word order costs nothing and neither do entries that do not
occur. Only then are the words lined up with the pattern and checked against the tree.
"""

from typing import NamedTuple

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.jit import compiled, inlined

REACH = 15  # words from one word of a pattern to the next
# The ids of words that the rules know by their spelling.
A, AN, THE, CLITIC, APOSTROPHE = range(5)
# Word classes.
OTHER, VERB, FUNCTION_WORD, PRONOUN, PUNCTUATION, ADVERB, NOUN, NAME, ADJECTIVE = range(
    CLASSES := 9
)
# What stands before a core word in its pattern, and after the last.
AFTER_A, AFTER_THE, AFTER_SLOT, AFTER_POSSESSOR, BEFORE_SLOT = (1 << bit for bit in range(5))
# How a use departs from its pattern.
NO_ARTICLE, OTHER_ARTICLE, NO_POSSESSOR, REORDERED, UNCONNECTED = (1 << bit for bit in range(5))
# What else is noted of it.
FLAGS = 10
INFLECTED, HAS_VERB, BRIDGED, MODIFIED, ON_NOUN = (1 << bit for bit in range(5, FLAGS))
DEPARTURES = INFLECTED - 1
# The columns of a sentence's words, of a pattern's, and of a match.
FORM, LEMMA, CLASS, PLACE, HEAD = range(5)  # the last two count within the sentence
LEXEME, SPELLING, CONTEXT = range(3)
ENTRY, FLAG, GAP, SIZE, ARTICLES, START, PEERS = range(COLUMNS := 7)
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


class Matches(NamedTuple):
    """`words[START:]` has a match's SIZE core words in the pattern's order, then its ARTICLES."""

    rows: Array  # [matches, COLUMNS]
    words: Array  # numbered straight on through the sentences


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
            for own in index.words[index.starts[entry] : index.starts[entry + 1], LEXEME]:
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
    present, count = np.empty(2 * len(words), np.int64), 0
    for id_ in words[:, : LEMMA + 1].flat:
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
def _place(chosen: Array, word: int) -> int:
    for place in range(len(chosen)):
        if chosen[place] == word:
            return place
    return NONE


@inlined
def _is_article(words: Array, word: int) -> bool:
    return bool(A <= words[word, FORM] <= THE)


@compiled
def _before(words: Array, chosen: Array, word: int, adverbs: bool) -> int:
    """The word before this one, past articles and punctuation."""
    word -= 1
    while word >= 0 and _place(chosen, word) == NONE:
        kind = words[word, CLASS]
        if not (kind == PUNCTUATION or _is_article(words, word) or (adverbs and kind == ADVERB)):
            break
        word -= 1
    return word


@compiled
def _neighbour(words: Array, pattern: Array, chosen: Array, place: int) -> int:
    """The place of a word that this one goes with, though neither is the other's head."""
    word, head = chosen[place], words[chosen[place], HEAD]
    if head == NONE or place == 0:
        return NONE
    previous = chosen[place - 1]
    if head == words[previous, HEAD] and _before(words, chosen, word, False) == previous:
        return place - 1  # siblings, as in *out of*
    if words[word, CLASS] != FUNCTION_WORD or _place(chosen, head) != NONE:
        return NONE
    # A preposition hangs on its object, which is a slot: *rely on*, *remind someone of*.
    slot = pattern[place, CONTEXT] & (AFTER_SLOT | BEFORE_SLOT) and word > previous
    other = place - 1 if slot else _place(chosen, _before(words, chosen, word, True))
    above = words[head, HEAD]
    if other == NONE or above == NONE:
        return NONE
    return other if _place(chosen, above) != NONE or above == words[chosen[other], HEAD] else NONE


@compiled
def _head_place(words: Array, chosen: Array, word: int) -> int:
    """A noun with a preposition of its own is apart: *kick it into the bucket*."""
    for other in range(max(0, word - REACH), word if words[word, CLASS] != VERB else 0):
        own = words[other, HEAD] == word and words[other, CLASS] == FUNCTION_WORD
        if own and _place(chosen, other) == NONE:
            return NONE
    return _place(chosen, words[word, HEAD])


@compiled
def _connection(words: Array, pattern: Array, chosen: Array, parts: Array) -> int:
    """0 if arcs alone connect the words; or else BRIDGED or UNCONNECTED."""
    count = len(chosen)
    for place in range(count):
        parts[place] = place
    for bridging in (False, True):
        for place in range(len(chosen)):
            if bridging:
                other = _neighbour(words, pattern, chosen, place)
            else:
                other = _head_place(words, chosen, chosen[place])
            if other != NONE and parts[other] != parts[place]:
                old, count = parts[other], count - 1
                for each in range(len(chosen)):
                    parts[each] = parts[place] if parts[each] == old else parts[each]
        if count == 1:
            return BRIDGED if bridging else 0
    return UNCONNECTED


@compiled
def _determiner(words: Array, chosen: Array, place: int, possessive: bool) -> int:
    """The article, or else the possessor, of the phrase that starts at this place."""
    for word in range(chosen[place] - 1, max(-1, chosen[place] - 7), -1):
        if _place(chosen, word) != NONE:
            break
        head = words[word, HEAD]
        if not possessive:
            fits = _is_article(words, word)
        elif fits := CLITIC <= words[word, FORM] <= APOSTROPHE:
            head = NONE if head == NONE else words[head, HEAD]
        else:
            fits = words[word, CLASS] == PRONOUN
        beside = word == chosen[place] - 1 and (
            not possessive or words[word, HEAD] == NONE or words[word, CLASS] != PRONOUN
        )
        if fits and (beside or _place(chosen, head) >= place):
            return word
    return NONE


@compiled
def _describe(words: Array, pattern: Array, chosen: Array, spare: Array, row: Array) -> bool:
    """Whether the words are a use of the pattern. If so, `spare` starts with its articles."""
    flags, first, last = _connection(words, pattern, chosen, spare), len(words), 0
    row[ARTICLES] = row[GAP] = 0
    for place, word in enumerate(chosen):
        first, last, context = min(first, word), max(last, word), pattern[place, CONTEXT]
        flags |= HAS_VERB * (words[word, CLASS] == VERB)
        flags |= INFLECTED * (words[word, FORM] != pattern[place, SPELLING])
        above = words[word, HEAD]  # as *of course* hangs in *kind of course*
        if above != NONE and above < chosen[0] and _place(chosen, above) == NONE:
            flags |= ON_NOUN * (words[above, CLASS] == NOUN)
        if place and word < chosen[place - 1]:
            if words[word, CLASS] == FUNCTION_WORD:  # *to go* is no use of *go to*
                return False
            flags |= REORDERED
        article = _determiner(words, chosen, place, False)
        if article != NONE and context & (AFTER_A | AFTER_THE):
            spare[row[ARTICLES]] = article
            row[ARTICLES] += 1
            flags |= OTHER_ARTICLE * ((words[article, FORM] == THE) != bool(context & AFTER_THE))
        elif place and (article != NONE or context & (AFTER_A | AFTER_THE)):
            flags |= NO_ARTICLE if article == NONE else OTHER_ARTICLE
        if context & AFTER_POSSESSOR and _determiner(words, chosen, place, True) == NONE:
            flags |= NO_POSSESSOR
    for word in range(max(0, first - 4), min(len(words), last + 5)):
        plain = words[word, CLASS] == PUNCTUATION or _is_article(words, word)
        if not plain and _place(chosen, word) == NONE:
            row[GAP] += first < word < last
            head = words[word, HEAD]
            inner = head != NONE and _place(chosen, head) != NONE and words[head, CLASS] == NOUN
            flags |= MODIFIED * inner
    row[FLAG] = flags
    if flags & UNCONNECTED:  # the tree may be wrong, if the words stand together
        return bool(row[GAP] <= (len(chosen) > 2) and not flags & REORDERED)
    return bool(flags & HAS_VERB or not flags & REORDERED)


@inlined
def _cost(row: Array) -> int:
    flags, count = row[FLAG] & DEPARTURES, 0
    while flags:
        flags, count = flags & flags - 1, count + 1
    return count


@inlined
def _fits(index: Index, words: Array, word: int, lexeme: int) -> bool:
    return (
        _lexeme(index, words[word, LEMMA]) == lexeme or _lexeme(index, words[word, FORM]) == lexeme
    )


@compiled
def _line_up(index: Index, words: Array, pattern: Array, start: int, best: Array) -> bool:
    """Find the pattern's best use from this word. `best` gets its row, and then its words."""
    size, tries, found = len(pattern), _TRIES, False
    work = np.zeros(3 * size + COLUMNS, np.int64)
    chosen, steps, spare, row = (
        work[:size],
        work[size : 2 * size],
        work[2 * size : 3 * size],
        work[3 * size :],
    )
    chosen[0], place = start, 1
    while place and tries:
        steps[place] += 1  # rightwards from the word before, then leftwards
        if steps[place] > 2 * REACH:
            steps[place], place = 0, place - 1
            continue
        word = chosen[place - 1] + (steps[place] if steps[place] <= REACH else REACH - steps[place])
        if not (0 <= word < len(words) and _fits(index, words, word, pattern[place, LEXEME])):
            continue
        if _place(chosen[:place], word) != NONE:
            continue
        chosen[place], tries = word, tries - 1
        if place + 1 < size:
            place += 1
        elif _describe(words, pattern, chosen, spare, row) and (
            not found or (_cost(row), row[GAP]) < (_cost(best), best[GAP])
        ):
            found = True
            for at in range(COLUMNS):
                best[at] = row[at]
            for at in range(size):
                best[COLUMNS + at], best[COLUMNS + size + at] = chosen[at], spare[at]
    return found


@compiled
def match(index: Index, batch: Array, ends: Array) -> Matches:
    """Of several entries on the same core words, the one that fits best, or else the first."""
    rows, members, offset = [NONE][:0], [NONE][:0], 0
    for end in ends:
        words, known = batch[offset:end], [_EMPTY][:0]
        first = len(rows)
        for entry in _candidates(index, words):
            pattern = index.words[index.starts[entry] : index.starts[entry + 1]]
            size, best = len(pattern), np.empty(COLUMNS + 2 * len(pattern), np.int64)
            for start in range(len(words)):
                if not _fits(index, words, start, pattern[0, LEXEME]):
                    continue
                if not _line_up(index, words, pattern, start, best):
                    continue
                best[ENTRY], best[SIZE], best[START] = entry, size, len(members)
                best[PEERS], key = index.masks[entry], _EMPTY
                for at in range(size + best[ARTICLES]):
                    members.append(offset + best[COLUMNS + at])
                    key += _child(_EMPTY, best[COLUMNS + at]) if at < size else _EMPTY
                if key in known:
                    _keep_better(rows, first + COLUMNS * known.index(key), best)
                    continue
                known.append(key)
                for at in range(COLUMNS):
                    rows.append(best[at])
        offset = end
    return Matches(np.array(rows).reshape(-1, COLUMNS), np.array(members))


@compiled
def _keep_better(rows: list[int], at: int, new: Array) -> None:
    old = np.array(rows[at : at + COLUMNS])
    if _cost(new) == _cost(old):
        new[PEERS] = rows[at + PEERS] = new[PEERS] | old[PEERS]
    if (_cost(new), new[FLAG] & INFLECTED, new[ENTRY]) < (
        _cost(old),
        old[FLAG] & INFLECTED,
        old[ENTRY],
    ):
        for column in range(COLUMNS):
            rows[at + column] = new[column]
