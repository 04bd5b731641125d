"""The arrays that matching reads and writes."""

from typing import NamedTuple

from joint_parser.arrays import Array

# A sentence's words. The first three are lexemes' ids. The last two count within the sentence.
FORM, LEMMA, TAG, CLASS, ROLE, CAPITALS, AGREEMENT, RELATION, PLACE, HEAD = range(10)
REFLEXIVE = 0  # the id of that lexeme
OTHER, VERB, FUNCTION_WORD, PRONOUN, PUNCTUATION, ADVERB, NOUN, NAME, ADJECTIVE = range(
    CLASSES := 9
)
NO_ROLE, A, THE, GENITIVE, POSSESSIVE = range(5)
THIRD_PERSON = 6  # an agreement is twice the person, and 1 for a plural; or else 0
# The match scorer's weights follow this order.
RELATIONS = (
    "dep nsubj aux cop acl advcl advmod amod appos case cc ccomp clf compound conj csubj det "
    "discourse dislocated expl fixed flat goeswith iobj list mark nmod nummod obj obl orphan "
    "parataxis punct reparandum root vocative xcomp compound:prt compound:lvc expl:pv nsubj:pass "
    "nmod:poss acl:relcl"
).split()
SUBJECT, AUXILIARY, COPULA = map(RELATIONS.index, ("nsubj", "aux", "cop"))

# A pattern's words.
LEXEME, SPELLING, CONTEXT = range(3)
# What stands before a word in its pattern, what after the last, and what the word must be.
AFTER_A, AFTER_THE, AFTER_SLOT, AFTER_POSSESSOR, BEFORE_SLOT = (1 << bit for bit in range(5))
IS_VERB, IS_NO_VERB, IN_CAPITALS = (1 << bit for bit in range(5, 8))

# A candidate. Its ENTRY may be NONE. BUILT numbers the given expression on its words, or is NONE.
ENTRY, FLAG, GAP, SIZE, ARTICLES, START, PEERS, BUILT = range(COLUMNS := 8)
# How it departs from its pattern.
NO_ARTICLE, OTHER_ARTICLE, NO_POSSESSOR, REORDERED, UNCONNECTED = (1 << bit for bit in range(5))
# What else is noted of it.
INFLECTED, HAS_VERB, BRIDGED, MODIFIED, ON_NOUN, DECLINED = (1 << bit for bit in range(5, 11))
DEPARTURES = INFLECTED - 1
REACH = 15  # words from one word of a pattern to the next


class Matches(NamedTuple):
    """`words[START:]` has a match's SIZE core words in the pattern's order, then its ARTICLES."""

    rows: Array  # [matches, COLUMNS]
    words: Array  # numbered straight on through the sentences


class Sets(NamedTuple):
    """Sets of words that are numbered straight on, one set after another."""

    words: Array
    starts: Array
