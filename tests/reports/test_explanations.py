from selenium.webdriver.common.by import By

from joint_parser import evaluate
from joint_parser.reports.explanations import MEASURES
from joint_parser.scoring import evaluation
from tests.support import sentence, write

SPEC = "hot/ADJ/2/amod dogs/NOUN/3/nsubj gave/VERB/0/root up/ADP/3/compound:prt"


def test_every_measure_is_explained():
    assert set(evaluation.MEASURES) <= set(MEASURES)


def test_the_page_marks_a_wrong_category_the_best_system_and_a_frail_score(tmp_path, browser):
    analyses = {
        "gold": [((1, 2), "N"), ((3, 4), "VPC")],
        "same": [((1, 2), "N"), ((3, 4), "VPC")],
        "other": [((3, 4), "VID")],
    }
    gold, *systems = (
        write(tmp_path / f"{name}.cupt", [sentence(SPEC, *own)], "cupt")
        for name, own in analyses.items()
    )
    (page := tmp_path / "page.html").write_text(evaluate(gold, predicted=systems).render("html"))
    browser.get(page.as_uri())

    def found(selector):
        return browser.find_elements(By.CSS_SELECTOR, selector)

    assert {own.text for own in found(".best")} >= {"100.00 (2 gold items)"}
    assert all("same" in own.find_element(By.XPATH, "..").text for own in found(".best"))
    assert len(found(".band.wrong")) == 3
    _, ours, theirs = (own.get_attribute("fill") for own in found(".band rect"))
    assert ours == theirs
    next(own for own in found("th bdi") if own.text == "LAS").click()
    assert "right head and relation" in found("#help")[0].text
