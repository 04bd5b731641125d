"""What every writer of a language knows, and a small treebank shows too seldom to be learned.

A language's file, named for its code, may define:

- `LEADING` and `CLOSING`: everyday abbreviations that lead on to more, and those that may end a
  sentence. They are model-written. None is also a common word, and one in lower case stands for
  its capitalised form too. With `KEEPS_PERIODS`, they keep their period whatever the treebank does.
- `RULES`: functions from a text to lists of tokens, each in place of the tokens in its stretch.
- `WIDE_STOPS`, if those end its sentences, and `word_end_odds`, which advises the network.
"""

from bisect import bisect_left
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import regex

from joint_parser.segmenter.monolingual import PERIODS, SURE, Settings, Span

_ODDS = {"LEADING": -6.0, "CLOSING": 1.0}  # log odds of a sentence's end, given a capital after it
_WIDE_STOP = regex.compile(
    r"[“「『（《][^”」』）》]{0,200}[”」』）》]|(?P<stop>[。！？]++)(?![”’」』）》，、])"
)


@cache
def conventions(language: str) -> dict[str, Any]:
    known = language in (module.name for module in iter_modules(__path__))
    return vars(import_module(f"{__name__}.{language}")) if known else {}


def with_abbreviations(settings: Settings, language: str) -> Settings:
    given = conventions(language)
    listed = {word: odds for name, odds in _ODDS.items() for word in given.get(name, "").split()}
    # What was learned of Prof would hide what is listed for prof.
    learned = {word: listed.get(word.lower(), own) for word, own in settings.abbreviations.items()}
    rules = [*settings.rules, *[PERIODS] * ("KEEPS_PERIODS" in given)]
    return settings.model_copy(update={"abbreviations": learned | listed, "rules": rules})


def mended(spans: list[Span], text: str, language: str) -> list[Span]:
    ends = [span.end for span in spans]
    for match in _WIDE_STOP.finditer(text) if "WIDE_STOPS" in conventions(language) else ():
        if match["stop"] and ends[at := bisect_left(ends, match.end())] == match.end():
            spans[at] = spans[at]._replace(final=SURE)
    found = [tokens for rule in conventions(language).get("RULES", ()) for tokens in rule(text)]
    for tokens in sorted(found, reverse=True, key=lambda own: own[0].start):
        first, last = bisect_left(ends, tokens[0].start + 1), bisect_left(ends, tokens[-1].end)
        if (spans[first].start, ends[last]) == (tokens[0].start, tokens[-1].end):
            spans[first : last + 1] = [*tokens[:-1], tokens[-1]._replace(final=spans[last].final)]
    return spans
