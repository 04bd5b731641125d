"""The pages as headless Chromium lays them out."""

import itertools

import pytest
from selenium import webdriver

from tests.support import sentence, toy_treebank, write

PERSIAN = sentence(
    "او/PRON/3/nsubj حرف/NOUN/3/compound:lvc زد/VERB/0/root ./PUNCT/3/punct", ((2, 3), "LVC")
)
ODD = '<script>alert(1)<\\script>/<img>/0/root =1+1/"><b>/1/&amp;'
BOXES = """return [...document.querySelectorAll(arguments[0])].map(
    node => node.getBoundingClientRect()).map(box => [box.left, box.top, box.right, box.bottom])"""


@pytest.fixture
def show(cli, browser, tmp_path):
    def open_page(sentences, *options):
        file = write(tmp_path / "shown.cupt", sentences, "cupt")
        assert cli("show", file, *options, "-o", tmp_path / "page.html").status == 0
        browser.get((tmp_path / "page.html").as_uri())

    return open_page


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)"
    return browser.execute_script(script, selector)


def test_no_two_texts_overlap_and_a_long_sentence_scrolls(show, browser):
    wide = sentence(
        "東京特許許可局/PROPN/2/nsubj:outer i/X/0/root WWWWWWWW/X/2/compound:prt",
        ((2,), "V.VPC.full"),
    )
    long = sentence(" ".join(f"w/X/{i}/{'nmod:unmarked' if i else 'root'}" for i in range(120)))
    show([*toy_treebank()[:4], wide, long, PERSIAN])
    boxes = browser.execute_script(BOXES, "svg text")
    for a, b in itertools.combinations([box for box in boxes if box[2] > box[0]], 2):
        assert min(a[2], b[2]) - max(a[0], b[0]) < 1 or min(a[3], b[3]) - max(a[1], b[1]) < 3
    assert (
        max(box[2] for box in boxes)
        > 5000
        > 1001
        > browser.execute_script("return document.body.scrollWidth")
    )


def test_right_to_left_starts_at_the_right(show, browser):
    show([PERSIAN])
    lefts = [box[0] for box in browser.execute_script(BOXES, ".word")]
    assert lefts == sorted(lefts, reverse=True) and texts(browser, ".word")[0] == "او"


def test_the_trace_steps_through_the_derivation(show, browser):
    show(toy_treebank()[1:2], "--trace")  # She gave up the word.
    back, forward = browser.find_elements("tag name", "button")

    def seen():
        return [texts(browser, f".{kind}:not(.later)") for kind in ("tag", "label", "band")]

    assert seen() == [[], [], []]
    for _ in range(3):
        forward.click()
    assert seen() == [["PRON", "VERB", "ADP"], ["compound:prt"], ["VPC"]]
    assert texts(browser, ".now td")[0].startswith("CHUNK")
    back.click()
    assert seen() == [["PRON", "VERB"], [], []]
    browser.find_element("css selector", "[type=range]").send_keys(webdriver.Keys.END)
    assert not texts(browser, ".later")


def test_odd_words_stay_text_in_a_trace(show, browser):
    show([sentence(ODD, ((1, 2), "<i>"))], "--trace")
    assert texts(browser, ".word") == ["<script>alert(1)<\\script>", "=1+1"]
    assert len(texts(browser, "script")) == 1 and not texts(browser, "img, b, i")


def test_the_report_marks_differences_and_loads_nothing(cli, browser, tmp_path):
    gold, system = ([toy_treebank()[0], sentence(ODD)] for _ in range(2))
    system[0].words[4].head, system[1].words[1].upos = 4, "<i>"
    system[0].set_expressions([])
    files = [
        write(tmp_path / name, side, "cupt") for name, side in (("<b>", gold), ("<i>", system))
    ]
    assert (
        cli("evaluate", files[0], "--predicted", files[1], "--html", tmp_path / "r.html").status
        == 0
    )
    browser.get((tmp_path / "r.html").as_uri())
    assert texts(browser, ".tag.wrong") == ['"><b>', "<i>"]
    assert texts(browser, ".band.wrong") == ["VPC"]
    above, below = browser.execute_script(BOXES, ".arc.wrong")
    assert above[3] < below[1] and len(texts(browser, "circle")) > 4
    assert len(texts(browser, "script")) == 1 and not texts(browser, "img, b, i, [src], [href]")
