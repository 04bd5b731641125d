import json
import os
import shutil
import subprocess

import pytest

from joint_parser import JointParserError, Parser
from joint_parser.model.io.locate import bundled_names
from joint_parser.model.io.saved import BUNDLED, SavedModel
from joint_parser.model.io.tensors import load_tensors, save_tensors
from tests.support import COMMAND

TEXT = "She looked the word up."


@pytest.fixture
def folder(toy_model, tmp_path):
    return shutil.copytree(toy_model, tmp_path / "model")


def edit(path, change):
    settings = json.loads(path.read_text())
    change(settings)
    path.write_text(json.dumps(settings))


def refusal(model, backend="auto"):
    with pytest.raises(JointParserError) as error:
        Parser.from_pretrained(model, backend=backend)(TEXT)
    return str(error.value)


def run_offline(*arguments, **variables):
    environment = os.environ | {"HF_HUB_OFFLINE": "1"} | variables
    command = [*COMMAND, "parse", *arguments]
    return subprocess.run(command, input=TEXT, env=environment, capture_output=True, text=True)


def test_a_saved_copy_parses_alike_and_holds_no_pickle(parser, tmp_path):
    parser.save_pretrained(tmp_path / "copy")
    assert str(Parser.from_pretrained(tmp_path / "copy")(TEXT)) == str(parser(TEXT))
    assert {path.suffix for path in (tmp_path / "copy").iterdir()} == {
        ".json",
        ".safetensors",
        ".md",
    }
    with pytest.raises(JointParserError, match="not empty"):
        parser.save_pretrained(tmp_path)


def test_a_mistyped_name(tmp_path):
    assert "did you mean 'en'" in refusal("eng")
    assert "not a joint-parser model" in refusal(tmp_path)


def test_a_newer_format(folder):
    edit(folder / "config.json", lambda c: c.update(format_version=99, novelty=True))
    assert "format_version 99" in refusal(folder)


@pytest.mark.parametrize("damage", ["cut", "removed"])
@pytest.mark.parametrize(
    "name",
    "vocabulary.json tokenizer.json encoder.json model.safetensors frozen.safetensors "
    "segmenter.safetensors".split(),
)
def test_a_damaged_file_is_named(folder, name, damage):
    if damage == "cut":
        (folder / name).write_bytes((folder / name).read_bytes()[:-9])
    else:
        (folder / name).unlink()
    message = refusal(folder)
    assert "damaged" in message and name in message


def test_one_flipped_bit_is_noticed(folder):
    data = bytearray((folder / "model.safetensors").read_bytes())
    data[-100] ^= 1
    (folder / "model.safetensors").write_bytes(data)
    assert "checksum" in refusal(folder)


@pytest.mark.parametrize("backend", ["onnx", "torch"])
@pytest.mark.parametrize("name", ["words.project.bias", "lora_B", "LayerNorm.weight"])
def test_a_missing_weight_is_not_made_up(folder, backend, name):
    arrays = load_tensors(folder / "model.safetensors")[0]
    del arrays[next(key for key in arrays if name in key)]
    save_tensors(folder / "model.safetensors", arrays)
    assert name in refusal(folder, backend)


def test_labels_that_do_not_fit_the_weights(folder):
    edit(folder / "vocabulary.json", lambda v: v["labels"]["tags"].pop())
    assert "do not fit" in refusal(folder)


def test_loading_runs_no_code(folder):
    (folder / "own.py").write_text(f"open({str(folder / 'ran')!r}, 'w')")
    hooks = {"auto_map": {"AutoModel": "own.Model"}, "attn_implementation": "own"}
    edit(folder / "encoder.json", lambda c: c.update(hooks))
    assert len(Parser.from_pretrained(folder, backend="torch")(TEXT).sentences) == 1
    edit(folder / "encoder.json", lambda c: c.update(model_type="own"))
    assert "damaged" in refusal(folder)
    assert not (folder / "ran").exists()


def test_loading_reads_nothing_outside_the_folder(folder, tmp_path):
    (folder / "tokenizer.json").rename(tmp_path / "outside.json")
    (folder / "tokenizer.json").symlink_to(tmp_path / "outside.json")
    assert "links outside" in refusal(folder)
    slim = shutil.copytree(BUNDLED / "en", tmp_path / "slim")
    edit(slim / "config.json", lambda c: c["encoder"].update(name="../model"))
    assert "not a pinned Hub id" in refusal(slim)


def test_the_base_encoder_is_checked(tmp_path):
    slim = shutil.copytree(BUNDLED / "en", tmp_path / "slim")
    edit(
        slim / "config.json",
        lambda c: c["encoder"]["base"]["sha256"].update({"model.safetensors": "0"}),
    )
    assert "checksum" in refusal(slim)


def test_offline_use(parser, toy_model, tmp_path):
    result = run_offline(HF_ASSETS_CACHE=str(tmp_path / "unbuilt"))
    assert (result.returncode, result.stdout) == (0, str(parser(TEXT)))
    empty = {"HF_HOME": str(tmp_path), "HF_HUB_CACHE": str(tmp_path)}
    empty["HF_ASSETS_CACHE"] = str(tmp_path)
    assert run_offline("-m", toy_model, **empty).returncode == 0
    result = run_offline(**empty)
    assert result.returncode == 2
    assert "once with a network connection" in result.stderr


@pytest.mark.parametrize("name", bundled_names())
def test_a_bundled_model_is_small_and_credits_its_data(name):
    model = SavedModel(BUNDLED / name)
    limit = {"en-large": 20, "multi": 40}.get(name, 15) * 1_000_000
    assert sum(model.path(own).stat().st_size for own in model.files) <= limit
    card = model.path("README.md").read_text(encoding="utf-8")
    credits = ["EWT", "STREUSLE"]
    if name == "multi":
        credits = [credit.name.split()[0] for credit in model.config.data]
    assert credits and all(credit in card for credit in (*credits, "CC BY-SA 4.0"))
    assert card.count("SHA-256") >= len(model.config.data)


def test_an_existing_empty_folder_is_filled_on_windows_too(parser, tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if os.path.isdir(target):
            raise PermissionError(13, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    (tmp_path / "empty").mkdir()
    parser.save_pretrained(tmp_path / "empty")
    assert (tmp_path / "empty/config.json").exists()


def test_a_stale_graph_cache_is_rebuilt(toy_model, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_ASSETS_CACHE", str(tmp_path))
    expected = str(Parser.from_pretrained(toy_model)(TEXT))
    (path,) = tmp_path.rglob("*.safetensors")
    for name in ("tokenizer", "encoder"):  # whole, but not as these libraries read them
        arrays = load_tensors(path)[0]
        save_tensors(path, arrays | {name: arrays[name][:50]})
        assert str(Parser.from_pretrained(toy_model)(TEXT)) == expected
    monkeypatch.setattr("onnxruntime.__version__", "1.0")
    Parser.from_pretrained(toy_model)
    assert len(list(tmp_path.rglob("*.safetensors"))) == 2
