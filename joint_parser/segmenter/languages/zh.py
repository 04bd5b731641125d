"""Where Chinese words end, by jieba's dictionary. A small treebank shows too few of them.

Its words are longer than UD's, so it only advises the network. The log odds are rounded from how
often GSDSimp's training sentences cut at each kind of place.
"""

from itertools import accumulate

import numpy as np
import regex

from joint_parser.arrays import Array

WIDE_STOPS = True
_HAN = regex.compile(r"\p{Han}{2,}")
_BETWEEN_WORDS, _BETWEEN_CHARACTERS = 6.0, 3.0
_WITHIN = {2: (-3.5,), 3: (-2.5, 0.5), 4: (-4.0, 1.5, -4.0)}  # by the word's length
_WITHIN_LONGER = -1.0


def word_end_odds(text: str) -> Array:
    """For each offset of the text, what to add to the log odds that a word ends there."""
    import rjieba  # loading its dictionary takes time

    odds = np.zeros(len(text) + 1, np.float32)
    for run in _HAN.finditer(text):
        words, start = rjieba.cut(run[0], hmm=False), run.start()
        # With its hidden Markov model, it also joins characters into words that it does not list.
        guessed = set(accumulate(map(len, rjieba.cut(run[0], hmm=True)), initial=start))
        for word, following in zip(words, [*words[1:], ""], strict=True):
            end = start + len(word)
            odds[start + 1 : end] = _WITHIN.get(len(word), _WITHIN_LONGER)
            if len(word) == len(following) == 1:
                odds[end] = _BETWEEN_CHARACTERS * (end in guessed)
            elif following:
                odds[end] = _BETWEEN_WORDS
            start = end
    return odds
