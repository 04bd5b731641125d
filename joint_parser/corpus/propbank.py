"""The two layouts of semantic roles with a column per predicate, turned line by line into CoNLL-U.

Universal Propositions puts a role on its argument's head. PropBank and OntoNotes bracket spans.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from joint_parser.corpus import misc
from joint_parser.corpus.lines import LINE_BREAK
from joint_parser.corpus.roles import PREDICATE, ROLES, SPANS, UNKNOWN
from joint_parser.errors import InputError

Rows = list[list[str]]
_ROLESET = re.compile(r"[^\s:;]+\.(\d+|[A-Z]{2})")
_FIRST_PARSE_BIT = re.compile(r"\((TOP|ROOT|S)[\w$=(-]*\*\)*")
_BRACKETS = re.compile(r"((?:\([\w-]+)*)\*(\)*)")
_UNLABELLED = "propbank = no-up"
_WITHHELD = "[WORD]"
_ESCAPED = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}


def _rows_of(head: str) -> list[str]:
    return [
        line for line in LINE_BREAK.split(head)[:2000] if line.strip() and not line.startswith("#")
    ]


def _parse_column(cells: list[str]) -> int | None:
    return next(
        (at for at in range(2, len(cells) - 2) if _FIRST_PARSE_BIT.fullmatch(cells[at])), None
    )


def has_role_spans(head: str) -> bool:
    return any(_parse_column(row.split()) for row in _rows_of(head)[:1])


def has_role_heads(head: str) -> bool:
    rows = (row.split("\t") for row in _rows_of(head)) if "global.columns" not in head else ()
    return any(
        len(cells) > 11 and _ROLESET.fullmatch(cells[10]) and PREDICATE in cells[11:]
        for cells in rows
    )


def as_conllu(lines: Iterable[str], source: str, spans: bool) -> Iterator[str]:
    convert: Callable[[Rows, bool], Rows] = _from_spans if spans else _from_heads
    rows: Rows = []
    labelled = True
    for number, line in enumerate(chain(lines, [""]), 1):
        text = line.rstrip("\r\n").removeprefix("\ufeff")
        if text.strip() and not text.startswith("#"):
            rows.append(text.split("\t") if "\t" in text else text.split())
            continue
        try:
            yield from (
                "\t".join(cells) + "\n" for cells in (convert(rows, labelled) if rows else ())
            )
        except ValueError as error:
            raise InputError(str(error), source, number - len(rows)) from None
        labelled, rows = (labelled or bool(rows)) and _UNLABELLED not in text, []
        if line:
            yield "\n" if text.startswith(("#begin document", "#end document")) else line


def _from_heads(rows: Rows, labelled: bool) -> Rows:
    rows = [cells + [""] * (11 - len(cells)) for cells in rows]
    words = [cells for cells in rows if cells[0].isdecimal()]
    predicates = [cells[0] for cells in words if cells[10] not in ("", "_")]
    for cells in words:
        roles = [role for role in cells[11:] if role]
        if labelled and predicates and len(roles) != len(predicates):
            raise ValueError(
                f"the sentence has {len(predicates)} predicates, but word {cells[0]} has "
                f"{len(roles)} columns of roles"
            )
        pairs = zip(predicates, roles, strict=False)
        arcs = [
            f"{p}:{role}"
            for p, role in pairs
            if role not in ("_", PREDICATE, "C-V") and p != cells[0]
        ]
        arcs = [f"0:{PREDICATE}"] * (cells[0] in predicates) + arcs
        notes = misc.put(
            None if cells[9] == "_" else cells[9],
            ROLES,
            ",".join(arcs) or None if labelled else UNKNOWN,
        )
        cells[9] = misc.put(notes, "Roleset", cells[10] if cells[0] in predicates else None) or "_"
    return [cells[:10] for cells in rows]


def _from_spans(rows: Rows, labelled: bool) -> Rows:
    parse = _parse_column(rows[0])
    if parse is None or any(len(cells) != len(rows[0]) for cells in rows):
        raise ValueError(
            "every word of a sentence needs the same columns, one of them its parse bit"
        )
    if all(cells[parse - 2] == _WITHHELD for cells in rows):
        raise ValueError("the words are withheld; restore them with PropBank's map_all_to_conll.py")
    spans: list[list[str]] = [[] for _ in rows]
    for column in list(zip(*rows, strict=True))[parse + 3 :]:
        if not any(f"({PREDICATE}*" in cell for cell in column):  # names or coreference
            continue
        own = _brackets(column)
        first, last = next((a, b) for role, a, b in own if role == PREDICATE)
        at = next((i for i in range(first, last + 1) if rows[i][parse + 2] != "-"), first)
        spans[at].append(f"0:{PREDICATE}:{at + 1}")
        for role, first, last in (span for span in own if span[0] not in (PREDICATE, "C-V")):
            spans[first].append(f"{at + 1}:{role}:{last + 1}")
    return [
        [
            str(id_),
            _ESCAPED.get(form := cells[parse - 2], form),
            "_",
            "_",
            cells[parse - 1],
            *"____",
            f"{SPANS}={','.join(own)}" if own else "_",
        ]
        for id_, (cells, own) in enumerate(zip(rows, spans, strict=True), 1)
    ]


def _brackets(column: Iterable[str]) -> list[tuple[str, int, int]]:
    found: list[tuple[str, int, int]] = []
    opened: list[tuple[str, int]] = []
    for at, cell in enumerate(column):
        if not (match := _BRACKETS.fullmatch(cell)):
            raise ValueError(f"{cell!r} is no part of a span, such as (ARG0*, * or *)")
        opened += [(role, at) for role in match[1].split("(")[1:]]
        if len(match[2]) > len(opened):
            raise ValueError("a span closes that never opened; correct its brackets")
        found += [(*opened.pop(), at) for _ in match[2]]
    if opened:
        raise ValueError(f"the span {opened[0][0]} never closes; correct its brackets")
    return found
