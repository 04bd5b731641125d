"""Disfluencies as UD annotates them, in the terms of Shriberg (1994).

In *the red, uh I mean, the blue folder*, the reparandum *the red* hangs on its repair. Between the
two is the interregnum, with a filler and an editing phrase.
"""

import re
from collections.abc import Iterable

from joint_parser.corpus import misc
from joint_parser.corpus.annotation import Annotated, Token, dependents, subtree
from joint_parser.corpus.trees import has_relation

REPARANDUM = "reparandum"
_FILLER = re.compile(r"u+h+m*|u+m+|e+r+m*|e+h+m+|h+[eu]?m+|mm+|h?e+u+h*|[äö]+h+m*|э+м*")
_PAUSE = re.compile(r"[,…–—-]+|\.\.+")
_ASIDES = ("discourse", "parataxis")


def reparanda(sentence: Annotated) -> set[int]:
    """The ids of the words that a repair replaces, without punctuation and fillers among them."""
    tops = [word.id for word in sentence.words if has_relation(word, REPARANDUM)]
    below = dependents(sentence.words) if tops else []
    without = {
        word.id for word in sentence.words if tops and has_relation(word, "punct", "discourse")
    }
    return {id_ for top in tops for id_ in subtree(below, top, without)}


def unsignalled(sentence: Annotated, phrases: Iterable[str]) -> list[int]:
    """The reparanda that neither a repetition nor a filler or one of these phrases follows."""
    below, found = dependents(sentence.words), []
    forms = [word.form.lower() for word in sentence.words]
    signals = [phrase.lower().split() for phrase in phrases]
    for top in (word for word in sentence.words if has_relation(word, REPARANDUM)):
        ids = subtree(below, top.id, {w.id for w in below[top.id] if has_relation(w, *_ASIDES)})
        own, after = (
            [form for form in part if not _PAUSE.fullmatch(form)] or [""]
            for part in ([forms[id_ - 1] for id_ in ids], forms[ids[-1] :])
        )
        repeated = own[0] == after[0] or (own[0][-1:] == "-" and after[0].startswith(own[0][:-1]))
        signalled = any(after[: len(signal)] == signal for signal in signals)
        if not (repeated or signalled or _FILLER.fullmatch(after[0])):
            found.append(top.id)
    return found


def disfluent(sentence: Annotated) -> set[int]:
    """The ids of all words that the fluent text lacks."""
    words, below = sentence.words, dependents(sentence.words)
    asides = {
        own[0]: own
        for word in words
        if has_relation(word, *_ASIDES)
        for own in [subtree(below, word.id)]
    }
    dropped: set[int] = set()
    for word in words:
        filler = _FILLER.fullmatch(word.form.lower()) and (
            word.upos == "INTJ" or has_relation(word, "discourse")
        )
        if has_relation(word, REPARANDUM):
            own, repair = subtree(below, word.id), word.head or 0
        elif filler:
            own, repair = [word.id, *(w.id for w in below[word.id] if _PAUSE.fullmatch(w.form))], 0
        else:
            continue
        dropped.update(own)
        following = max(own) + 1
        while following <= len(words):
            if following in asides and asides[following][-1] < repair:
                own = asides[following]
            elif _PAUSE.fullmatch(words[following - 1].form):
                own = [following]
            else:
                break
            dropped.update(own)
            following = own[-1] + 1
    # The sentence's own end stays, even where it hangs on a dropped word.
    return (
        dropped - {len(words)} if words[-1].form in ".?!" and len(dropped) < len(words) else dropped
    )


def fluent_text(sentence: Annotated) -> str:
    if not (dropped := disfluent(sentence)):
        return sentence.text
    parts: list[str] = []
    space = ""
    for token in sentence.tokens:
        if form := _what_is_left(sentence, token, dropped):
            parts.append(space * bool(parts) + form)
        space = " " if misc.spaces_after(token.misc) else ""
    text = "".join(parts)
    if not any(map(str.isalnum, text)):
        return ""
    return text[0].upper() + text[1:] if sentence.words[0].form[0].isupper() else text


def _what_is_left(sentence: Annotated, token: Token, dropped: set[int]) -> str:
    words = sentence.words[token.first - 1 : token.last]
    kept = [word.form for word in words if word.id not in dropped]
    return token.form if len(kept) == len(words) else " ".join(kept)
