import csv
import io
import re

import pandas
import pytest

from joint_parser.corpus.word_table import inert
from tests.support import read_string


@pytest.mark.parametrize(
    "cell", ["=1+1", "@SUM(A1)", "+x", "-2+3", "=5", " =A1", "\t=A1", "-1|'c'!A0", "＝A1", '=""']
)
def test_what_a_spreadsheet_would_run_is_guarded(cell):
    assert inert(cell) == f"'{cell}"


@pytest.mark.parametrize("cell", "- + = -5 +1.5 -3% -- ==> =) @ @ann -LRB- a;=b".split())
def test_all_else_stays_as_it_is(cell):
    assert inert(cell) == cell


def test_parquet_has_the_columns_of_csv_and_changes_nothing(parse, tmp_path):
    words, options = "=1+1 - -5 null a;=b".split(), ["--input-format=words", "--confidence"]
    written = parse(*options, "--format=csv", stdin=" ".join(words)).out
    rows = list(csv.DictReader(io.StringIO(written)))
    assert [row["form"] for row in rows] == ["'=1+1", *words[1:]] and '"a;=b"' in written
    assert parse(*options, "-o", tmp_path / "out.parquet", stdin=" ".join(words)).status == 0
    frame = pandas.read_parquet(tmp_path / "out.parquet")
    assert list(frame) == list(rows[0]) and list(frame["form"]) == words
    for name, kind in {"head": int, "tag_confidence": float}.items():
        assert list(frame[name]) == [kind(row[name]) for row in rows]


def test_cupt_is_as_parsemes_validator_wants_it(parse):
    output = parse("--format=cupt", stdin="I don't give up.").out
    assert re.findall("# .*sent_id.*", output) == ["# source_sent_id = . . 1"]
    assert re.search(r"^2-3\t.*\t\*$", output, re.MULTILINE)
    again = parse(stdin=output.replace(". . 1", ". . mine")).out
    assert read_string(again)[0].comment("sent_id") == "mine"


def test_other_peoples_mwe_in_misc_survives_beside_ours(parse):
    notes = {"Give": "MWE=Give_up|MWEPOS=VERB", "up": "_", "now": "MWE=24_horas|MWE=7:OLD"}
    rows = (f"{n}\t{form}" + "\t_" * 7 + f"\t{notes[form]}\n" for n, form in enumerate(notes, 1))
    (parsed,) = read_string(parse(stdin=parse(stdin="".join(rows)).out).out)
    ours = "MWE=1:V.VPC.full|MweCitation=1:give up"
    expected = [f"MWE=Give_up|MWEPOS=VERB|{ours}", "MWE=1", "MWE=24_horas"]
    assert [word.misc for word in parsed.words] == expected
    assert [expression.ids for expression in parsed.expressions] == [(1, 2)]
