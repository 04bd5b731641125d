"""On a cluster of two nodes on this machine."""

import os
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

from joint_parser import parse_batch
from joint_parser.documents import inputs
from joint_parser.documents.inputs import Passage, Reading, identified, read_all, sentences_of
from tests.support import COMMAND, toy_treebank

PARAGRAPHS = "".join(
    f"{made.text} It didn't rain on day {n}.\n\n" for n, made in enumerate(toy_treebank())
)
ALONE = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}  # on loopback


@pytest.fixture(scope="module")
def cluster():
    with pytest.MonkeyPatch.context() as patch:
        for key, value in ALONE.items():
            patch.setenv(key, value)
        from ray.cluster_utils import Cluster

        node = {"num_cpus": 1, "node_ip_address": "127.0.0.1", "object_store_memory": 10**8}
        made = Cluster(initialize_head=True, head_node_args=node | {"include_dashboard": False})
        try:
            made.add_node(**node)
            yield made
        finally:
            made.shutdown()


def kill_a_busy_worker(job):
    while job.poll() is None:
        for process in psutil.Process().children(recursive=True):
            try:
                if process.cmdline()[0].startswith("ray::_analyse"):
                    process.kill()
                    return True
            except (psutil.Error, IndexError):
                continue
        time.sleep(0.05)
    return False


@pytest.mark.slow
def test_the_output_is_that_of_one_process_though_a_worker_is_killed(
    cluster, cli, toy_model, tmp_path
):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/long.txt").write_text(PARAGRAPHS * 80)
    (tmp_path / "in/rows.csv").write_text("text\n" + PARAGRAPHS.replace("\n\n", "\n") * 10)
    (tmp_path / "in/bad.txt").write_bytes(b"%PDF-1.4")
    arguments = ["parse", tmp_path / "in", "-m", toy_model, "--format", "jsonl"]
    assert cli(*arguments, "-o", tmp_path / "alone.jsonl").status == 2
    command = [*COMMAND, *arguments, "--ray", cluster.address]
    with (
        (tmp_path / "log").open("w") as log,
        (tmp_path / "ray.jsonl").open("w") as output,
        subprocess.Popen(command, stdout=output, stderr=log) as job,
    ):
        killed = kill_a_busy_worker(job)
    assert killed and job.returncode == 2 and "1 of 3 files" in (tmp_path / "log").read_text()
    assert (tmp_path / "ray.jsonl").read_bytes() == (tmp_path / "alone.jsonl").read_bytes() != b""

    import ray

    ray.init(cluster.address, log_to_driver=False)
    try:
        rows = ray.data.from_items([{"text": "She left."}, {"text": ""}])
        found = rows.map_batches(parse_batch, batch_format="pyarrow").take_all()
    finally:
        ray.shutdown()
    expected = parse_batch({"text": ["", "She left."]}).to_pylist()
    assert sorted(found, key=lambda row: row["text"]) == expected


@pytest.mark.parametrize("ending", ["\n", "\r\n", " \x1b[0m\n", "-\n"])
def test_a_text_is_cut_only_where_that_changes_nothing(parser, tmp_path, ending, monkeypatch):
    monkeypatch.setattr(inputs, "_PASSAGE", 100)
    text = f" A word is bro{ending}\nken.\n\n\f\nand so on.\n\n" + PARAGRAPHS.replace(
        "\n", ending, 20
    )
    (tmp_path / "a.txt").write_bytes(text.encode())
    whole, cut = (
        list(read_all([str(tmp_path / "a.txt")] * 2, Reading(), parser.segment, passages))
        for passages in (False, True)
    )
    assert sum(isinstance(item, Passage) for item in cut) > 10
    rejoined = (sentence for item in cut for sentence in sentences_of(item, parser.segment))
    assert list(identified(rejoined)) == list(identified(whole))


def test_the_driver_needs_no_gpu_ships_no_folder_and_keeps_rays_prints_out(cli, monkeypatch):
    seen = []

    def init(*_, **__):
        seen.append(os.environ["RAY_ENABLE_UV_RUN_RUNTIME_ENV"])
        print("A worker died")
        raise ConnectionError("no nodes")

    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setitem(sys.modules, "ray", SimpleNamespace(init=init))
    result = cli("parse", "--ray", "auto", "--device", "cuda", stdin="Hi.")
    assert (seen, result.stdout) == (["0"], "") and "A worker died" in result.err


def test_a_missing_cluster_or_extra_is_named(parse, cli, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        assert f"no Ray cluster answers at {address}" in parse("--ray", address).err
    for module in ("ray", "uvicorn"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "pip install '.[ray]'" in parse("--ray", "local").err
    assert "pip install '.[server]'" in cli("serve").err
