import csv
import gzip
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from joint_parser.corpus.readers import read_blocks
from joint_parser.corpus.trees import tree_errors
from joint_parser.corpus.writers import render
from joint_parser.documents.fields import Fields
from joint_parser.documents.formats import text_format
from joint_parser.documents.opening import read_text
from joint_parser.documents.treebanks import read_corpus, sentences_in
from joint_parser.errors import InputError
from tests.strategies import annotated
from tests.support import SHARED, forms, needs_shared, read_string, shared_files

AWKWARD = """\
# a plain comment
# note = one
# note = two
# text = Vámonos, " 10  000
1-2\tVámonos\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No
1\tVamos\tir\tVERB\t_\tMood=Imp\t0\troot\t0:root\tK=1|MWE=1:IRV|K=2|Flag
2\tnos\tyo\tPRON\t_\t_\t1\tobj\t1:obj\tMWE=1
2.1\tir\t_\t_\t_\t_\t_\t_\t1:conj\tCopyOf=1
3\t,\t,\tPUNCT\t_\t_\t1\tpunct\t1:punct\t_
4\t"\t"\tPUNCT\t_\t_\t1\tpunct\t1:punct\t_
5\t10  000\t_\tNUM\t_\t_\t1\tobl\t1:obl\t_

"""
ROW = "{}\tx\t_\t_\t_\t_\t_\t_\t_\t_\n".format


def is_treebank(text):
    return text_format(None, text, Fields(), "") == "conllu"


def test_awkward_details_survive_byte_for_byte():
    (sentence,) = read_string(AWKWARD)
    assert sentence.words[4].form == "10  000"
    assert [(e.ids, e.category) for e in sentence.expressions] == [((1, 2), "IRV")]
    assert str(sentence) == AWKWARD


TREEBANKS = ["conformance/conllu/valid/*", "data/*/UD_*/*dev.conllu*", "data/mwe/*/dev.c*"]


@pytest.mark.parametrize("path", [own for pattern in TREEBANKS for own in shared_files(pattern)])
def test_valid_files_are_written_back_byte_for_byte(path):
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    assert "".join(render(read_blocks(read_text(str(path)), "file"))).encode() == data


BROKEN = set(
    """columns-format duplicate-id empty-field empty-head empty-sentence extra-field
    id-starting-from-2 id-with-extra-0 invalid-line invalid-range invalid-range-format
    invalid-word-id invalid-word-interval misindexed-empty-node misordered-multiword
    misplaced-comment misplaced-comment-end misplaced-comment-mid misplaced-empty-node
    misplaced-empty-node-2 misplaced-range misplaced-word-interval nan-id
    nonsequential-empty-node-id nonsequential-id out-of-bounds-range overlapping-multiword
    overlapping-range overlapping-word-interval reversed-word-interval tanl-broken
    word-id-sequence word-id-sequence-2""".split()
)


@pytest.mark.parametrize("path", shared_files("conformance/conllu/invalid-*/*.conllu"))
def test_invalid_files_are_read_whole_or_refused_with_their_line(path):
    text = path.read_text(encoding="utf-8")
    assert is_treebank(text)
    if path.stem in BROKEN:
        with pytest.raises(InputError, match=re.escape(str(path)) + r":\d+: \S"):
            read_corpus(str(path))
    else:
        words = [form for sentence in forms(read_corpus(str(path))) for form in sentence]
        assert words == re.findall(r"^\d+\t([^\t]*)", text, re.MULTILINE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROW(1) + ROW(3), ":2: expected word 2, found 3"),
        (ROW(1) + ROW(1), ":2: .*blank line between sentences"),
        (ROW(1) + "2\tx\t_\n", ":2: expected 10 columns, found 3"),
        (ROW(1).replace("\t", " "), ":1: .*use tabs"),
        (ROW(1) + ROW("02-Mar"), ":2: .*spreadsheet"),
        (ROW("1-2") + ROW(1), ":2: the sentence ends inside the range 1-2"),
        (ROW(1) + "# late\n" + ROW(2), ":2: a comment inside"),
        ("# global.columns = ID FORM PARSEME:MWE\n1\tx\tVID\n", ":2: 'VID' is no expression code"),
        ("# a\n" + "".join(map(ROW, range(1, 2002))), ":2: .*more than 2,000 words"),
    ],
    ids=range(9),
)
def test_broken_structure_names_the_line_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_string(text)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.rstrip("\n"),
        lambda text: "\n\n" + text.replace("\n\n", "\n \n\t\n\n"),
        lambda text: re.sub(r"(?m)^(\d.*)$", "\\1 \t", text),
        lambda text: text.replace("\n\n#", "\n\n\ufeff#"),
    ],
    ids=["crlf", "cr", "no final newline", "blank lines", "trailing space", "files joined"],
)
def test_harmless_deviations_read_like_the_clean_file(change):
    assert read_string(change(AWKWARD * 2)) == read_string(AWKWARD * 2)


@pytest.mark.parametrize("delimiter", ["\t", ",", ";"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_treebank_saved_from_a_spreadsheet(delimiter, quoting):
    saved = io.StringIO()
    rows = (line.split("\t") for line in (AWKWARD * 2).splitlines())
    csv.writer(saved, delimiter=delimiter, quoting=quoting).writerows(
        row + [""] * (10 - len(row)) for row in rows
    )
    assert is_treebank(saved.getvalue())
    assert list(sentences_in(iter([saved.getvalue()]), "")) == read_string(AWKWARD * 2)


def test_quotes_in_an_ordinary_file_are_text():
    assert forms(read_string(ROW(1).replace("x", '"x"'))) == [['"x"']]


@pytest.mark.parametrize(
    "text",
    [
        "1\t#1\n2\t_\n",
        "ID\tFORM\n1\t#1\n2\t_\n",
        "1\t#1\t_\tN\tN\t_\t0\tROOT\n2\t_\t_\tN\tN\t_\t1\tX\n",
        "1\t#1\t_\tN\tN\t_\t0\tROOT\t0\tROOT\n2\t_\t_\tN\tN\t_\t1\tX\t1\tX\n",
        "# global.columns = FORM MY:NOTE\n#1\ta\n_\tb\n",
        "# global.columns = UPOS ID FORM\nN\t1\t#1\nN\t2\t_\n",
        "1\t#1" + "\t_" * 9 + "\n2" + "\t_" * 10 + "\n",
    ],
    ids=["id and form", "titles", "conll-x 8", "conll-x", "plus", "reordered", "blind cupt"],
)
def test_relatives_of_conllu(text):
    assert is_treebank(text)
    (sentence,) = read_string(text)
    assert forms([sentence]) == [["#1", "_"]]
    assert not sentence.knows_expressions
    assert sentence.words[0].misc is None


@pytest.mark.parametrize(
    "text",
    [
        "# A title\n\nSome prose.",
        "1\tPreheat the oven well.\n2\tMix the flour in.\n",
        "1 2 3 4 5 6 7 8 9 10",
        "In\ttabs\twe\ttrust",
        "1, 2, 3, go!",
        "1 cup of flour and then 2 eggs",
    ],
)
def test_prose_is_not_taken_for_a_treebank(text):
    assert not is_treebank(text)


@pytest.mark.parametrize("rest", ["", " _", " _ _", " _ _ *"])
def test_a_treebank_whose_tabs_became_spaces_is_not_prose(rest):
    assert is_treebank(f"1 Dogs dog NOUN NNS Number=Plur 2 nsubj{rest}\n")


@needs_shared
def test_conllulex_gives_the_strong_expressions():
    lex, cupt = (
        [
            [(e.ids, e.category) for e in s.expressions]
            for s in read_corpus(str(SHARED / "data/mwe/streusle" / name))
        ]
        for name in ("dev.conllulex", "dev.cupt")
    )
    assert lex == cupt
    assert sum(map(len, lex)) == 287


def test_reading_streams():
    def endless():
        while True:
            yield ROW(1) + "\n"

    assert forms([next(read_blocks(endless(), "endless"))]) == [["x"]]


@given(annotated(), st.sampled_from(["conllu", "cupt"]), st.sampled_from(["VID", "_|MWE|a b"]))
def test_expressions_survive_either_format(sentence, format, category):
    sentence.set_expressions((ids, category) for ids in {e.ids for e in sentence.expressions})
    (again,) = read_string("".join(render([sentence], format)))
    assert [(e.ids, e.category) for e in again.expressions] == [
        (e.ids, category) for e in sentence.expressions
    ]


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(AWKWARD)),
            st.integers(0, 3),
            st.text('\t\n\r #_-.019"x²', max_size=3),
        ),
        max_size=4,
    )
    | st.text()
)
def test_any_text_is_refused_or_round_trips(edits):
    text = edits if isinstance(edits, str) else AWKWARD
    for at, cut, new in () if isinstance(edits, str) else edits:
        text = text[:at] + new + text[at + cut :]
    try:
        sentences = read_string(text)
    except InputError as error:
        assert re.match(r"text:\d+: ", str(error))
        return
    if not any(error for sentence in sentences for error in tree_errors(sentence)):
        assert read_string("".join(render(sentences))) == sentences
