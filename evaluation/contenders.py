"""The parsers in the benchmark: preparing each, and the commands that run it."""

import hashlib
import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from evaluation.measure import measure
from evaluation.peers.common import latency
from joint_parser import Parser

Command = list[str | Path]
REQUIREMENTS = Path(__file__).parent / "peers" / "requirements.txt"


@dataclass
class Contender:
    name: str
    command: Callable[[str, Path, Path], Command]  # from `words` or `text`, input and output
    settings: list[list[str]]  # the options to choose the fastest from
    latency: Callable[[Path], float]
    training: str
    has_ud_trees: bool = True


def ours(model: str) -> Contender:
    def command(_: str, source: Path, target: Path) -> Command:
        return [sys.executable, "-m", "joint_parser", "parse", "-m", model, source, "-o", target]

    def one_at_a_time(lines: Path) -> float:
        return latency(Parser.from_pretrained(model), lines.read_text("utf-8").splitlines())

    return Contender(Path(model).name, command, [[]], one_at_a_time, "its recipe")


def peer_python(cache: Path) -> Path:
    """An environment without torch, which spaCy would import and be slowed by."""
    python = cache / "venv" / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", cache / "venv"], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "-r", REQUIREMENTS], check=True)
    return python


def peer(
    name: str, python: Path, cache: Path, data: list[Path], length: int, settings: list[list[str]]
) -> Contender:
    """A peer trained on `data` for `length` steps or passes, unless the cache has it."""
    program: Command = [python, "-m", f"evaluation.peers.{name.lower()}_peer"]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in data)).hexdigest()[:12]
    model = cache / f"{name.lower()}-{length}-{digest}"
    record = model / "trained.json"
    if not record.exists():
        model.mkdir(parents=True, exist_ok=True)
        (model / "config.cfg").unlink(missing_ok=True)  # from a run that was stopped
        cost = measure([*program, "train", model, *data, f"--length={length}"])
        record.write_text(json.dumps({"minutes": round(cost.seconds / 60)}))

    minutes = json.loads(record.read_text())["minutes"]
    training = f"{length} {'steps' if name == 'spaCy' else 'passes'}, {minutes} min"
    return _outside(name, program, model, settings, training)


def transformer(python: Path) -> Contender:
    """spaCy's pipeline on roberta-base. Its trees are not UD's, so only its speed compares."""
    program: Command = [python, "-m", "evaluation.peers.spacy_peer"]
    batches = [[f"--batch={size}"] for size in (4, 25)]  # larger ones are mostly padding
    own = _outside("spaCy trf", program, Path("en_core_web_trf"), batches, "as released")
    return replace(own, has_ud_trees=False)


def _outside(
    name: str, program: Command, model: Path, settings: list[list[str]], training: str
) -> Contender:
    def command(action: str, source: Path, target: Path) -> Command:
        return [*program, action, model, source, target]

    def one_at_a_time(lines: Path) -> float:
        measure(command("latency", lines, result := lines.with_name("latency")))
        return float(result.read_text())

    return Contender(name, command, settings, one_at_a_time, training)
