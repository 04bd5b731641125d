"""What a command says at its end of the user's lexicon."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator

from joint_parser.corpus.sentence import Sentence
from joint_parser.notices import notify
from joint_parser.runtime.data_parallel import Annotator

logger = logging.getLogger(__name__)


class LexiconReport:
    """It counts in the output, since other processes may have done the matching."""

    def __init__(self, wanted: bool) -> None:
        self._wanted, self._uses = wanted, Counter[str | None]()
        self._languages = Counter[str | None]()

    def counted(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        for sentence in sentences:
            if self._wanted:
                self._uses.update(own.citation for own in sentence.expressions)
                self._languages[sentence.language] += 1
            yield sentence

    def tell(self, parser: Annotator, explain: bool) -> None:
        entries = parser.lexicon_entries(
            max(self._languages, key=self._languages.__getitem__, default=None)
        )
        for own in entries if explain else ():
            place, uses = f"{own['path']}:{own['line']}", self._uses[own["expression"]]
            readings = "; or ".join(own["readings"]) or "nothing that can match"
            notify(
                logger, "%s: %r, %d found, is read as: %s", place, own["expression"], uses, readings
            )
        if entries:
            unmatched = sum(not self._uses[own["expression"]] for own in entries)
            advice = "; --explain-lexicon shows how each was read" * bool(unmatched and not explain)
            counts = f"{unmatched:,} of the lexicon's {len(entries):,}"
            notify(logger, "%s entries never matched%s", counts, advice)
