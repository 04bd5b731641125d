"""Options and tables that several commands share."""

import argparse
import unicodedata
from collections.abc import Sequence


def add_runtime(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--backend",
        choices=("auto", "torch", "onnx"),
        default="auto",
        help="auto is onnx on a CPU, and torch on a GPU",
    )
    parser.add_argument(
        "--device", metavar="D", help="such as cpu or cuda:0 (default: a GPU if any)"
    )
    parser.add_argument("--threads", metavar="N", type=int, help="CPU threads (default: all cores)")


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(unicodedata.category(c) in ("Mn", "Me", "Cf") for c in text)


def table(rows: Sequence[Sequence[str]], numeric: bool = False) -> str:
    """Aligned columns. If `numeric`, all but the first align right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]

    def pad(cell: str, place: int) -> str:
        room = " " * (widths[place] - _width(cell))
        return room + cell if numeric and place else cell + room

    lines = ("  ".join(pad(cell, place) for place, cell in enumerate(row)) for row in rows)
    return "".join(line.rstrip() + "\n" for line in lines)
