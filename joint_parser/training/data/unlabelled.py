"""Reading the unlabelled text that a recipe names."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

from joint_parser.corpus.encodings import read_text
from joint_parser.errors import InputError
from joint_parser.model.config import Credit
from joint_parser.text.cleaning import CleanText
from joint_parser.training.recipe.schema import Text

logger = logging.getLogger(__name__)

_BLANK_LINE = re.compile(r"(?>\r\n|\r|\n)[^\S\r\n]*[\r\n]")


def paragraphs_of(path: Path, encoding: str | None = None) -> list[str]:
    """Of a file or a folder, each on one line."""
    found: list[str] = []
    for file in sorted(path.glob("*.txt*")) if path.is_dir() else [path]:
        text = CleanText("".join(read_text(str(file), encoding))).text
        found += filter(None, (" ".join(part.split()) for part in _BLANK_LINE.split(text)))
    return found


def read_texts(
    texts: Sequence[Text], data_dir: Path, encoding: str | None
) -> tuple[list[str], list[Credit]]:
    paragraphs, credits = [], []
    for text in texts:
        path, step = data_dir / text.path, text.skip_every
        if own := paragraphs_of(path, encoding) if path.exists() else []:
            paragraphs += [p for number, p in enumerate(own, 1) if not step or number % step]
            name = text.name or path.name
            credits.append(Credit(name=name, language=text.language, license=text.license))
        elif text.optional:
            logger.warning("%s has no text, so the segmenter will know fewer abbreviations", path)
        else:
            raise InputError("no text there; give a file, or a folder of .txt files", str(path))
    return paragraphs, credits
