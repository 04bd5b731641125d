"""Options and checks that several commands share."""

import argparse
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from joint_parser.errors import InputError, JointParserError
from joint_parser.search.options import DECODERS

if TYPE_CHECKING:
    from joint_parser.documents.inputs import Reading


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


def add_search(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--beam", metavar="N", type=int, help="the beam's width (default: as trained, usually 1)")
    add(
        "--decoder",
        choices=DECODERS,
        help="mst takes the tree from the biaffine head, as its maximum spanning tree "
        "(default: the model's own; transition with a beam)",
    )
    parser.set_defaults(n_best=None, confidence=False, keep=(), lexicon=[], language=None)


def add_lexicon(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lexicon",
        metavar="FILE",
        action="append",
        default=[],
        help="expressions to mark in all their forms: one per line, then a tab and its category",
    )


def add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--language",
        metavar="CODE",
        help="of all the input, such as de (default: a model of several languages identifies it)",
    )


def add_tasks(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--with",
        dest="tasks",
        metavar="TASK",
        action="append",
        default=[],
        help="also run this optional task of the model, such as enhanced; repeatable",
    )


def add_system(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--system",
        metavar="NAME",
        default="joint",
        help="joint (default), arc-standard, arc-standard-buffer, arc-eager, attardi, covington "
        "or swap",
    )
    add("--root", metavar="PLACE", help="of an artificial root: none (default), start or end")
    add("--oracle", metavar="NAME", help="lazy (default) or eager, for a system with Swap")
    add("--pseudo-projective", action="store_true", help="projectivize the trees first")


def add_input(parser: argparse.ArgumentParser) -> None:
    formats = "auto text lines words conllu csv tsv jsonl parquet xlsx html tei subtitles docx pdf"
    parser.add_argument(
        "--input-format",
        choices=formats.split(),
        default="auto",
        help="auto goes by the name, or else by the start; text is prose; lines is a sentence per "
        "line; words is that with the words split already",
    )
    add = parser.add_argument
    add(
        "--text-field",
        metavar="NAME",
        help="of a table (default: text, or the only one with prose)",
    )
    add("--id-field", metavar="NAME", help="of a table (default: id, or else the row's number)")
    add("--no-header", action="store_true", help="a table has none; its fields are 1, 2 and so on")


def reading_of(arguments: argparse.Namespace) -> "Reading":
    from joint_parser.documents.fields import Fields
    from joint_parser.documents.inputs import Reading

    fields = Fields(arguments.text_field, arguments.id_field, not arguments.no_header)
    return Reading(arguments.input_format, arguments.encoding, fields)


def check_files(inputs: Iterable[str], output: str | None) -> None:
    for name in inputs:
        if name != "-" and not os.path.exists(name):
            raise InputError("no such file; to parse a string, pipe it to standard input", name)
        if output and os.path.isfile(output):
            given = os.fstat(0) if name == "-" else os.stat(name)
            if os.path.samestat(given, os.stat(output)):
                raise JointParserError(f"{output} is an input, and would be lost; write elsewhere")
