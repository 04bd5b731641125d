"""Families of categories. `corpus.glossary` lists those of the bundled models and lexicons."""

from collections.abc import Collection

NAME = "NAME"


def is_among(category: str | None, names: Collection[str]) -> bool:
    """`V` stands for `V.VID` too."""
    return any(f"{category}.".startswith(f"{name}.") for name in names)
