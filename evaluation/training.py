"""The training runs of the experiments."""

from pathlib import Path
from typing import Any

from joint_parser import Parser, train


def trained(recipe: str | Path, folder: Path, **options: Any) -> Parser:
    """A stopped run goes on where it was, and a finished one stands."""
    if (folder / "README.md").exists():
        return Parser.from_pretrained(folder)
    return train(recipe, folder, resume=True, **options)
