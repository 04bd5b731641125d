"""Tables as input."""

import csv
import gzip
import io
import json
import re

import pandas
import pyarrow
import pyarrow.parquet
import pytest

from joint_parser.documents.inputs import Passage
from joint_parser.errors import InputError
from tests.support import analysis, read_string, toy_treebank, write

TEXTS = ['She said "no, never".\nThen she left.', "He gave up; we did not.", "Café life is good."]
ROWS = [{"id": f"a{n}", "stars": n, "Text": text} for n, text in enumerate(TEXTS)]
EXPECTED = [Passage(row["Text"], row["id"]) for row in ROWS]


def table(rows=ROWS, **options):
    stream = io.StringIO()
    csv.writer(stream, **options).writerows([list(rows[0]), *(row.values() for row in rows)])
    return stream.getvalue()


def parquet(rows=None):
    stream = io.BytesIO()
    pyarrow.parquet.write_table(rows or pyarrow.Table.from_pylist(ROWS), stream)
    return stream.getvalue()


SAVED = {
    "a.csv": table(),
    "quoted.csv": table(quoting=csv.QUOTE_ALL),
    "semicolons.csv": "\ufeff" + table(delimiter=";"),
    "declared.csv": "sep=|\r\n" + table(delimiter="|"),
    "titled.csv": "Reviews,,\r\n,,\r\n" + table() + ",,\r\n",
    "unicode.tsv": table(delimiter="\t").encode("utf-16"),
    "a.tsv.gz": gzip.compress(table(delimiter="\t").encode()),
    "a.jsonl": "".join(json.dumps(row) + "\n\n" for row in ROWS),
    "a.json": json.dumps(ROWS, indent=2),
    "a.parquet": parquet(),
    "a.parquet.gz": gzip.compress(parquet()),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_is_known_by_its_name_and_by_its_content(read, name):
    assert read(SAVED[name], name) == EXPECTED
    assert read(SAVED[name]) == EXPECTED


@pytest.mark.parametrize("name", ["a.csv", "a.jsonl"])
def test_rows_and_cells_may_be_longer_than_a_block(read, name):
    rows = [{"text": 'A "word",\n' * size} for size in [1] * 9000 + [30_000, 2]]
    content = table(rows) if name == "a.csv" else "\n".join(map(json.dumps, rows))
    assert read(content, name) == [Passage(row["text"], str(n)) for n, row in enumerate(rows, 1)]


def test_the_text_field_is_named_or_the_only_one_with_prose(read):
    one = "key,review,town\n7,The soup was cold.,New York\n8,We liked it a lot.,Oslo\n"
    assert read(one, "a.csv", id="KEY")[1] == Passage("We liked it a lot.", "8")
    noted = "# Exported on Monday\n" + one.replace(",", "\t")
    assert read(noted, "a.tsv", id="key") == read(one, "a.csv", id="key")
    two = "question,answer\nWhere did she go?,She went home early.\n"
    with pytest.raises(InputError, match="--text-field.*'question', 'answer'"):
        read(two, "a.csv")
    assert read(two, text="answer") == [Passage("She went home early.", "1")]
    with pytest.raises(InputError, match="'body' is none of the fields: 'question', 'answer'"):
        read(two, "a.csv", text="body")
    assert read('{"post": {"body": "Hi."}, "n": 1}', text="post.body") == [Passage("Hi.", "1")]


def test_no_row_is_lost_to_a_missing_header_or_a_stray_quote(read, caplog):
    texts = ['"Stop, he said to us.', '"No," she said at once.', 'It is five feet 2"']
    rows = "".join(f"{n}\t{text}\n" for n, text in enumerate(texts, 1))
    expected = [Passage(text, str(n)) for n, text in enumerate(texts, 1)]
    assert read(f"id\ttext\n{rows}", "a.tsv") == read(rows, "a.tsv") == expected
    assert read("id,text\n1,\n2,Yes\n", "a.csv") == [Passage("Yes", "2")]
    assert "1 of its rows have no text" in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "id,text\n1,Yes\n2,No, never\n", "a.csv:3: the row has 3 cells"),
        ("a.csv", 'id,text\n1,Yes\n2,"No\n3,Maybe\n', "a.csv:3: a quote opens"),
        ("a.csv", 'id,text\n1,Yes\n2,"No\n3,"Maybe, so"\n', "a.csv:3: "),
        ("a.csv", "id,text\n1,Yes\nand so it went on\n2,No\n", "a.csv:3: the row has 1 cells"),
        ("a.csv", "review\nA fine room;bad food\nCheap;we liked it\n", "may be a header under a"),
        ("a.jsonl", '{"text": "a"}\n{"text": }\n{"text": "b"}\n', "a.jsonl:2: no valid JSON"),
        ("a.jsonl", '{"text": "a"}\n{"text": "b', "a.jsonl:2: no valid JSON"),
        ("a.json", '[{"text": "a"},', "no valid JSON"),
        ("a.jsonl", '{"text": ["a"]}', "a.jsonl:1: in row 1, 'text' is of the type list"),
        ("a.jsonl", '{"text": "\\ud800"}', "lone surrogate"),
        ("a.parquet", parquet()[:-20], "cannot be read as parquet"),
    ],
    ids=lambda value: value if len(value) < 10 else "",
)
def test_a_broken_table_is_named_with_its_line(read, name, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content, name)


@pytest.mark.parametrize(
    "text",
    [
        "Well, yes.\nOh, no.\nSo, what?\nFine, then.\nGood, good.\n",
        "Dear Ann,\nthank you,\nall the best,\nyours,\nBob,\n",
        "{Braces} open this, and <p> is a tag.",
        "[1] A note, and no array.",
    ],
)
def test_prose_stays_prose(read, text):
    assert read(text) == [Passage(text, None)]


def test_any_file_can_be_read_as_prose_and_a_treebank_stays_one(read, tmp_path):
    assert read(table(), "a.csv", "text") == [Passage(table(), None)]
    lines = write(tmp_path / "toy", toy_treebank()[:3]).read_text().splitlines()
    assert len(read("\n".join(lines), "toy.txt")) == 3
    for sign, titles in ((",", ""), (";", "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC\n")):
        saved = titles.replace(" ", sign) + "\n".join(line.replace("\t", sign) for line in lines)
        assert analysis(read(saved, "toy.csv")) == analysis(read_string("\n".join(lines)))


def test_a_rows_id_reaches_every_format(parse, parser):
    parsed = read_string(parse(stdin=table()).out)
    assert [s.comment("newdoc id") for s in parsed] == ["a0", None, "a1", "a2"]
    alone = [sentence for text in TEXTS for sentence in parser(text)]
    lines = parse("--format", "jsonl", stdin=table()).out.splitlines()
    assert [json.loads(line)["doc_id"] for line in lines] == ["a0", "a0", "a1", "a2"]
    words = list(csv.DictReader(io.StringIO(parse("--format", "csv", stdin=table()).out)))
    texts = {row["id"]: row["Text"] for row in ROWS}
    assert [(texts[w["doc_id"]][int(w["start"]) : int(w["end"])], w["head"]) for w in words] == [
        (word.form, str(word.head)) for sentence in alone for word in sentence.words
    ]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("id,type,message\n1,text,See you soon.\n2,photo,It is my cat.\n", None),
        ("Chat\n\nid;type;message\n1;text;See you soon.\n2;photo;It is my cat.\n", None),
        (",review\n0,See you soon.\n1,It is my cat.\n", None),
        ("Sent,Monday,\n,,\nwho,n,note\nAl,1,See you soon.\nBo,2,It is my cat.\n", None),
        ("id, text\n1, See you soon.\n", ["See you soon."]),
        ("message\nSee you soon.\ntext\n", ["See you soon.", "text"]),
        ("My notes\n\nTEXT\nSee you soon.\nIt is my cat.\n", None),
        ("1,See you soon.\n2,It is my cat.\n", None),
    ],
)
def test_the_header_is_the_first_row_of_the_full_width(texts, caplog, content, expected):
    assert texts(content, "a.csv") == (expected or ["See you soon.", "It is my cat."])
    assert "--no-header" in caplog.text


@pytest.mark.parametrize("header", ["", "review\n", "text\n"])
@pytest.mark.parametrize(
    "rows",
    [
        ["Great hotel", "She gave up."],
        ["Fine room; bad food", "We came late; nobody minded"],
        ["Fine room, bad food", "We came late, and nobody minded", "Never again"],
        ["It cost 1,000 euros", "Never again", "A\ttab"],
    ],
)
def test_a_file_of_one_column_loses_nothing(texts, header, rows):
    assert texts(header + "\n".join(rows), "a.csv") == rows


def test_the_notice_shows_the_header_and_the_option_says_that_there_is_none(parse, tmp_path):
    (path := tmp_path / "a.csv").write_text("Excellent\nShe gave up.\n")
    assert "line 1, 'Excellent', is the header; if there is none, give --no-h" in parse(path).err
    result = parse(path, "--no-header")
    assert [s.text for s in read_string(result.out)] == ["Excellent", "She gave up."]
    assert "is the header" not in result.err + parse(path, "--text-field=excellent").err


@pytest.mark.parametrize("separator", ",;\t")
def test_a_cell_may_hold_speech_over_two_paragraphs(texts, separator):
    rows = [
        {"id": 1, "text": '"I went home.\n\n"Then I slept," she said.'},
        {"id": 2, "text": "Hi"},
    ]
    assert texts(table(rows, delimiter=separator), "a.csv") == [row["text"] for row in rows]


@pytest.mark.parametrize("name", ["a.txt", "a.MD", "a.txt.gz"])
@pytest.mark.parametrize(
    "text",
    [
        "Ann\tHello\nBob\tHow are you today?\nAnn\tI am fine, thanks.\nBob\tGood.\nAnn\tBye.\n",
        '<p align="center">A title</p>\n\nPut a <script> tag in. Then go on.',
        "<!DOCTYPE html> opens a page.",
        '{"a": 1} is an object.',
        "1\tapples\n2\tpears\n",
        table(),
    ],
    ids=range(6),
)
def test_the_name_of_a_text_means_text(texts, name, text):
    assert texts(text, name) == [text]


def test_a_table_that_is_read_as_prose_gets_a_notice(read, caplog):
    assert read(table(delimiter="\t"), "a.txt", text="text") == EXPECTED
    assert "read as prose" not in caplog.text
    assert len(read(table(delimiter="\t"), "a.txt")) == 1 and "--input-format csv" in caplog.text


FRAME = pandas.DataFrame({"stars": [1, 2, 3, 4], "review": [TEXTS[0], None, *TEXTS[1:]]})


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
@pytest.mark.parametrize("name", ["review", "text"])
def test_json_as_pandas_writes_it(texts, orient, name):
    frame = FRAME.rename(columns={"review": name})
    assert texts(frame.to_json(orient=orient), "a.json") == TEXTS
    assert texts(frame.set_axis(list("abcd")).to_json(), "a.json") == TEXTS


def test_the_rows_inside_one_object_are_read_or_the_shape_is_named(read, texts):
    chat = {"name": "The chat of our family", "id": 9, "messages": ROWS}
    assert read(json.dumps(chat), "a.json") == read(json.dumps({"all": [chat]})) == EXPECTED
    assert texts(json.dumps(chat), "a.json", text="name") == [chat["name"]]
    terse = json.dumps(chat | {"messages": [{"body": "Hi"}, {"body": "Bye"}]})
    with pytest.raises(InputError, match="one object.*'messages.body'.*--text-field"):
        read(terse)
    assert texts(terse, text="body") == texts(terse, text="messages.body") == ["Hi", "Bye"]
    posts = (json.dumps({"post": text, "tags": [{"text": "fun"}]}) for text in TEXTS)
    assert texts("\n".join(posts)) == TEXTS


def test_nan_is_a_missing_text(read, parser, caplog):
    assert read('{"text": NaN}\n{"text": null}\n{"text": "Hi."}\n') == [Passage("Hi.", "3")]
    assert "2 of its rows have no text" in caplog.text
    with pytest.raises(InputError, match="^text 2: .*not nan"):
        list(parser.pipe(["Hi.", float("nan")]))


def test_parquet_converts_only_what_it_needs(read):
    never = pyarrow.array([2**31 - 1] * 3, pyarrow.date32())
    dated = parquet(pyarrow.Table.from_pylist(ROWS).append_column("until", never))
    assert read(dated) == EXPECTED and len(read(dated, id="until")) == 3


@pytest.mark.parametrize(
    ("name", "start", "unit", "end"),
    [
        ("a.csv", 'id,text\n1,"', "word, ", '"\n'),
        ("a.csv", 'id,text\n1,"', "a word\n", '"\n'),
        ("a.tsv", 'id\ttext\n1\t"', "a word\n", '"\n'),
        ("a.jsonl", '{"text": "', "word, ", '"}\n'),
    ],
)
def test_a_cell_past_the_limit_is_refused_for_that(read, name, start, unit, end):
    with pytest.raises(InputError, match=r"a\.\w+:\d: .*over 10,000,000 characters.*limit"):
        read(start + unit * (11_000_000 // len(unit)) + end, name)
