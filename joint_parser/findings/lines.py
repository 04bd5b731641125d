"""A use of some words in its sentence, as a concordance shows it."""

from collections.abc import Collection
from typing import NamedTuple

from joint_parser.corpus import misc
from joint_parser.corpus.sentence import Sentence, Token

CONTEXT = 200  # characters on either side


class Line(NamedTuple):
    doc_id: str | None
    sent_id: str | None
    left: str
    parts: list[str]  # from its first word to its last: its own words and its gaps, by turns
    right: str

    @classmethod
    def of(cls, sentence: Sentence, ids: Collection[int]) -> "Line":
        runs, space = [""], ""
        for token in sentence.tokens if sentence.multiword_tokens else sentence.words:
            own = range(token.first, token.last + 1) if isinstance(token, Token) else (token.id,)
            inside, was_inside = any(id_ in ids for id_ in own), len(runs) % 2 == 0
            if inside == was_inside:
                runs[-1] += space + token.form
            elif inside:
                runs[-1:] = runs[-1] + space, token.form
            else:
                runs.append(space + token.form)
            space = " " if not token.misc or misc.spaces_after(token.misc) else ""
        left, *parts, right = runs + [""] * (len(runs) % 2 == 0)
        left = "…" + left[-CONTEXT:] if len(left) > CONTEXT else left
        right = right[:CONTEXT] + "…" if len(right) > CONTEXT else right
        return cls(sentence.doc_id, sentence.sent_id, left, parts, right)

    def __str__(self) -> str:
        return "".join([self.left, *self.parts, self.right])
