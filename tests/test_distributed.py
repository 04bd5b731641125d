"""Under `accelerate launch`, with the shipped example configurations."""

import os
import signal
import socket
import subprocess
import sys

import psutil
import pytest
from accelerate.commands.config.config_args import load_config_from_file
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from joint_parser.training.recipe.load import RECIPES
from tests.support import (
    QUICK,
    await_checkpoint,
    output_of,
    settings_of,
    toy_treebank,
    trained_weights,
    write,
)

CONFIGS = RECIPES / "accelerate"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def launch(config, port, *arguments, options=(), **how):
    command = [
        sys.executable,
        "-m",
        "accelerate.commands.launch",
        "--config_file",
        CONFIGS / config,
    ]
    command += ["--main_process_port", port, *options, "-m", "joint_parser", *arguments]
    environment = os.environ | {"CUDA_VISIBLE_DEVICES": "", "OMP_NUM_THREADS": "1"}
    return subprocess.Popen(list(map(str, command)), env=environment, text=True, **how)


def assert_close(one, other, tolerance):
    ours, theirs = trained_weights(one), trained_weights(other)
    assert ours.keys() == theirs.keys()
    for name in ours:
        assert abs(ours[name] - theirs[name]).max(initial=0) <= tolerance, name


@pytest.mark.slow
def test_two_processes_killed_and_resumed_train_as_one_does(train, toy_file, tmp_path):
    data = toy_treebank()[:22]
    for word in (word for made in data[::2] for word in made.words):
        word.mwe = word.xpos = None  # so some batches lack tasks
    # Three batches make a step uneven, and an epoch's last step leaves a process without one.
    options = settings_of(batch_pieces=9, accumulation=3, epochs=3, checkpoint_minutes=0)
    options += settings_of(dropout=0, encoder_dropout=0, masking=0, precision="fp32")
    options += ["--dev", toy_file]
    alone, folder = train(data, *options), tmp_path / "two"
    arguments = [
        "train",
        "small",
        "--train",
        tmp_path / "train.cupt",
        *QUICK,
        *options,
        "-o",
        folder,
    ]
    with launch("several-gpus.yaml", free_port(), *arguments, stderr=subprocess.DEVNULL) as run:
        await_checkpoint(run, folder)
        for process in [*psutil.Process(run.pid).children(recursive=True), run]:
            process.send_signal(signal.SIGKILL)
    run = launch("several-gpus.yaml", free_port(), *arguments, "--resume", stderr=subprocess.PIPE)
    log = run.communicate()[1]
    assert run.returncode == 0, log
    assert "2 processes" in log and log.count("Resuming at step") == 1
    assert_close(alone, folder, 1e-3)


@pytest.mark.slow
def test_two_machines_parse_to_the_same_file_as_one_process(cli, toy_model, tmp_path):
    """The second machine has neither the input nor the output's folder."""
    first, second, port = tmp_path / "first", tmp_path / "second", free_port()
    first.mkdir(), second.mkdir()
    write(first / "in.conllu", toy_treebank()[:47] * 220)  # more than one round of windows
    runs = [
        launch(
            "several-machines.yaml",
            port,
            *("parse", "in.conllu", "-m", toy_model, "-o", "out.conllu"),
            options=["--num_processes", 2, "--machine_rank", rank],
            cwd=folder,
        )
        for rank, folder in enumerate((first, second))
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert (first / "out.conllu").read_text() == cli(
        "parse", first / "in.conllu", "-m", toy_model
    ).out
    assert not list(second.iterdir())


@pytest.mark.slow
def test_two_processes_search_as_one(cli, toy_file, extra_model):
    arguments = [toy_file, "-m", extra_model, "--keep", "upos", "--n-best", 2, "--confidence"]
    expected = cli("parse", *arguments).out
    run = launch("several-gpus.yaml", free_port(), "parse", *arguments, stdout=subprocess.PIPE)
    assert output_of(run) == expected and "-alt2" in expected and "Phrase=" in expected


@pytest.mark.slow
def test_two_processes_evaluate_as_one_and_stop_at_a_mistake(cli, toy_file, toy_model):
    arguments = ["evaluate", toy_file, "--raw", "--json", "-m", "en", toy_model]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    assert (
        output_of(launch("several-gpus.yaml", free_port(), *arguments, **pipes))
        == cli(*arguments).out
    )
    run = launch("several-gpus.yaml", free_port(), "parse", "-m", "eng", toy_file, **pipes)
    assert run.communicate()[1].count("did you mean 'en'") == 1 and run.returncode


def test_the_tasks_of_a_cluster_stay_apart(parse, monkeypatch):
    monkeypatch.setenv("PMI_SIZE", "4")
    assert "\tleft\t" in parse(stdin="She left.").out


def test_the_example_for_one_gpu_is_valid():
    assert load_config_from_file(str(CONFIGS / "one-gpu.yaml")).num_processes == 1


@pytest.mark.slow
def test_gradient_checkpointing_and_a_tracker_change_no_weight(train):
    options = settings_of(gradient_checkpointing="true", trackers="tensorboard")
    folder = train(toy_treebank(), *options, name="tracked")
    assert_close(train(toy_treebank()), folder, 0)
    events = EventAccumulator(str(folder / "logs/tracked")).Reload()
    losses = [event.value for event in events.Scalars("loss")]
    assert losses[-1] < losses[0] and len(events.Scalars("dev/LAS")) == 2


@pytest.mark.parametrize(("name", "message"), [("board", "no tracker"), ("aim", "pip install aim")])
def test_a_tracker_is_never_skipped_in_silence(cli, toy_file, tmp_path, name, message):
    result = cli("train", "small", "--train", toy_file, *settings_of(trackers=name), "-o", tmp_path)
    assert result.status == 2 and message in result.err


@pytest.mark.slow
def test_an_error_that_every_process_meets_is_printed_once(tmp_path):
    arguments = ["train", "small", "--set", "epoch=1", "-o", tmp_path]
    run = launch("several-gpus.yaml", free_port(), *arguments, stderr=subprocess.PIPE)
    assert run.communicate()[1].count("did you mean 'epochs'") == 1 and run.returncode
