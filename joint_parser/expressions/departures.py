"""Whether some words of a tree are a use of a pattern, and how they depart from it."""

from joint_parser.arrays import NONE, Array
from joint_parser.expressions import columns as c
from joint_parser.jit import compiled, inlined

_CLIMB = 3  # verbs above a pronoun, where its subject may stand


@inlined
def place_of(chosen: Array, word: int) -> int:
    for place in range(len(chosen)):
        if chosen[place] == word:
            return place
    return NONE


@inlined
def is_article(words: Array, word: int) -> bool:
    return bool(c.A <= words[word, c.ROLE] <= c.THE)


@compiled
def _before(words: Array, chosen: Array, word: int, adverbs: bool) -> int:
    """The word before this one, past articles and punctuation."""
    word -= 1
    while word >= 0 and place_of(chosen, word) == NONE:
        kind = words[word, c.CLASS]
        if not (kind == c.PUNCTUATION or is_article(words, word) or (adverbs and kind == c.ADVERB)):
            break
        word -= 1
    return word


@compiled
def _neighbour(words: Array, pattern: Array, chosen: Array, place: int) -> int:
    """The place of a word that this one goes with, though neither is the other's head."""
    word, head = chosen[place], words[chosen[place], c.HEAD]
    if head == NONE or place == 0:
        return NONE
    previous = chosen[place - 1]
    if head == words[previous, c.HEAD] and _before(words, chosen, word, False) == previous:
        return place - 1  # siblings, as in *out of*
    if words[word, c.CLASS] != c.FUNCTION_WORD or place_of(chosen, head) != NONE:
        return NONE
    # A preposition hangs on its object, which is a slot: *rely on*, *remind someone of*.
    slot = pattern[place, c.CONTEXT] & (c.AFTER_SLOT | c.BEFORE_SLOT) and word > previous
    other = place - 1 if slot else place_of(chosen, _before(words, chosen, word, True))
    above = words[head, c.HEAD]
    if other == NONE or above == NONE:
        return NONE
    return (
        other if place_of(chosen, above) != NONE or above == words[chosen[other], c.HEAD] else NONE
    )


@compiled
def _head_place(words: Array, chosen: Array, word: int) -> int:
    """A noun with a preposition of its own is apart: *kick it into the bucket*."""
    for other in range(max(0, word - c.REACH), word if words[word, c.CLASS] != c.VERB else 0):
        own = words[other, c.HEAD] == word and words[other, c.CLASS] == c.FUNCTION_WORD
        if own and place_of(chosen, other) == NONE:
            return NONE
    return place_of(chosen, words[word, c.HEAD])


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
            return c.BRIDGED if bridging else 0
    return c.UNCONNECTED


@compiled
def _determiner(words: Array, chosen: Array, place: int, possessive: bool) -> int:
    """The article, or else the possessor, of the phrase that starts at this place."""
    for word in range(chosen[place] - 1, max(-1, chosen[place] - 7), -1):
        if place_of(chosen, word) != NONE:
            break
        head = words[word, c.HEAD]
        if not possessive:
            fits = is_article(words, word)
        elif words[word, c.ROLE] == c.GENITIVE:
            fits, head = True, NONE if head == NONE else words[head, c.HEAD]
        else:
            fits = (words[word, c.CLASS] == c.PRONOUN) | (words[word, c.ROLE] == c.POSSESSIVE)
        beside = word == chosen[place] - 1 and (
            not possessive or words[word, c.HEAD] == NONE or words[word, c.CLASS] != c.PRONOUN
        )
        if fits and (beside or place_of(chosen, head) >= place):
            return word
    return NONE


@compiled
def describe(words: Array, pattern: Array, chosen: Array, spare: Array, row: Array) -> bool:
    """Whether the words are a use of the pattern. If so, `spare` starts with its articles."""
    flags, first, last = _connection(words, pattern, chosen, spare), len(words), 0
    row[c.ARTICLES] = row[c.GAP] = 0
    for place, word in enumerate(chosen):
        first, last, context = min(first, word), max(last, word), pattern[place, c.CONTEXT]
        flags |= c.HAS_VERB * (words[word, c.CLASS] == c.VERB)
        if words[word, c.FORM] != pattern[place, c.SPELLING]:
            flags |= c.INFLECTED | c.DECLINED * (words[word, c.CLASS] != c.VERB)
        above = words[word, c.HEAD]  # as *of course* hangs in *kind of course*
        if above != NONE and above < chosen[0] and place_of(chosen, above) == NONE:
            flags |= c.ON_NOUN * (words[above, c.CLASS] == c.NOUN)
        if place and word < chosen[place - 1]:
            # A preposition moves only with its noun: *to go* is no use of *go to*.
            if words[word, c.CLASS] == c.FUNCTION_WORD and place_of(chosen, above) < place:
                return False
            flags |= c.REORDERED
        article = _determiner(words, chosen, place, False)
        if article != NONE and context & (c.AFTER_A | c.AFTER_THE):
            spare[row[c.ARTICLES]] = article
            row[c.ARTICLES] += 1
            flags |= c.OTHER_ARTICLE * (
                (words[article, c.ROLE] == c.THE) != bool(context & c.AFTER_THE)
            )
        elif place and (article != NONE or context & (c.AFTER_A | c.AFTER_THE)):
            flags |= c.NO_ARTICLE if article == NONE else c.OTHER_ARTICLE
        if context & c.AFTER_POSSESSOR and _determiner(words, chosen, place, True) == NONE:
            flags |= c.NO_POSSESSOR
    for word in range(max(0, first - 4), min(len(words), last + 5)):
        plain = words[word, c.CLASS] == c.PUNCTUATION or is_article(words, word)
        if not plain and place_of(chosen, word) == NONE:
            row[c.GAP] += first < word < last
            head = words[word, c.HEAD]
            inner = (
                head != NONE and place_of(chosen, head) != NONE and words[head, c.CLASS] == c.NOUN
            )
            flags |= c.MODIFIED * inner
    row[c.FLAG] = flags
    if flags & c.UNCONNECTED:  # the tree may be wrong, if the words stand together
        return bool(row[c.GAP] <= (len(chosen) > 2) and not flags & c.REORDERED)
    return bool(flags & c.HAS_VERB or not flags & c.REORDERED)


@compiled
def find_reflexives(words: Array) -> None:
    """*Me* and *uns* are reflexive where they agree with the subject, whatever their features."""
    for word in range(len(words)):
        own, verb, found = words[word, c.AGREEMENT], words[word, c.HEAD], 0
        if not 0 < own < c.THIRD_PERSON or words[word, c.CLASS] != c.PRONOUN:
            continue
        if words[word, c.ROLE] == c.POSSESSIVE or words[word, c.RELATION] == c.SUBJECT:
            continue
        for _ in range(_CLIMB):
            if found or verb == NONE:
                break
            for other in range(max(0, verb - c.REACH), min(len(words), verb + c.REACH)):
                tells = c.SUBJECT <= words[other, c.RELATION] <= c.COPULA
                if not found and (other == verb or (tells and words[other, c.HEAD] == verb)):
                    found = words[other, c.AGREEMENT]
            verb = words[verb, c.HEAD]
        if found == own:
            words[word, c.TAG] = c.REFLEXIVE
