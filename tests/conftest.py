import io
import sys
from typing import NamedTuple

import pytest
from huggingface_hub import constants
from hypothesis import HealthCheck, settings

from joint_parser import Parser
from joint_parser.cli import main
from tests.servers import TOKEN, Hub, serving
from tests.support import QUICK, settings_of, toy_treebank, write

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Models are built anew, and not into the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HF_ASSETS_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command in this process."""

    def run(*arguments, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        status = main([str(argument) for argument in arguments])
        return Result(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def parser():
    return Parser.from_pretrained("en")


@pytest.fixture
def parse(cli, parser, monkeypatch):
    """`joint-parser parse` with the bundled model, which is loaded only once."""
    monkeypatch.setattr("joint_parser.cli.launch.load_parser", lambda *_: parser)
    return lambda *arguments, **options: cli("parse", *arguments, **options)


@pytest.fixture(scope="session")
def toy_file(tmp_path_factory):
    return write(tmp_path_factory.mktemp("toy") / "toy.cupt", toy_treebank(), "cupt")


@pytest.fixture(scope="session")
def toy_model(toy_file):
    folder = toy_file.parent / "model"
    data = ["--train", str(toy_file), "--dev", str(toy_file)]
    longer = ["--set", "epochs=20", "--set", "segmenter.epochs=auto"]
    assert main(["train", "small", *data, *QUICK, *longer, "-o", str(folder)]) == 0
    return folder


@pytest.fixture
def train(cli, tmp_path):
    """Trains a tiny model on the given sentences, and gives its folder."""

    def run(data, *options, name="model"):
        file, folder = write(tmp_path / "train.cupt", data, "cupt"), tmp_path / name
        options = [*QUICK, *settings_of(epochs=2), *options]
        result = cli("train", "small", "--train", file, *options, "-o", folder)
        assert result.status == 0, result.err
        return folder

    return run


@pytest.fixture
def hub(monkeypatch, tmp_path):
    """The real client, logged in to a mock Hub, with an empty cache."""
    mock = Hub()
    with serving(mock) as mock.url:
        template = mock.url + "/{repo_id}/resolve/{revision}/{filename}"
        monkeypatch.setattr(constants, "ENDPOINT", mock.url)
        monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
        monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "hub-cache"))
        monkeypatch.setattr(constants, "HF_TOKEN_PATH", str(tmp_path / "no-token"))
        monkeypatch.setattr(constants, "HF_HUB_DISABLE_XET", True)
        monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
        monkeypatch.setenv("HF_TOKEN", TOKEN)
        yield mock
