"""The service, in a process of its own on loopback."""

import asyncio
import json
import re
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from email import policy
from email.message import MIMEPart
from email.mime.multipart import MIMEMultipart
from urllib.request import urlopen
from xml.etree import ElementTree

import httpx2
import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.expected_conditions import element_to_be_clickable as clickable
from selenium.webdriver.support.expected_conditions import staleness_of
from selenium.webdriver.support.wait import WebDriverWait
from starlette.testclient import TestClient

from joint_parser.server.app import Served, create_app
from joint_parser.server.batching import Batcher, Work
from joint_parser.server.limits import Admission, Limits
from joint_parser.server.udpipe import model_for
from tests.support import COMMAND, analysis, forms, read_string

TEXT = "She looked the word up.  I don't like cafés.\n"
ALL = {"tokenizer": "", "tagger": "", "parser": ""}


@pytest.fixture(scope="module")
def client(parser, toy_model):
    command = [*COMMAND, "serve", "--port=0", "--max-bytes=50000", "-m", "en", "-m", toy_model]
    command += ["--cors", "https://example.org"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            found = next(
                filter(None, (re.search("at (http://.*)", line) for line in server.stderr))
            )
            with httpx2.Client(base_url=found[1], trust_env=False, timeout=120) as own:
                yield own
        finally:
            server.terminate()


def process(client, data, **parameters):
    reply = client.post("/process", data={"data": data, **parameters})
    assert reply.status_code == 200, reply.text
    return reply.json()["result"]


def test_it_serves_the_named_models_on_loopback(client):
    assert client.base_url.host == "127.0.0.1" and client.get("/health").json() == {"status": "ok"}
    steps = ["tokenizer", "tagger", "parser"]
    expected = {"models": {"en": steps, "toy-model": steps}, "default_model": "en"}
    assert client.get("/models").json() == expected
    refused = client.post("/process", data={"data": "Hi", "model": "en-fast"})
    assert (refused.status_code, refused.text) == (
        400,
        "no model 'en-fast'; this server has en, toy-model\n",
    )
    assert {"/process", "/parse"} <= client.get("/openapi.json").json()["paths"].keys()
    assert "https://" not in client.get("/docs").text


def test_every_kind_of_request_gives_the_commands_analysis(client, parse):
    fields, message = {"data": TEXT, **ALL}, MIMEMultipart("form-data", policy=policy.HTTP)
    for name, value in fields.items():  # as UDPipe's client sends them
        part = MIMEPart(policy.HTTP)
        part.set_content(value.encode(), "text", "plain", cte="8bit", params={"charset": "utf-8"})
        part.add_header("Content-Disposition", "form-data", name=name)
        message.attach(part)
    body = message.as_bytes().partition(b"\r\n\r\n")[2]
    replies = [
        client.get("/process", params=fields),
        client.post("/process", data=fields),
        client.post("/process", data=ALL, files={"data": ("a.txt", TEXT.encode())}),
    ]
    assert [reply.json()["result"] for reply in replies] == [parse(stdin=TEXT).out] * 3
    sent = client.post(
        "/process", content=body, headers={"Content-Type": message["Content-Type"]}
    ).json()
    assert analysis(read_string(sent["result"])) == analysis(read_string(parse(stdin=TEXT).out))
    assert sent["model"] == "en" and "EWT" in sent["acknowledgements"][0]
    lines = parse("--format", "jsonl", stdin=TEXT).out.splitlines()
    records = list(map(json.loads, lines))
    assert client.post("/parse", json={"texts": [TEXT, "", TEXT]}).json() == [records, [], records]


def test_a_step_that_is_not_asked_for_leaves_its_columns(client):
    given = "1\tShe\tl\tX\tx\tA=b\t0\troot\t_\tOwn=1\n2\tleft\tl\tX\tx\t_\t1\tdep\t_\t_\n\n"
    found = [
        read_string(process(client, given, **steps))[0].words[0]
        for steps in (
            {},
            {"tagger": ""},
            {"parser": "", "tagger": "none"},
            {"tagger": "", "parser": ""},
        )
    ]
    assert [(w.lemma, w.upos, w.head, w.misc) for w in found] == [
        ("l", "X", 0, "Own=1"),
        ("she", "PRON", 0, "Own=1"),
        ("l", "X", 2, "Own=1"),
        ("she", "PRON", 2, "Own=1"),
    ]


def test_the_formats_and_the_tokenizers_options(client):
    assert (
        process(client, "New\xa0York won\nYes", input="horizontal", output="vertical")
        == "New York\nwon\n\nYes\n\n"
    )
    assert (
        process(client, "New York\nwon\n\nYes", input="vertical", output="horizontal")
        == "New\xa0York won\nYes\n"
    )
    assert process(client, TEXT, output="plaintext", **ALL) == TEXT
    (one,) = read_string(process(client, TEXT, tokenizer="presegmented;ranges;normalized_spaces"))
    assert [token.misc for token in one.tokens[4:8]] == [
        "SpaceAfter=No|TokenRange=20:22",
        *(f"TokenRange={place}" for place in ("22:23", "25:26", "27:32")),
    ]
    assert forms([one])[0][7:9] == ["do", "n't"] and one.words[0].upos is None


@pytest.mark.parametrize(
    ("route", "body", "status", "message"),
    [
        ("/process", b"tagger=", 400, "data is missing"),
        ("/process", b"data=1%09a%09b&tagger=", 400, "data:1: expected"),
        ("/process", b"data=a&tokenizer=best", 400, "no tokenizer option 'best'"),
        ("/process", b"data=a&output=xml", 400, "no output format"),
        ("/process", b"data=caf%E9&tokenizer=", 400, "not in UTF-8"),
        ("/parse", b'{"text": "a"}', 400, "texts: Field required"),
        ("/parse", b'{"texts": ["\\ud800"]}', 400, ""),
        ("/process", b"data=" + b"a" * 50_000, 413, "over 50,000 bytes"),
        ("/process", [b"a" * 30_000] * 2, 413, "over 50,000 bytes"),  # of no stated length
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_gets_plain_text(client, route, body, status, message):
    kind = "application/json" if route == "/parse" else "application/x-www-form-urlencoded"
    content = iter(body) if isinstance(body, list) else body
    reply = client.post(route, content=content, headers={"Content-Type": kind})
    assert reply.status_code == status and message in reply.text
    assert reply.headers["content-type"].startswith("text/plain")


def test_concurrent_requests_get_their_own_answers(client, parser):
    texts = [f"She gave up {number} plans." for number in range(40)]
    with ThreadPoolExecutor(16) as pool:
        results = list(pool.map(lambda text: process(client, text, **ALL), texts))
    assert results == list(map(str, parser.pipe(texts)))


def test_the_page_draws_what_a_visitor_types(client, browser):
    browser.get(str(client.base_url))
    typed = "She looked the word up. </textarea><img src=x>"
    browser.find_element(By.NAME, "text").send_keys(typed)
    browser.find_element(By.TAG_NAME, "button").click()
    WebDriverWait(browser, 60).until(lambda _: browser.find_elements(By.TAG_NAME, "svg"))
    assert "compound:prt" in browser.find_element(By.TAG_NAME, "svg").get_attribute("textContent")
    assert browser.find_element(By.TAG_NAME, "td").text == "looked ... up"
    assert browser.find_element(By.NAME, "text").get_attribute("value") == typed
    loaded = browser.execute_script(
        "return performance.getEntriesByType('resource').map(e => e.name)"
    )
    assert not browser.find_elements(By.TAG_NAME, "img") and set(loaded) <= {
        f"{client.base_url}/favicon.ico"
    }


def submit(browser, text):
    field = browser.find_element(By.NAME, "text")
    browser.execute_script("arguments[0].value = arguments[1]", field, text)
    browser.find_element(By.TAG_NAME, "button").click()
    WebDriverWait(browser, 60).until(staleness_of(field))
    return [own.text for own in browser.find_elements(By.CSS_SELECTOR, "[role=alert]")]


def test_the_page_explains_its_labels_and_offers_its_result(client, browser):
    browser.get(str(client.base_url))
    assert "en: " in browser.find_element(By.CLASS_NAME, "note").text
    assert submit(browser, "She gave up.") == []
    cells = [own.text for own in browser.find_elements(By.TAG_NAME, "td")[:3]]
    assert cells[1] == "give up" and cells[2].startswith("verb and particle")
    for selector, meaning in {".tag": "PRON: pronoun", ".band": "cited as give up"}.items():
        browser.find_element(By.CSS_SELECTOR, selector).click()
        assert meaning in browser.find_element(By.ID, "help").text
    browser.find_element(By.TAG_NAME, "summary").click()
    assert "gave give VERB root" in browser.find_element(By.CSS_SELECTOR, "details table").text
    links = browser.find_elements(By.CSS_SELECTOR, "a[download]")
    conllu, picture = (urlopen(own.get_attribute("href")).read().decode() for own in links)
    assert "\tgave\tgive\tVERB\t" in conllu and ElementTree.fromstring(picture).tag.endswith("svg")


def test_the_page_keeps_the_text_and_names_what_is_wrong_with_it(client, browser):
    browser.get(str(client.base_url))
    cases = {" \n": "no text", "a " * 3500: "has 7,000 characters", "\nGo\ton.\n" * 624: ""}
    for text, message in cases.items():
        alerts = submit(browser, text)
        assert message in "".join(alerts) and bool(alerts) == bool(message)
        assert browser.find_element(By.NAME, "text").get_attribute("value") == text


def test_a_long_tree_can_be_fitted_and_hebrew_starts_at_the_right(client, browser):
    browser.get(str(client.base_url))
    submit(
        browser,
        "The cat " + "that the dog saw in the garden " * 4 + "slept.",
    )
    picture, width = browser.find_element(By.TAG_NAME, "svg"), browser.get_window_size()["width"]
    assert picture.size["width"] > width
    browser.find_element(By.CSS_SELECTOR, ".fit input").click()
    assert picture.size["width"] < width
    submit(browser, "אני אוהב את Google Chrome.")
    first, *_, last = browser.find_elements(By.CSS_SELECTOR, ".word")
    assert first.location["x"] > last.location["x"]


def test_try_it_out_works_with_its_own_examples(client, browser):
    for place in ("process_process_get", "process_process_post", "parse_parse_post"):
        browser.get("about:blank")
        browser.get(f"{client.base_url}/docs#/default/{place}")
        for selector in (".try-out__btn", ".execute"):
            WebDriverWait(browser, 60).until(clickable((By.CSS_SELECTOR, selector))).click()
        status = By.CSS_SELECTOR, ".live-responses-table tbody .response-col_status"
        assert WebDriverWait(browser, 60).until(clickable(status)).text == "200", place


class Held:
    """A parser that waits to be let go, and notes the size of each batch."""

    def __init__(self, parser):
        self.segment, self.batches = parser.segment, []
        self.entered, self.released = threading.Event(), threading.Event()

    def language_notice(self, sentences):
        return None

    def annotate(self, sentences):
        self.batches.append(len(own := list(sentences)))
        self.entered.set()
        assert self.released.wait(60)
        return own


def test_waiting_requests_share_a_batch_and_pass_a_long_one(parser):
    held, batcher, order = Held(parser), Batcher(1), []
    futures = [batcher.submit(Work(held, parser.segment("She left. " * 1000), str))]
    assert held.entered.wait(60)
    futures += [batcher.submit(Work(held, parser.segment("He came."), str)) for _ in range(5)]
    for number, future in enumerate(futures):
        future.add_done_callback(lambda _, number=number: order.append(number))
    held.released.set()
    assert [len(future.result(60)) for future in futures] == [1000] + [1] * 5
    batcher.stop()
    assert order == [1, 2, 3, 4, 5, 0] and held.batches[1] == held.batches[0] + 5


def test_a_full_queue_answers_503_and_stays_healthy(parser):
    held = Held(parser)
    app = create_app({"en": Served(lambda _: held, [], "en", [])}, Limits(requests=1), 1)
    with TestClient(app) as own, ThreadPoolExecutor() as pool:
        first = pool.submit(process, own, "Hi.", **ALL)
        assert held.entered.wait(60)
        refused, health = own.post("/parse", json={"texts": []}), own.get("/health")
        held.released.set()
        assert (refused.status_code, refused.headers["retry-after"], health.status_code) == (
            503,
            "1",
            200,
        )
        assert first.result(60) == process(own, "Hi.", **ALL)


def test_a_model_goes_by_its_start_or_its_language(client):
    for name in ("english", "eng", "English-EWT-ud-2.15-241121", "en_ewt"):
        assert client.post("/process", data={"data": "", "model": name}).json()["model"] == "en"
    served = {"multi": ["de", "en", "nb"], "en-large": ["en"], "my-latin": ["la"]}
    wanted = {"english": ("en-large", "en"), "german-gsd": ("multi", "de"), "ger": ("multi", "de")}
    wanted |= {"norwegian-bokmaal": ("multi", "nb"), "latin": ("my-latin", "la")}
    wanted |= {"my": ("my-latin", None), "czech": None, "en-fast": None}
    assert {name: model_for(name, served) for name in wanted} == wanted


def test_the_notice_of_another_language_reaches_each_client(client):
    text = "Ayer fuimos al mercado para comprar frutas, pero estaba cerrado por la tarde."
    notice = "does not seem to be in the model's language"
    assert notice in client.post("/process", data={"data": text, **ALL}).json()["notice"]
    assert notice in client.post("/parse", json={"texts": [text]}).headers["Joint-Parser-Notice"]
    assert "does not seem" in client.post("/", data={"text": text}).text
    assert "notice" not in client.post("/process", data={"data": TEXT, **ALL}).json()
    refused = client.post("/parse", json={"texts": [text], "language": "es", "model": "en"})
    assert refused.status_code == 400 and "is for en, not es" in refused.text


def test_only_the_named_origins_may_read_an_answer(client):
    for origin, allowed in (("https://example.org",) * 2, ("https://example.com", None)):
        reply = client.get("/models", headers={"Origin": origin})
        assert reply.headers.get("access-control-allow-origin") == allowed


@pytest.mark.parametrize(("stall", "status"), [(0.01, 408), (60, 503)])
def test_a_stalled_upload_times_out_and_a_shutdown_gives_503(stall, status):
    async def request():
        sent, scope = (
            asyncio.Queue(),
            {"type": "http", "path": "/", "query_string": b"", "headers": []},
        )
        admit = Admission(None, Limits(stall=stall))
        task = asyncio.create_task(admit(scope, asyncio.Queue().get, sent.put))
        await asyncio.wait([task], timeout=0.3)
        task.cancel()  # as uvicorn does when its patience ends
        return await asyncio.wait_for(sent.get(), 5)

    assert asyncio.run(request())["status"] == status
