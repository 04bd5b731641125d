"""Tables and pages as input, and CSV as output."""

import csv
import gzip
import io
import json
import re

import pyarrow
import pyarrow.parquet
import pytest

from joint_parser.corpus.documents.fields import Fields
from joint_parser.corpus.documents.html import visible_text
from joint_parser.errors import InputError
from joint_parser.text.inputs import Passage, Reading, read_items
from tests.support import analysis, read_string, toy_treebank, write

TEXTS = ['She said "no, never".\nThen she left.', "He gave up; we did not.", "Café life is good."]
ROWS = [{"id": f"a{n}", "stars": n, "Text": text} for n, text in enumerate(TEXTS)]
EXPECTED = [Passage(row["Text"], row["id"]) for row in ROWS]


def table(rows=ROWS, **options):
    stream = io.StringIO()
    csv.writer(stream, **options).writerows([list(rows[0]), *(row.values() for row in rows)])
    return stream.getvalue()


def parquet():
    stream = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(ROWS), stream)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def run(content, name="data", format="auto", **fields):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        reading = Reading(format, None, Fields(**fields))
        return list(read_items(str(tmp_path / name), reading, None, None, passages=True))

    return run


SAVED = {
    "a.csv": table(),
    "quoted.csv": table(quoting=csv.QUOTE_ALL),
    "semicolons.csv": "\ufeff" + table(delimiter=";"),
    "declared.csv": "sep=|\r\n" + table(delimiter="|"),
    "titled.csv": "Reviews,,\r\n,,\r\n" + table() + ",,\r\n",
    "unicode.txt": table(delimiter="\t").encode("utf-16"),
    "a.tsv.gz": gzip.compress(table(delimiter="\t").encode()),
    "a.jsonl": "".join(json.dumps(row) + "\n\n" for row in ROWS),
    "a.json": json.dumps(ROWS, indent=2),
    "a.parquet": parquet(),
    "a.parquet.gz": gzip.compress(parquet()),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_is_known_by_its_name_and_by_its_content(read, name):
    assert read(SAVED[name], name) == EXPECTED
    if name != "titled.csv":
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
        ("a.jsonl", '{"text": "a"}\n{"text": }\n{"text": "b"}\n', "a.jsonl:2: no valid JSON"),
        ("a.jsonl", '{"text": "a"}\n{"text": "b', "a.jsonl:2: no valid JSON"),
        ("a.json", '[{"text": "a"},', "no valid JSON"),
        ("a.jsonl", '{"text": ["a"]}', "a.jsonl:1: in row 1, 'text' is of the type list"),
        ("a.jsonl", '{"text": "\\ud800"}', "lone surrogate"),
        ("a.parquet", parquet()[:-20], "cannot be read as Parquet"),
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
    for sign, titles in ((",", ""), (";", "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC\n")):
        saved = titles.replace(" ", sign) + "\n".join(line.replace("\t", sign) for line in lines)
        assert analysis(read(saved, "toy.csv")) == analysis(read_string("\n".join(lines)))


PAGE = """<!DOCTYPE html><html><head><title>Unseen</title><style>p {color: red}</style>
<body><h1>Fish &amp; chips</h1><script>let a = "<p>no</p>"</script><!-- no -->
<p>She <b>look</b>ed
   it up<p hidden>No<p>One<br>line<ul><li>Salt<li style="display: none">No<li> Vinegar </ul>
<table><tr><td>A<td>B</table><pre>x  y</pre>"""
SHOWN = "Fish & chips\n\nShe looked it up\n\nOne\nline\n\nSalt\n\nVinegar\n\nA\n\nB\n\nx  y\n"


def test_a_page_gives_its_visible_text_in_paragraphs(read):
    assert read(PAGE) == read(PAGE, "a.html") == [Passage(SHOWN, None)]
    assert "".join(visible_text(PAGE)) == SHOWN  # a character at a time
    old = '<meta charset="iso-8859-1"><p>Café “noir”</p>'
    assert read(old.encode("cp1252")) == read(old) == [Passage("Café “noir”\n", None)]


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


def test_no_cell_of_the_output_is_a_formula(parse, tmp_path):
    (tmp_path / "in").write_text("=1+1 @SUM(A1) -2 +x a;=b\n")
    options = ["--input-format", "words", "--confidence", "-o", tmp_path / "out.csv"]
    assert parse(tmp_path / "in", *options).status == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").open()))
    assert [row["form"] for row in rows] == ["'=1+1", "'@SUM(A1)", "'-2", "'+x", "a;=b"]
    assert not [cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@"))]
    assert '"a;=b"' in (tmp_path / "out.csv").read_text() and float(rows[0]["tag_confidence"]) > 0
