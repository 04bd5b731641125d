import io
import re
import shutil

import pytest
import torch
from huggingface_hub import ModelCard, constants
from markdown_it import MarkdownIt
from transformers import BertConfig, BertModel

from joint_parser import JointParserError, Parser
from joint_parser.model.config import Credit
from joint_parser.model.io.base_encoder import BASE_FILES, cached_copy
from joint_parser.model.io.card import card_text
from joint_parser.model.io.download import Access
from joint_parser.model.io.hub import pull
from joint_parser.model.io.saved import BUNDLED, SavedModel
from joint_parser.model.nn.encoder import pretrained_encoder
from joint_parser.training.recipe.load import load_recipe
from joint_parser.training.run_directory import portable
from tests.servers import TOKEN, Repository

TEXT = "She looked the word up. He gave up the name."


@pytest.fixture
def toy(toy_model):
    return Parser.from_pretrained(toy_model)


def files(hub, name, revision=None):
    return hub.repositories[name].at(revision)[1]


def test_push_then_pull_into_an_empty_cache_parses_alike(hub, cli, toy, toy_model, monkeypatch):
    pushed = cli("push", toy_model, "me/toy")
    assert pushed.out.startswith(f"{hub.url}/me/toy/commit/")
    left_out = {path.name for path in toy_model.iterdir()} - files(hub, "me/toy").keys()
    assert left_out == {"checkpoint.safetensors", "training.json"}
    assert hub.parts and len(hub.large) > 1  # in parts, and in one piece
    assert b'from_pretrained("me/toy")' in files(hub, "me/toy")["README.md"]
    monkeypatch.delenv("HF_TOKEN")
    assert cli("parse", "-m", "me/toy", stdin=TEXT).out == str(toy(TEXT))

    hub.requests.clear()
    assert str(Parser.from_pretrained("me/toy", local_files_only=True)(TEXT)) == str(toy(TEXT))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    assert str(Parser.from_pretrained("me/toy")(TEXT)) == str(toy(TEXT))
    assert "not whole in the cache" in cli("parse", "-m", "me/other").err
    assert not hub.requests


def test_revisions_and_files_that_an_earlier_model_left(hub, cli, toy, parser, tmp_path):
    first = toy.push_to_hub("toy").rpartition("/")[2]
    parser.push_to_hub("me/toy", revision="next")
    assert "frozen.safetensors" in files(hub, "me/toy").keys() - files(hub, "me/toy", "next").keys()
    parser.push_to_hub("me/toy")
    old = Parser.from_pretrained("me/toy", revision=first, cache_dir=tmp_path / "own")
    assert str(old(TEXT)) == str(toy(TEXT)) and (tmp_path / "own/models--me--toy").is_dir()
    assert cli("parse", "-m", "me/toy@next", stdin=TEXT).out == str(parser(TEXT))
    assert "has no revision 'v9'" in cli("parse", "-m", "me/toy@v9").err


def test_a_private_model_needs_a_token(hub, cli, parser, monkeypatch):
    monkeypatch.delenv("HF_TOKEN")
    refused = cli("push", BUNDLED / "en", "me/secret", "--private")
    assert refused.status == 2 and "hf auth login" in refused.err and not hub.repositories
    parser.push_to_hub("me/secret", private=True, token=TOKEN)
    with pytest.raises(JointParserError, match="answers 401.*hf auth login"):
        Parser.from_pretrained("me/secret")
    assert str(Parser.from_pretrained("me/secret", token=TOKEN)(TEXT)) == str(parser(TEXT))


def test_a_private_push_never_goes_to_a_public_repository(hub, cli):
    hub.repositories["me/open"] = Repository(private=False)
    assert "is public" in cli("push", BUNDLED / "en", "me/open", "--private").err
    assert not files(hub, "me/open")


def test_a_missing_or_foreign_repository(hub, cli):
    assert "answers 404" in cli("parse", "-m", "me/nothing").err
    hub.repositories["me/bert"] = Repository(private=False)
    files(hub, "me/bert").update({"config.json": b"{}", "model.safetensors": b"large"})
    assert "me/bert is not a joint-parser model" in cli("parse", "-m", "me/bert").err
    assert not any("model.safetensors" in request for request in hub.requests)
    assert "is no Hub id" in cli("push", BUNDLED / "en", "a/b/c").err


def test_a_broken_transfer_leaves_nothing_half_done(hub, cli, parser, monkeypatch):
    monkeypatch.setattr("time.sleep", lambda _: None)  # between the client's retries
    hub.broken, hub.breaks_left = "PUT /store", 99
    assert "the push to me/en failed" in cli("push", BUNDLED / "en", "me/en").err
    assert not files(hub, "me/en")
    hub.broken = "GET .*/model.safetensors"
    assert cli("push", BUNDLED / "en", "me/en").status == 0
    result = cli("parse", "-m", "me/en", stdin=TEXT)
    assert result.status == 2 and "the download failed" in result.err
    with pytest.raises(JointParserError, match="not whole in the cache"):
        Parser.from_pretrained("me/en", local_files_only=True)
    hub.breaks_left = 1
    assert cli("parse", "-m", "me/en", stdin=TEXT).out == str(parser(TEXT))


def test_a_damaged_model_is_not_pushed(hub, cli, tmp_path):
    folder = shutil.copytree(BUNDLED / "en", tmp_path / "en")
    (folder / "model.safetensors").write_bytes(b"cut")
    assert "damaged" in cli("push", folder, "me/en").err and not hub.requests


def test_the_cache_may_share_a_blob_between_repositories(parser, tmp_path):
    snapshot = shutil.copytree(BUNDLED / "en", tmp_path / "models--me--en/snapshots/abc")
    (tmp_path / "blobs/ab").mkdir(parents=True)
    (snapshot / "model.safetensors").rename(tmp_path / "blobs/ab/abcd")
    (snapshot / "model.safetensors").symlink_to(tmp_path / "blobs/ab/abcd")
    assert str(Parser.from_pretrained(snapshot)(TEXT)) == str(parser(TEXT))


def test_the_card_has_the_metadata_that_the_hub_reads(toy_model):
    card = ModelCard.load(toy_model / "README.md")
    assert card.data.base_model == "sentence-transformers/all-MiniLM-L6-v2"
    scores = {result.metric_name: result.metric_value for result in card.data.eval_results}
    assert scores == dict.fromkeys("UPOS XPOS UFeats Lemmas UAS LAS MWE".split(), 100)
    assert "lora_rank: 8" in card.text and str(toy_model.parent) not in card.content


@pytest.mark.parametrize(
    ("licences", "expected"),
    [
        (["CC BY-SA 4.0"] * 2, "cc-by-sa-4.0"),
        (["MIT", "LGPL-LR"], "other"),
        (["MIT", None], "unknown"),
    ],
)
def test_names_stay_text_in_the_card(licences, expected):
    name = "`<script>`\n---\n```\n# [x](y)"
    credits = [Credit(name=name, language="no", license=licence) for licence in licences]
    model = SavedModel(BUNDLED / "en")
    changes = {"data": credits, "inherited": [], "recipe": {"train": name}}
    model.config = model.config.model_copy(update=changes)
    card = ModelCard(card_text(name, model, {"LAS": 1.0}, name))
    assert (card.data.license, card.data.language, card.data.model_name) == (expected, ["no"], name)
    tags = set(re.findall(r"<(\w+)", MarkdownIt().render(card.text)))
    assert tags == {"h1", "h2", "p", "code", "pre", "ul", "li"}


def test_a_card_that_the_hub_rejects_leaves_no_repository(hub, cli, tmp_path):
    card = shutil.copytree(BUNDLED / "en", tmp_path / "en") / "README.md"
    card.write_text(card.read_text("utf-8").replace("language: en", "language: English"), "utf-8")
    error = cli("push", card.parent, "me/en").err
    assert '"English" is not valid' in error and str(card) in error and "try again" not in error
    assert not hub.repositories


def test_the_card_gives_languages_as_the_hub_takes_them(caplog):
    model, given = SavedModel(BUNDLED / "en"), ["pt-BR", "German", "FRA", "zh_Hans", "Martian"]
    model.config.data = [Credit(name="corpus", language=language) for language in given]
    data = ModelCard(card_text("name", model, {}, "")).data
    assert (data.language, data.language_bcp47) == (["pt", "de", "fr", "zh"], ["pt-BR", "zh-Hans"])
    assert "leaves out the language 'Martian'" in caplog.text


def test_the_persian_recipe_publishes_no_score_of_its_trees():
    model = SavedModel(BUNDLED / "en")
    model.config.recipe = portable(load_recipe("parseme-fa"))
    card = ModelCard(card_text("name", model, {"UAS": 11.5, "LAS": 12.5, "MWE": 13.5}, "dev"))
    assert [result.metric_name for result in card.data.eval_results] == ["MWE"]
    assert "13.5" in card.text and "12.5" not in card.content


def test_a_push_refers_to_the_base_encoder_if_the_hub_has_it(toy, request, tmp_path):
    name = SavedModel(toy.folder).config.encoder.name
    real = cached_copy(name)
    hub = request.getfixturevalue("hub")
    shutil.copytree(real, tmp_path / "hub-cache" / real.relative_to(real.parents[2]))
    toy.push_to_hub("me/whole")
    base = {file: (real / file).read_bytes() for file in BASE_FILES}
    hub.repositories[name] = Repository(False, commits={real.name: base})
    toy.push_to_hub("me/light")
    sizes = [len(files(hub, f"me/{own}")["frozen.safetensors"]) for own in ("whole", "light")]
    assert sizes[0] > 40e6 and sizes[1] < 1000
    assert str(Parser.from_pretrained("me/light", cache_dir=tmp_path / "new")(TEXT)) == str(
        toy(TEXT)
    )


def test_a_download_outlasts_a_busy_answer_to_any_request(hub, monkeypatch, tmp_path):
    monkeypatch.setattr("time.sleep", lambda _: None)
    own = {"config.json": b'{"format_version": 1}', "model.safetensors": b"weights"}
    hub.repositories["me/toy"] = Repository(False, commits={"0" * 40: own})
    pull("me/toy", None, Access(cache_dir=tmp_path / "first"))
    for number in range(1, len(hub.requests) + 1):
        hub.requests, hub.busy = [], {number: (429, 503)[number % 2]}
        folder = pull("me/toy", None, Access(cache_dir=tmp_path / str(number)))
        assert (folder / "model.safetensors").read_bytes() == b"weights"


def test_an_encoder_with_only_bin_weights_starts_no_conversion(hub, monkeypatch):
    monkeypatch.delenv("DISABLE_SAFETENSORS_CONVERSION", raising=False)
    config = BertConfig(vocab_size=9, hidden_size=12, num_hidden_layers=1, intermediate_size=4)
    torch.save(BertModel(config).state_dict(), weights := io.BytesIO())
    own = {"config.json": config.to_json_string().encode(), "pytorch_model.bin": weights.getvalue()}
    hub.repositories["me/old"], started = Repository(False, commits={"0" * 40: own}), []
    monkeypatch.setattr("transformers.modeling_utils.Thread", lambda **own: started.append(own))
    assert pretrained_encoder("me/old", None, None).config.hidden_size == 12 and not started
