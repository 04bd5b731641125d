import gc
import io
import json
import os
import shutil
import sys
from typing import NamedTuple

import pytest
from filelock import FileLock
from huggingface_hub import constants
from hypothesis import HealthCheck, settings

from joint_parser import Parser
from joint_parser.cli import main
from joint_parser.jit import stop_interpreting
from tests.servers import TOKEN, Hub, serving
from tests.support import EXTRA_TASKS, QUICK, settings_of, toy_treebank, toy_with_extra_tasks, write

# Interpreted loops may differ from compiled ones in a sum's last bit. Their own tests turn them on.
os.environ["JOINT_PARSER_INTERPRET_SECONDS"] = "0"
stop_interpreting()

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Or the collector would walk all that torch and transformers define, over and over."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """A temporary folder that all workers share."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session", autouse=True)
def own_cache(run_folder):
    """Models are built anew, and not into the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HF_ASSETS_CACHE", str(run_folder / "cache"))
        yield


class Result(NamedTuple):
    status: int
    stdout: str
    err: str

    @property
    def out(self):
        """Two runs that failed, or printed nothing, must not pass for equal."""
        assert self.status == 0 and self.stdout, self.err
        return self.stdout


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


@pytest.fixture(scope="session")
def multi():
    return Parser.from_pretrained("multi")


@pytest.fixture
def parse(cli, parser, monkeypatch):
    """`joint-parser parse` with the bundled model, which is loaded only once."""
    monkeypatch.setattr("joint_parser.cli.launch.load_parser", lambda *_: parser)
    return lambda *arguments, **options: cli("parse", *arguments, **options)


@pytest.fixture(scope="session")
def toy_file(tmp_path_factory):
    return write(tmp_path_factory.mktemp("toy") / "toy.cupt", toy_treebank(), "cupt")


def trained_once(folder, *options):
    """Whichever worker comes first trains it."""
    longer = settings_of(epochs=20, segmenter="{epochs: auto}")
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "README.md").exists():
            arguments = ["train", "small", *QUICK, *longer, *options, "-o", folder]
            assert main(list(map(str, arguments))) == 0
    return folder


@pytest.fixture(scope="session")
def toy_model(run_folder, toy_file):
    return trained_once(run_folder / "toy-model", "--train", toy_file, "--dev", toy_file)


@pytest.fixture(scope="session")
def extra_model(run_folder, toy_model, tmp_path_factory):
    """The toy model, continued on two files. Only the first has the extra tasks."""
    folder, gold = tmp_path_factory.mktemp("extra"), toy_with_extra_tasks()
    files = (
        write(folder / "some", gold[:28], "cupt"),
        write(folder / "rest", toy_treebank()[28:], "cupt"),
    )
    keys = settings_of(extra_tasks=json.dumps(EXTRA_TASKS), epochs=12, segmenter="{epochs: 0}")
    data = ["--train", *files, "--dev", write(folder / "dev", gold, "cupt")]
    return trained_once(run_folder / "extra-model", *data, "--from", toy_model, *keys)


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


@pytest.fixture(scope="module")
def browser():
    from selenium import webdriver

    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync window-size=1000,800"
    for flag in flags.split() + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium
