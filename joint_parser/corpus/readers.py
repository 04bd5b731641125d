"""Reading CoNLL-U and its relatives, a sentence at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from conllu.exceptions import ParseException
from conllu.parser import parse_id_value

from joint_parser.corpus import columns, misc, propbank
from joint_parser.corpus.annotation import EmptyNode
from joint_parser.corpus.columns import CONLLU, Layout
from joint_parser.corpus.lines import split_lines
from joint_parser.corpus.sentence import NO_EXPRESSION, Sentence, Token, Word
from joint_parser.errors import InputError

MAX_WORDS = 2000
_UNANNOTATED = "\t_" * 8 + "\n"
BAD_HEAD = -1  # parsing replaces it; training and scoring refuse it

_HEADER = re.compile(r"#\s*global\.columns\s*=(.*)")
_UNSPACED = ("ID", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS")
_BY_WIDTH = {2: CONLLU[:2], 8: CONLLU[:8], 10: CONLLU, 19: columns.CONLLULEX}


def too_long(source: str, line: int) -> InputError:
    cause = f"the sentence has more than {MAX_WORDS:,} words; split it, or give it as raw text"
    return InputError(cause, source, line)


def mark_outside_expressions(sentences: list[Sentence]) -> None:
    """Of a whole file. If MISC marks any expression, words without a mark are in none."""
    in_misc = [w for s in sentences if columns.MWE not in s.layout.columns for w in s.words]
    if any(word.mwe for word in in_misc):
        for word in in_misc:
            if word.mwe is None and misc.expression_codes(word.misc) != "_":
                word.mwe = NO_EXPRESSION


def read_blocks(
    blocks: Iterable[str], source: str, errors: list[InputError] | None = None
) -> Iterator[Sentence]:
    """Sentences from blocks of text. Given `errors`, broken ones are noted there and skipped."""
    blocks = iter(blocks)
    head = next(blocks, "")
    if not head:
        return
    reader = _Reader(source)
    lines: Iterable[str] = split_lines(chain([head], blocks), source)
    if (spans := propbank.has_role_spans(head)) or propbank.has_role_heads(head):
        lines = propbank.as_conllu(lines, source, spans)
    skipping = False
    for number, line in enumerate(chain(lines, [""]), 1):
        try:
            cells = line.rstrip("\r\n").removeprefix("\ufeff").split("\t")
            if not skipping and reader.add_plain(cells, line, number):
                continue
            if not cells[0].strip() and not "".join(cells).strip():
                if sentence := reader.finish(at_end=not line):
                    yield sentence
                skipping = False
            elif not skipping:
                reader.add(cells, number)
        except InputError as error:
            if errors is None:
                raise
            errors.append(error)
            skipping = reader.abandon()


class _Reader:
    """Builds one sentence after another from their lines, checking the structure."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.layout: Layout | None = None
        self.number = 0
        self.sentence = Sentence([], source=source)
        self.inside = self.cites = False

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.number)

    def abandon(self) -> bool:
        """Drop the sentence in hand, and say whether more of its lines are to come."""
        self.sentence = Sentence([], source=self.source)
        return self.inside

    def add_plain(self, cells: list[str], line: str, number: int) -> bool:
        """A short cut for the commonest line: the next word, in CoNLL-U, with nothing to check."""
        words = self.sentence.words
        if len(cells) != len(CONLLU) or not self.layout or self.layout.columns != CONLLU:
            return False
        id_, form, head = len(words) + 1, cells[1], cells[6]
        if cells[0] != str(id_) or " " in line or "MWE=" in line or "" in cells or form.isspace():
            return False
        if id_ > MAX_WORDS or not (head == "_" or (head.isdecimal() and len(head) < 10)):
            return False
        if line.endswith(_UNANNOTATED):
            words.append(Word(id_, form))
        else:
            known: list[Any] = [None if cell == "_" else cell for cell in cells]
            known[0], known[1], known[6] = id_, form, known[6] and int(head)
            words.append(Word(*known))
        self.number, self.inside, self.sentence.line = number, True, self.sentence.line or number
        return True

    def add(self, cells: list[str], number: int) -> None:
        self.number, self.inside = number, True
        sentence = self.sentence
        names = self.layout.columns if self.layout else CONLLU
        # Where the first column is not ID, a word such as #1 looks like a comment.
        if cells[0].startswith("#") and not (names[0] != "ID" and len(cells) == len(names) > 1):
            return self.add_comment("\t".join(cells))
        if self.layout is None:
            if cells[:2] == ["ID", "FORM"]:  # a spreadsheet's row of titles
                return self.add_comment("# global.columns = " + " ".join(cells))
            self.layout = self.infer_layout(cells)
        names = self.layout.columns
        while len(cells) > len(names) and not cells[-1].strip():
            cells.pop()
        if len(cells) != len(names):
            raise self.error(
                f"expected {len(names)} columns, found {len(cells)}; separate columns with one "
                "tab, and write _ in an empty one"
            )
        cells[-1] = cells[-1].rstrip(" ")
        row = dict(zip(names, cells, strict=True))
        if " " in "".join(cells):
            row |= {name: row[name].strip(" ") for name in _UNSPACED if name in row}
        if "" in row.values() or not row["FORM"].strip():
            empty = next(name for name, cell in row.items() if not cell.strip())
            raise self.error(f"{empty} is empty; write _ for an unknown value")
        sentence.line = sentence.line or number
        expected = len(sentence.words) + 1
        if row.get("ID", str(expected)) == str(expected):
            return self.add_word(row, expected, self.layout)
        return self.add_other(row, expected)

    def add_comment(self, line: str) -> None:
        if self.sentence.line:
            raise self.error("a comment inside a sentence; move it up, or add a blank line before")
        line = line.rstrip("\t")
        if header := _HEADER.match(line):
            names = tuple(header[1].split())
            if "FORM" not in names or len(set(names)) < len(names):
                raise self.error("global.columns must name FORM, and no column twice")
            self.layout = Layout(names, line)
        else:
            self.sentence.comments.append(line)

    def infer_layout(self, cells: list[str]) -> Layout:
        width = len(cells)
        while not cells[width - 1].strip():
            width -= 1
        if width == 10 and cells[8].isdigit():
            return Layout(columns.CONLLX)
        if width == 11 and misc.CODES.fullmatch(cells[10].strip()):
            return Layout(columns.CUPT)
        if width not in _BY_WIDTH:
            raise self.error(
                f"expected the 10 tab-separated columns of CoNLL-U, found {width}; use tabs, or "
                "name the columns in a first line '# global.columns = ID FORM ...'"
            )
        return Layout(_BY_WIDTH[width])

    def add_word(self, row: dict[str, str], id_: int, layout: Layout) -> None:
        if id_ > MAX_WORDS:
            raise too_long(self.source, self.sentence.line)
        known = {name: cell for name, cell in row.items() if cell != "_"}.get
        word = Word(id_, row["FORM"], known("LEMMA"), known("UPOS"), known("XPOS"), known("FEATS"))
        word.deprel, word.deps_column, word.misc = known("DEPREL"), known("DEPS"), known("MISC")
        if head := known("HEAD"):
            word.head = int(head) if head.isdecimal() and len(head) < 10 else BAD_HEAD
        if layout.extra:
            word.cells = {name: row[name] for name in layout.extra}
        if columns.MWE in row:
            codes = row[columns.MWE]
        elif columns.STRONG_MWE in row:
            number, _, position = row[columns.STRONG_MWE].partition(":")
            category = f":{row.get(columns.LEXICAL_CATEGORY, '_')}" if position == "1" else ""
            codes = NO_EXPRESSION if number == "_" else number + category
        else:
            codes = misc.expression_codes(word.misc) or "_"
        if codes != "_":
            if not misc.CODES.fullmatch(codes):
                raise self.error(f"{codes!r} is no expression code; write *, _, 1:VID or 1;2")
            word.mwe = codes
            self.cites |= misc.CITATION in (word.misc or "")
        self.sentence.words.append(word)

    def add_other(self, row: dict[str, str], expected: int) -> None:
        tokens, empty_nodes = self.sentence.multiword_tokens, self.sentence.empty_nodes
        try:
            id_ = parse_id_value(row["ID"])
        except (ParseException, ValueError):
            id_ = None
        if id_ is None:
            raise self.error(
                f"{row['ID'][:40]!r} is not an ID such as {expected}, {expected}-{expected + 1} "
                f"or {expected - 1}.1 (a spreadsheet turns ranges into dates; import IDs as text)"
            )
        if not isinstance(id_, tuple):
            fix = "add a blank line between sentences" if id_ == 1 else "renumber the words"
            raise self.error(f"expected word {expected}, found {id_}; {fix}")
        first, separator, second = id_
        if separator == "-":
            if tokens and tokens[-1].last >= first:
                raise self.error(f"the range {row['ID']} overlaps the one before; correct one")
            if first != expected:
                raise self.error(f"the range {row['ID']} must stand just before word {first}")
            spacing = row.get("MISC", "_")
            tokens.append(
                Token(first, second, row["FORM"], None if spacing == "_" else spacing, cells=row)
            )
            return
        due = f"{expected - 1}.{sum(node.after == expected - 1 for node in empty_nodes) + 1}"
        if row["ID"] != due:
            raise self.error(f"the empty node {row['ID']} stands where {due} would; renumber it")
        if tokens and tokens[-1].first == expected:
            raise self.error(f"the empty node {due} must stand before the range that follows it")
        empty_nodes.append(EmptyNode(first, row))

    def finish(self, at_end: bool) -> Sentence | None:
        sentence, self.inside = self.sentence, False
        if not sentence.words or self.layout is None:
            # A free-standing block of comments, such as a licence, joins the next sentence.
            if sentence.line or sentence.comment("text") is not None or sentence.sent_id:
                raise self.error("a sentence without words; remove it, or the blank line in it")
            if at_end and sentence.comments:
                raise self.error("a comment after the last sentence; move it or remove it")
            return None
        tokens = sentence.multiword_tokens
        if tokens and tokens[-1].last > len(sentence.words):
            span = f"{tokens[-1].first}-{tokens[-1].last}"
            raise self.error(f"the sentence ends inside the range {span}; correct the range")
        if self.cites:
            forms = {n: form for w in sentence.words for n, form in misc.citations(w.misc).items()}
            numbered = sentence.numbered_expressions().items()
            sentence.citations = {own.ids: forms[n] for n, own in numbered if n in forms}
        sentence.layout, self.cites = self.layout, False
        sentence.link_words()
        self.sentence = Sentence([], source=self.source)
        return sentence
