"""Feature templates: reading them, and laying them out for compiled code.

A line is a conjunction such as `STK[0].word + ldep(BUF[0]).relation`. The addresses are those of
Kübler, McDonald and Nivre (2009).
"""

import re
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from joint_parser.arrays import Array
from joint_parser.corpus.lines import LINE_BREAK
from joint_parser.documents.opening import read_text
from joint_parser.errors import InputError
from joint_parser.transitions.configuration import AT_FRONT
from joint_parser.transitions.system import System

BUNDLED = Path(__file__).parent / "bundled"
NAMED = ("textbook", "rich")

# An address starts at a place, and functions lead on from there.
_PLACES = ("STK", "BUF", "WORD", "ANCHOR")
_FUNCTIONS = ("head", "ldep", "rdep", "ldep2", "rdep2", "prev", "next")
STK, BUF, WORD, ANCHOR, HEAD, LDEP, RDEP, LDEP2, RDEP2, PREV, NEXT = range(11)
# Attributes that follow from the configuration. All others are columns of the word table.
OF_TREE = (
    "relation",
    "valency",
    "left_valency",
    "right_valency",
    "left_relations",
    "right_relations",
    "linked",
)
RELATION, VALENCY, LEFT_VALENCY, RIGHT_VALENCY, LEFT_SET, RIGHT_SET, LINKED = range(len(OF_TREE))
COLUMN, DISTANCE, CONTEXT = range(len(OF_TREE), len(OF_TREE) + 3)
PREDICTED = ("tag", "xpos", "feats", "second_tag")  # the first columns of the word table
TAG, XPOS, FEATS, SECOND_TAG = range(len(PREDICTED))
OF_FORM = re.compile(r"word|form|shape|seen_tags|(?:prefix|suffix)[1-9]")
CONTEXTS = ("evidence", "category")  # of a link

_PLACE = re.compile(r"([a-z]+)\[(-?[0-9]{1,3})\]")
_CALL = re.compile(r"(\w+)\((.+)\)")
_LONGEST = 8  # parts of a conjunction, and functions in an address

Address = tuple[int, ...]  # a place, its index, then functions from the inside out


class Atom(NamedTuple):
    attribute: str
    addresses: tuple[Address, ...]

    def __str__(self) -> str:
        spelled = list(map(_spelled, self.addresses))
        if len(spelled) == 2:
            return f"{self.attribute}({', '.join(spelled)})"
        return ".".join([*spelled, self.attribute])


Template = tuple[Atom, ...]


def name_of(template: Template) -> str:
    return " + ".join(map(str, template))


def _spelled(address: Address) -> str:
    if len(address) == 2:
        return f"{_PLACES[address[0]]}[{address[1]}]"
    return f"{_FUNCTIONS[address[-1] - HEAD]}({_spelled(address[:-1])})"


def _address(text: str, of_links: bool) -> Address:
    if call := _CALL.fullmatch(text):
        if call[1] not in _FUNCTIONS:
            raise ValueError(f"no function {call[1]!r}; use {', '.join(_FUNCTIONS)}")
        if text.count("(") > _LONGEST:
            raise ValueError(f"an address may have at most {_LONGEST} functions")
        return *_address(call[2], of_links), HEAD + _FUNCTIONS.index(call[1])
    place, known = _PLACE.fullmatch(text), _PLACES if of_links else _PLACES[:ANCHOR]
    if not place or place[1].upper() not in known:
        raise ValueError(f"{text!r} is no address; write STK[0], BUF[1] or head(STK[0])")
    kind, index = _PLACES.index(place[1].upper()), int(place[2])
    if index < 0 and kind < WORD:
        raise ValueError(f"{text!r} has a negative index; for the word before, write prev(...)")
    return kind, index


def _atom(text: str, of_links: bool) -> Atom:
    if of_links and text in CONTEXTS:
        return Atom(text, ())
    if (call := _CALL.fullmatch(text)) and call[1] == "distance":
        if len(ends := call[2].split(",")) != 2:
            raise ValueError("a distance needs two addresses, as in distance(STK[0], BUF[0])")
        return Atom("distance", tuple(_address(end, of_links) for end in ends))
    address, dot, attribute = text.rpartition(".")
    if not dot:
        raise ValueError(f"{text!r} needs an address and an attribute, as in STK[0].word")
    if not (attribute in OF_TREE + PREDICTED or OF_FORM.fullmatch(attribute)):
        known = "word, form, shape, prefix1 to prefix9, suffix1 to suffix9, seen_tags"
        raise ValueError(
            f"no attribute {attribute!r}; use {', '.join((known, *PREDICTED, *OF_TREE))}"
        )
    return Atom(attribute, (_address(address, of_links),))


def parse_templates(lines: Iterable[str], source: str, of_links: bool = False) -> list[Template]:
    found: dict[frozenset[Atom], tuple[int, Template]] = {}
    for number, line in enumerate(lines, 1):
        if not (text := "".join(line.partition("#")[0].lower().split())):
            continue
        try:
            template = tuple(_atom(part, of_links) for part in text.split("+"))
            if len(template) > _LONGEST:
                raise ValueError(f"a template may join at most {_LONGEST} parts")
            if (first := found.setdefault(frozenset(template), (number, template))[0]) != number:
                raise ValueError(f"line {first} has this template already; remove one")
        except ValueError as error:
            raise InputError(str(error), source, number) from None
    if not found:
        raise InputError("there is no template; write one such as STK[0].word", source)
    return [template for _, template in found.values()]


def bundled_templates(name: str) -> list[Template]:
    return parse_templates((BUNDLED / f"{name}.txt").read_text("utf-8").splitlines(), name, True)


def read_templates(name: str, system: System, data_dir: Path = Path()) -> list[Template]:
    """Those of a file, or a bundled set. `rich` looks where the system makes its arcs."""
    if name in NAMED:
        return bundled_templates(name + "-stack" * (name == "rich" and system.focus != AT_FRONT))
    path = Path(name) if Path(name).exists() else data_dir / name
    if not path.exists():
        raise InputError(f"no such file of templates; give one, or {' or '.join(NAMED)}", str(path))
    return parse_templates(LINE_BREAK.split("".join(read_text(str(path), None))), str(path))


def columns_of(*sets: Sequence[Template]) -> list[str]:
    """Of the word table that these templates need."""
    used = {atom.attribute for own in sets for template in own for atom in template}
    return [*PREDICTED, *sorted(filter(OF_FORM.fullmatch, used))]


def atoms_of(templates: Sequence[Template]) -> list[Atom]:
    return list(dict.fromkeys(atom for template in templates for atom in template))


class Plan(NamedTuple):
    """Templates as arrays. Each address and each atom is worked out once, however many share it."""

    addresses: Array  # [addresses, 2] a place and its index, or a function and its argument's row
    atoms: Array  # [atoms, 3] the kind of attribute, an address, and a column or a second address
    parts: Array  # [templates, longest] atoms, padded with the number of atoms
    seeds: Array  # [templates]

    @classmethod
    def of(cls, templates: Sequence[Template], columns: Sequence[str]) -> "Plan":
        atoms = atoms_of(templates)
        every = (a[:end] for atom in atoms for a in atom.addresses for end in range(2, len(a) + 1))
        rows = {address: row for row, address in enumerate(dict.fromkeys(every))}

        def described(atom: Atom) -> tuple[int, int, int]:
            name, own = atom.attribute, [rows[address] for address in atom.addresses]
            if len(own) != 1:
                return (DISTANCE, own[0], own[1]) if own else (CONTEXT, 0, CONTEXTS.index(name))
            if name in OF_TREE:
                return OF_TREE.index(name), own[0], 0
            return COLUMN, own[0], columns.index(name)

        parts = np.full((len(templates), max(map(len, templates))), len(atoms), np.int64)
        for row, template in zip(parts, templates, strict=True):
            row[: len(template)] = list(map(atoms.index, template))
        return cls(
            np.array([a if len(a) == 2 else (a[-1], rows[a[:-1]]) for a in rows], np.int64),
            np.array(list(map(described, atoms)), np.int64),
            parts,
            np.array([zlib.crc32(name_of(own).encode()) << 31 for own in templates], np.int64),
        )
