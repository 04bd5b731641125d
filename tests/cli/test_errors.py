import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE

import pytest

from tests.support import COMMAND

TEXT = "She looked the word up at the café. "


def test_help_does_not_import_torch():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "evaluate" in result.stdout
    assert "joint_parser.cli" in result.stderr and "torch" not in result.stderr


def test_any_locale_gives_utf8(parser):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = subprocess.run(
        [*COMMAND, "parse"], input=TEXT.encode(), stdout=PIPE, env=os.environ | ascii_only
    )
    assert result.returncode == 0 and result.stdout.decode() == str(parser(TEXT))


def test_an_output_that_names_an_input_is_refused(parse, tmp_path):
    (tmp_path / "text").write_text("Keep me.")
    (tmp_path / "link").symlink_to(tmp_path / "text")
    for name in ("text", "link"):
        assert "would be lost" in parse(tmp_path / "text", "-o", tmp_path / name).err
    assert (tmp_path / "text").read_text() == "Keep me."


def test_a_late_error_leaves_the_old_output(parse, tmp_path):
    (tmp_path / "out").write_text("old")
    result = parse("-o", tmp_path / "out", stdin=TEXT.encode() * 4000 + b"\xe9.")
    assert result.status == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_dev_stdout_is_standard_output(parse):
    assert parse("-o", "/dev/stdout", stdin=TEXT).out == parse(stdin=TEXT).out


def test_missing_files_and_folders(parse, tmp_path):
    assert "no such file" in parse(tmp_path / "none").err
    assert "holds no files" in parse(tmp_path).err
    assert "does not exist" in parse("-o", tmp_path / "none/out").err


def has_written(process, folder):
    """On Linux, the output has no name until it is whole."""
    with suppress(OSError):
        unnamed = Path(f"/proc/{process.pid}/fd").glob("*")
        own = [path for path in unnamed if os.readlink(path).startswith(f"{folder}/#")]
        return any(path.stat().st_size for path in (*own, *folder.glob(".out.*")))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_nothing_behind(parser, tmp_path, number):
    (tmp_path / "text").write_text(TEXT * 100_000, encoding="utf-8")
    with subprocess.Popen(
        [*COMMAND, "parse", tmp_path / "text", "-o", tmp_path / "out"],
        stderr=PIPE,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job ignores it
    ) as process:
        while not has_written(process, tmp_path):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(number)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number
    assert [path.name for path in tmp_path.iterdir()] == ["text"]


def test_a_closed_pipe_ends_quietly(parser):
    with subprocess.Popen([*COMMAND, "parse"], stdin=PIPE, stdout=PIPE, stderr=PIPE) as process:
        process.stdout.close()
        _, errors = process.communicate(TEXT.encode())
    assert (process.returncode, errors) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_message(parser):
    with open("/dev/full", "w") as full:
        result = subprocess.run([*COMMAND, "parse"], input=TEXT.encode(), stdout=full, stderr=PIPE)
    assert result.returncode == 2
    assert result.stderr.count(b"\n") == 1 and b"No space left" in result.stderr


def test_a_write_that_fails_halfway_leaves_no_file(parser, tmp_path):
    result = subprocess.run(
        [*COMMAND, "parse", "-o", tmp_path / "out"],
        input=TEXT.encode() * 100,
        stderr=PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert result.returncode == 2 and b"out: File too large" in result.stderr
    assert not list(tmp_path.iterdir())
