"""Reading the unlabelled text that a recipe names."""

import hashlib
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from joint_parser.documents.opening import read_text
from joint_parser.errors import InputError
from joint_parser.model.config import Credit
from joint_parser.segmenter.cleaning import CleanText
from joint_parser.training.data.credits import credit_of
from joint_parser.training.recipe.schema import Text

logger = logging.getLogger(__name__)

_BLANK_LINE = re.compile(r"(?>\r\n|\r|\n)[^\S\r\n]*[\r\n]")
_LONGEST = 1 << 16  # characters; a text with no blank lines is cut at the ends of lines


def _parts(blocks: Iterable[str]) -> Iterator[str]:
    rest = ""
    for block in blocks:
        *whole, rest = _BLANK_LINE.split(rest + block)
        yield from whole
        if len(rest) > _LONGEST and (cut := max(rest.rfind("\n"), 0) or rest.rfind(" ")) > 0:
            yield rest[:cut]
            rest = rest[cut:]
    yield rest


def files_of(path: Path) -> list[Path]:
    return sorted(path.glob("*.txt*")) if path.is_dir() else [path]


def paragraphs_of(path: Path, encoding: str | None = None) -> Iterator[str]:
    """Of a file or a folder, each on one line."""
    for file in files_of(path):
        parts = _parts(read_text(str(file), encoding))
        yield from filter(None, (" ".join(CleanText(part).text.split()) for part in parts))


class Texts:
    """Reads them anew for each pass. `loss` is what a run loses without an optional one."""

    def __init__(
        self, texts: Sequence[Text], data_dir: Path, encoding: str | None, loss: str
    ) -> None:
        self._files: list[tuple[Path, Text]] = []
        self._encoding, self.credits = encoding, list[Credit]()
        for text in texts:
            path = data_dir / text.path
            if path.exists() and next(paragraphs_of(path, encoding), None):
                self._files.append((path, text))
                self.credits.append(credit_of(text, files_of(path)))
            elif text.optional:
                logger.warning("%s has no text, so %s", path, loss)
            else:
                raise InputError("no text there; give a file, or a folder of .txt files", str(path))

    def __bool__(self) -> bool:
        return bool(self._files)

    def __iter__(self) -> Iterator[str]:
        for path, text in self._files:
            yield from self._read(path, text.skip_every)

    def _read(self, path: Path, step: int | None) -> Iterator[str]:
        numbered = enumerate(paragraphs_of(path, self._encoding), 1)
        return (paragraph for number, paragraph in numbered if not step or number % step)

    def by_language(self) -> dict[str, list[str]]:
        """Where an entry states none, each of its files is named for its own, as `de.txt` is."""
        found: dict[str, list[str]] = {}
        for path, text in self._files:
            for part in [path] if text.language else files_of(path):
                own = found.setdefault(text.language or part.name.partition(".")[0], [])
                own += self._read(part, text.skip_every)
        return found

    @cached_property
    def _summary(self) -> tuple[str, int]:
        digest, words = hashlib.sha256(), 0
        for paragraph in self:
            digest.update(paragraph.encode() + b"\n")
            # Some scripts have no spaces.
            words += max(paragraph.count(" ") + 1, len(paragraph) // 12)
        return digest.hexdigest(), words

    @property
    def digest(self) -> str:
        return self._summary[0]

    @property
    def words(self) -> int:
        return self._summary[1]
