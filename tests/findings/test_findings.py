"""The trees are model-labelled, so that no case depends on a model's parse."""

import csv
import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import dice
from scipy.stats import chi2_contingency
from selenium.webdriver.common.by import By

from joint_parser import JointParserError, collocations, count_expressions, find
from joint_parser.findings.collocations import association
from tests.support import sentence, write

LEMMAS = {"spilled": "spill", "beans": "bean", "made": "make", "gave": "give", "Gave": "give"}
TEXTS = {
    "a.txt": "She gave up. They took it for granted. He made a bold decision.\n\nWe give up too.",
    "deep/b c.txt": "The café gave up. Nobody takes clean water for granted. We made a decision.",
}


def tree(spec, *expressions, doc="one", citation=None):
    made = sentence(spec, *expressions)
    for word in made.words:
        word.lemma = LEMMAS.get(word.form, word.form)
    made.comments = [f"# newdoc id = {doc}"]
    made.citations = {ids: citation for ids, _ in expressions if citation}
    return made


@pytest.fixture
def parsed(tmp_path):
    beans = "the/DET/2/det beans/NOUN/4/nsubj:pass were/AUX/4/aux spilled/VERB/0/root"
    spilled = "cooks/NOUN/2/nsubj spilled/VERB/0/root the/DET/4/det beans/NOUN/2/obj"
    sentences = [
        tree(beans, ((1, 2, 4), "V.VID"), citation="spill the beans"),
        tree(spilled),
        tree("Gave/VERB/0/root up/ADP/1/compound:prt", ((1, 2), "V.VPC.full")),
        tree(spilled, ((2, 3, 4), "V.VID"), doc="two", citation="Spill the beans"),
        tree(spilled, ((2, 3, 4), "V.LVC.full"), doc="two", citation="spill the beans"),
        tree("=1+1/NOUN/2/compound <b>é/NOUN/0/root", ((1, 2), "N"), doc="two"),
    ]
    return write(tmp_path / "parsed.conllu", sentences)


@pytest.fixture
def texts(tmp_path):
    for name, text in TEXTS.items():
        (path := tmp_path / "texts" / name).parent.mkdir(exist_ok=True, parents=True)
        path.write_text(text, "utf-8")
    return tmp_path / "texts"


def test_an_expression_has_one_row_whatever_its_case_order_and_category(parsed):
    table = pd.DataFrame(count_expressions(parsed))
    assert table[["citation", "category", "count", "documents"]].values.tolist() == [
        ["spill the beans", "V.VID", 3, 2],
        ["=1+1 <b>é", "N", 1, 1],
        ["give up", "V.VPC.full", 1, 1],
    ]
    assert table.per_million[0] == 1e6 * 3 / 20 and table.example[0] == "the beans were spilled"
    assert len(count_expressions(parsed, categories="V")) == 2
    assert len(count_expressions(parsed, min_count=2)) == 1


def test_a_concordance_has_every_order_and_says_which_use_is_literal(parsed):
    rows = [(r["left"], r["match"], r["category"]) for r in find("to spill the beans", parsed)]
    assert rows == [
        ("", "the beans were spilled", "V.VID"),
        ("cooks", "spilled the beans", ""),
        ("cooks", "spilled the beans", "V.VID"),
        ("cooks", "spilled the beans", "V.LVC.full"),
    ]
    assert [r["right"] for r in find("bean", parsed)] == ["were spilled", "", "", ""]
    with pytest.raises(JointParserError, match="besides its slots"):
        find("sb sth", parsed)


def test_a_tag_stands_for_a_word(parser):
    documents = list(parser.pipe(TEXTS.values()))
    (row,) = find("make a ADJ decision", documents)
    assert (row["doc_id"], row["match"]) == ("1", "made a bold decision")
    assert (row["category"], row["right"]) == ("V.LVC.full", ".")


@given(st.lists(st.integers(1, 300), min_size=4, max_size=4))
def test_the_measures_are_scipys(cells):
    both, head, dependent, neither = cells
    counts = np.array([[both], [both + head], [both + dependent], [sum(cells)]], float)
    log_dice, likelihood = association(*counts)
    arcs = np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], cells, 0).astype(bool)
    assert log_dice[0] == pytest.approx(14 + np.log2(1 - dice(*arcs.T)))
    table = [[both, head], [dependent, neither]]
    expected = chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert likelihood[0] == pytest.approx(expected.statistic, abs=1e-8)


def test_collocations_of_a_corpus_and_of_a_lemma(parsed):
    def pairs(**options):
        names = ("lemma", "relation", "collocate", "count", "role")
        return [tuple(map(row.get, names)) for row in collocations(parsed, **options)]

    assert pairs() == [
        ("spill", "nsubj", "cooks", 3, "dependent"),
        ("spill", "obj", "bean", 3, "dependent"),
    ]
    assert pairs(lemma="Bean", relation="nsubj", min_count=1) == [
        ("bean", "nsubj:pass", "spill", 1, "head")
    ]
    assert collocations(parsed, relation="det")[0]["log_dice"] == 14


@pytest.mark.parametrize("format", ["text", "csv", "xlsx"])
def test_the_collocations_work_as_a_lexicon(cli, parsed, tmp_path, format):
    listed = tmp_path / f"pairs.{format}"
    assert cli("collocations", parsed, "--relation", "obj", "-o", listed).status == 0
    rows = count_expressions(parsed, lexicon=listed)
    assert (rows[0]["citation"], rows[0]["count"]) == ("spill beans", 4)


@pytest.mark.parametrize(
    "command", [["expressions"], ["find", "take sth for granted"], ["collocations"]]
)
def test_raw_text_and_its_parsed_file_give_the_same_rows(cli, texts, tmp_path, command):
    assert cli("parse", texts, "-o", tmp_path / "all.conllu").status == 0
    raw, given = (
        cli(*command, own, "--format", "jsonl") for own in (texts, tmp_path / "all.conllu")
    )
    rows = list(map(json.loads, raw.out.splitlines()))
    assert raw.status == given.status == 0 and rows and raw.out == given.out
    if command[0] == "find":
        assert [row["sent_id"] for row in rows] == ["a.txt-2", "deep%2Fb%20c.txt-2"]


def test_a_file_that_cannot_be_read_costs_only_itself(cli, texts):
    (texts / "broken.conllu").write_text("1\ta\t_\n")
    result = cli("expressions", texts)
    assert result.status == 2 and "broken.conllu" in result.err and "give up\t" in result.stdout


def test_users_text_stays_text_in_spreadsheets(cli, parsed, tmp_path):
    rows = list(csv.reader(io.StringIO(cli("expressions", parsed, "--format", "csv").out)))
    assert rows[2][0] == "'=1+1 <b>é"
    assert cli("expressions", parsed, "-o", tmp_path / "list.xlsx").status == 0
    cells = openpyxl.load_workbook(tmp_path / "list.xlsx").active[3]
    assert [(own.value, own.data_type) for own in cells[:3:2]] == [("=1+1 <b>é", "s"), (1, "n")]


def test_the_page_sorts_explains_and_marks(cli, parsed, tmp_path, browser):
    assert cli("expressions", parsed, "-o", page := tmp_path / "list.html").status == 0
    browser.get(page.as_uri())

    def texts(selector):
        return [own.text for own in browser.find_elements(By.CSS_SELECTOR, selector)]

    assert texts(".bars > bdi")[0] == "spill the beans" and not texts("td b")
    assert texts("tbody tr:first-child .uses > ul mark") == ["the beans", "spilled"]
    for expected in (["=1+1 <b>é", "give up"], ["spill the beans", "give up"]):
        browser.find_element(By.CSS_SELECTOR, "th button").click()
        assert texts("td.citation")[:2] == expected
    browser.find_element(By.CSS_SELECTOR, "td.category bdi").click()
    assert texts("#help") == ["V.VID: verbal idiom"]
