"""Before anything is compiled or cached."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from joint_parser.interpreter import Interpreter
from tests.support import COMMAND

TEXT = (
    "Mrs. Smith didn't look the word up, and she finally spilled the beans in New York.\n\n"
    "We need 3.5 kg of flour (see p. 4) for tomorrow's party! Caf\u00e9s \U0001f600 close early."
)


def run(folder, seconds, *arguments):
    own = {"NUMBA_CACHE_DIR": str(folder), "JOINT_PARSER_INTERPRET_SECONDS": str(seconds)}
    command = [*COMMAND, *map(str, arguments)]
    result = subprocess.run(
        command, input=TEXT, env=os.environ | own, capture_output=True, text=True
    )
    assert result.returncode == 0 and result.stdout, result.stderr
    return result


def without_numbers(output):
    """A sum's last bit may differ, and with it a probability's last digit."""
    return re.sub(r"(\d\.\d)\d{3}\b", "", output)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        ["parse"],
        [
            "parse",
            "-m",
            "en-large",
            "--with",
            "enhanced",
            "--with",
            "roles",
            "--lexicon",
            "LEXICON",
        ],
        ["parse", "--n-best", 3, "--confidence"],
        ["parse", "--decoder", "mst", "-m", "EXTRA"],
        ["show", "--trace", "--system", "arc-eager"],
    ],
    ids=lambda options: " ".join(map(str, options[:3])),
)
def test_a_short_input_is_parsed_alike_without_compiling(options, cli, extra_model, tmp_path):
    (tmp_path / "lexicon.tsv").write_text("spill the beans\tidiom\nlook something up\n")
    names = {"LEXICON": tmp_path / "lexicon.tsv", "EXTRA": extra_model}
    options = [names.get(option, option) for option in options]
    compiled = cli(*options, stdin=TEXT).out
    result = run(tmp_path / "numba", 1000, *options)
    assert without_numbers(result.stdout) == without_numbers(compiled)
    assert "Compiling" not in result.stderr and not list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_compiling_is_explained_and_a_damaged_cache_is_rebuilt(tmp_path):
    script = (
        "import numpy as np; from joint_parser.segmenter.convolutions import sum_rows;"
        "print(sum_rows(np.ones((2, 1), np.float32), np.zeros((1, 3), np.int64)))"
    )
    own = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}

    def notice():
        result = subprocess.run([COMMAND[0], "-c", script], env=own, capture_output=True, text=True)
        assert result.stdout == "[[3.]]\n", result.stderr
        return "Compiling for this machine" in result.stderr

    assert notice()
    for suffix in ("nbc", "nbi"):
        (file,) = tmp_path.rglob(f"*.{suffix}")
        file.write_bytes(file.read_bytes()[:40])
        assert notice()
    assert not notice()


def test_the_interpreter_writes_to_records_and_counts_its_time():
    def loop(records):
        records[1].size += records[0].size

    interpreter, records = Interpreter(1.0), np.array([(2,), (3,)], [("size", np.int32)])
    interpreter.loops[id(loop)] = loop
    interpreter.run(loop, (records,))
    assert records["size"].tolist() == [2, 5] and interpreter.seconds_left < 1


@pytest.mark.slow
def test_a_sentence_with_no_match_is_interpreted_too(tmp_path):
    own = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "JOINT_PARSER_INTERPRET_SECONDS": "1000"}
    command = [*COMMAND, "parse", "-m", "en-large"]
    result = subprocess.run(command, input="She left.", env=own, capture_output=True, text=True)
    assert "\tnsubj\t" in result.stdout, result.stderr


def test_a_wide_beam_is_worth_compiling_for(parser, monkeypatch):
    calls = []
    monkeypatch.setattr("joint_parser.runtime.pipeline.stop_interpreting", lambda: calls.append(1))
    parser.parse_words([["word"] * 20])
    assert not calls
    parser.with_options(beam=100).parse_words([["word"] * 20])
    assert calls


def test_a_compiled_loop_with_damaged_code_is_compiled_anew(tmp_path):
    (script := tmp_path / "loop.py").write_text(
        "from joint_parser.jit import compiled\n"
        "@compiled\ndef double(x):\n    return 2 * x\nprint(double(21))"
    )
    for _ in range(2):
        result = subprocess.run([sys.executable, script], capture_output=True, text=True)
        assert result.stdout == "42\n", result.stderr
        (file,) = tmp_path.rglob("*.nbc")
        at = (whole := file.read_bytes()).index(b"\x7fELF")
        file.write_bytes(whole[:at] + bytes(200) + whole[at + 200 :])
