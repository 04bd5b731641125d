"""Base encoders and models from the Hub: sizes, progress, options, and what goes wrong."""

import hashlib
import json
import pickle
import shutil
import socket

import numpy as np
import pytest
from huggingface_hub import constants

from joint_parser import JointParserError, Parser
from joint_parser.model.config import Base
from joint_parser.model.io.base_encoder import BASE_FILES, fetch_base
from joint_parser.model.io.compact import expanded
from joint_parser.model.io.download import Access
from joint_parser.model.io.locate import bundled_names
from joint_parser.model.io.saved import BUNDLED, SavedModel
from joint_parser.model.nn import encoder
from scripts.bundle import compacted
from tests.servers import TOKEN, Repository

COMMIT = "0" * 40


@pytest.fixture
def base(hub):
    files = {name: name.encode() * 150_000 for name in BASE_FILES}
    hub.repositories["me/base"] = Repository(private=False, commits={COMMIT: files})
    return Base(
        revision=COMMIT, sha256={n: hashlib.sha256(d).hexdigest() for n, d in files.items()}
    )


@pytest.fixture
def real_base(parser):
    """Asked for before `hub`, while the real cache is in force."""
    return SavedModel(BUNDLED / "en").base_folder


def test_a_download_says_its_size_first_and_shows_progress(base, hub, caplog, capsys):
    folder = fetch_base("me/base", base, Access())
    assert caplog.messages == ["Downloading me/base (6 MB); this happens once"]
    assert "model.safetensors" in capsys.readouterr().err
    hub.requests.clear()
    assert fetch_base("me/base", base, Access()) == folder and not hub.requests


def test_a_branch_whose_commit_is_in_the_cache_is_no_download(base, hub, caplog):
    folder = fetch_base("me/base", base, Access())
    caplog.clear()
    assert Access().download("me/base", BASE_FILES, None) == [folder / n for n in BASE_FILES]
    assert not caplog.messages


def test_with_no_network_nothing_is_tried_again(base, hub, cli, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        template = url + "/{repo_id}/resolve/{revision}/{filename}"
        monkeypatch.setattr(constants, "ENDPOINT", url)
        monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
        monkeypatch.setattr("time.sleep", lambda _: pytest.fail("it waits to try again"))
        with pytest.raises(JointParserError, match="no connection to http://127.0.0.1"):
            fetch_base("me/base", base, Access())
        assert "no connection" in cli("parse", "-m", "me/model").err
        with pytest.raises(JointParserError, match="no connection.*needs the network once"):
            encoder.pretrained_tokenizer("me/base")


def test_the_token_the_cache_and_local_files_only_reach_the_base(
    real_base, hub, tmp_path, monkeypatch
):
    monkeypatch.delenv("HF_TOKEN")
    config = SavedModel(BUNDLED / "en").config.encoder
    files = {name: (real_base / name).read_bytes() for name in BASE_FILES}
    hub.repositories[config.name] = Repository(private=True, commits={config.base.revision: files})
    options = {"backend": "torch", "cache_dir": tmp_path / "own"}
    with pytest.raises(JointParserError, match="local_files_only is set"):
        Parser.from_pretrained("en", local_files_only=True, token=TOKEN, **options)
    assert not hub.requests
    parser = Parser.from_pretrained("en", token=TOKEN, **options)
    assert list((tmp_path / "own").glob("models--*/snapshots/*/model.safetensors"))
    pickled = pickle.dumps(parser)
    assert TOKEN.encode() not in pickled and pickle.loads(pickled)("She left.").sentences
    assert not (tmp_path / "hub-cache").exists()


def test_a_gated_repository_and_an_unusable_cache_are_named(base, hub, parser, tmp_path):
    parser.push_to_hub("me/model")
    (tmp_path / "file").touch()
    attempts = (
        lambda **options: fetch_base("me/base", base, Access(**options)),
        lambda **options: Parser.from_pretrained("me/model", **options),
    )
    for attempt in attempts:
        with pytest.raises(JointParserError, match="cannot keep me/.* in the cache.*HF_HOME"):
            attempt(cache_dir=tmp_path / "file/cache")
    for repository in hub.repositories.values():
        repository.gated = True
    for attempt in (*attempts, lambda: encoder.pretrained_tokenizer("me/base")):
        with pytest.raises(JointParserError, match="is gated; ask for access"):
            attempt()


def test_the_cache_that_a_bundled_model_left_is_enough_to_train_offline(
    real_base, tmp_path, monkeypatch
):
    name = SavedModel(BUNDLED / "en").config.encoder.name
    expected, framing = encoder.pretrained_tokenizer(name)
    snapshot = tmp_path / real_base.parent.parent.name / "snapshots" / real_base.name
    snapshot.mkdir(parents=True)
    for file in BASE_FILES:
        shutil.copyfile(real_base / file, snapshot / file)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    tokenizer, own = encoder.pretrained_tokenizer(name)
    assert (own, tokenizer.encode("Caf\u00e9s").ids) == (framing, expected.encode("Caf\u00e9s").ids)
    assert len(encoder.pretrained_encoder(name, 1, None).encoder.layer) == 1


def test_no_kernel_is_fetched(real_base, tmp_path, monkeypatch):
    folder = shutil.copytree(real_base, tmp_path / "encoder")
    settings = json.loads((folder / "config.json").read_text())
    hooks = {
        "attn_implementation": "someone/kernel",
        "quantization_config": {"quant_method": "fp8"},
    }
    (folder / "config.json").write_text(json.dumps(settings | hooks))
    asked = []
    monkeypatch.setattr("transformers.modeling_utils.is_kernels_available", lambda *_, **__: True)
    monkeypatch.setattr(
        "transformers.PreTrainedModel.set_use_kernels", lambda _, use, *__, **___: asked.append(use)
    )
    module = encoder.pretrained_encoder(str(folder), 1, None)
    assert asked and not any(asked) and module.config._attn_implementation in ("sdpa", "eager")


def test_compact_weights_take_under_a_byte_each_and_stay_close():
    weights = {"large": np.random.default_rng(0).normal(size=(300, 200)).astype(np.float32)}
    weights["large"][0], weights["small"] = 0, np.ones((2, 3), np.float32)
    compact = compacted(weights, 16)
    assert sum(array.nbytes for array in compact.values()) < 0.8 * weights["large"].size
    back = expanded(compact)
    assert back.keys() == weights.keys() and (back["small"] == 1).all()
    assert np.abs(back["large"] - weights["large"]).max() < 0.04


def test_the_list_of_models_says_what_is_left_to_download(parser, cli, tmp_path, monkeypatch):
    listed = {model["name"]: model for model in json.loads(cli("models", "--json").out)}
    assert list(listed) == bundled_names() and listed["en"]["download_bytes"] == 0
    assert all(m["languages"] and m["scores"] and "tree" in m["tasks"] for m in listed.values())
    assert listed["en-large"]["optional_tasks"] == ["enhanced", "roles"]
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    assert "91 MB (sentence-transformers/all-MiniLM-L6-v2)" in cli("models").out
