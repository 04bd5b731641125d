"""What a card says of the files that a model learned from."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from joint_parser.documents.opening import blocks_of, open_bytes
from joint_parser.model.config import Credit
from joint_parser.training.recipe.schema import Resource


def checksums(paths: Iterable[Path]) -> dict[str, str]:
    """Of each file as decompressed, so that another compressor does not change them."""
    found = {}
    for path in paths:
        with open_bytes(str(path)) as stream:
            digest = hashlib.sha256()
            for block in blocks_of(stream, str(path)):
                digest.update(block)
        found[path.name] = digest.hexdigest()
    return found


def credit_of(entry: Resource, files: Iterable[Path]) -> Credit:
    name = entry.name or Path(entry.path).name
    return Credit(
        name=name, language=entry.language, license=entry.license, sha256=checksums(files)
    )
