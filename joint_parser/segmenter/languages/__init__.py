"""What every writer of a language knows, and a small treebank shows too seldom to be learned.

A language's file, named for its code, may define:

- `LEADING` and `CLOSING`: everyday abbreviations that lead on to more, and those that may end a
  sentence. They are model-written. None is also a common word, and one in lower case stands for
  its capitalised form too. With `KEEPS_PERIODS`, they keep their period whatever the treebank does.
- `TOKENS`: a pattern, in which each capture of the group `token` is evidence for a token.
- `MULTIWORD`: a pattern that is evidence for a multiword token, and `words_of` a match.
- `QUOTATIVE`: a pattern for what carries a sentence on after a closing quotation mark.
- `advice`: from a text to what a dictionary of words says of each offset, as three small numbers.
- `folded`: from a text to one of the same length, as the segmenter is to see it.
- `spelled`: from a form to its spelling in dictionaries; and `respelled`, from a lemma and its
  form back to the form's script.
- `lowered`: its own lower case.
- `in_other_script`: from a text to the same in its second script, for identification.

And how its dictionaries write an expression:

- `DEFINITE`, `INDEFINITE`, `REFLEXIVES` (the cited one first) and `INFINITIVE`: words.
- `SLOTS` and `POSSESSORS`: patterns for what stands for any phrase, and for any possessor.
- `READINGS`: patterns with their replacements, each of which gives an entry a further reading.
  In them `<x>` is a slot, and `<word>` says that the next word is no article.
- `REFLEXIVE_FIRST`, `VERB_LAST` and `JOINS_PARTICLES` order a citation form, and the pattern and
  replacement `JOINED_REFLEXIVE` joins its reflexive to the verb.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

_ODDS = {"LEADING": -6.0, "CLOSING": 1.0}  # log odds of a sentence's end, given a capital after it


@cache
def conventions(language: str | None) -> dict[str, Any]:
    known = language in [module.name for module in iter_modules(__path__)]
    return vars(import_module(f"{__name__}.{language}")) if known else {}


def with_listed(abbreviations: dict[str, float], language: str | None) -> dict[str, float]:
    given = conventions(language)
    listed = {word: odds for name, odds in _ODDS.items() for word in given.get(name, "").split()}
    # What was learned of Prof would hide what is listed for prof.
    return {word: listed.get(word.lower(), own) for word, own in abbreviations.items()} | listed
