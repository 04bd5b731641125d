"""Which system is scored on which file: from arguments, from folders, or from a suite."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from joint_parser.documents.formats import format_by_name
from joint_parser.errors import InputError, JointParserError
from joint_parser.yaml_files import parse_yaml


class Pair(NamedTuple):
    test: str  # the names in the tables
    system: str
    gold: str
    source: str  # a model, or a file of predictions
    is_model: bool
    raw: bool = False
    seen: str | None = None
    measures: tuple[str, ...] = ()


def _named(value: Any) -> Any:
    """A list names each system by itself. A mapping gives each name one run or several."""
    if not isinstance(value, dict):
        value = {str(item): item for item in (value if isinstance(value, list) else [value])}
    return {str(name): runs if isinstance(runs, list) else [runs] for name, runs in value.items()}


_Systems = Annotated[dict[str, list[str]], BeforeValidator(_named)]


class _Test(BaseModel):
    model_config = ConfigDict(extra="forbid")
    gold: str
    name: str | None = None
    models: _Systems = {}
    predicted: _Systems = {}
    raw: bool = False
    seen: str | None = None
    measures: list[str] = []


class _Suite(BaseModel):
    model_config = ConfigDict(extra="forbid")
    tests: Annotated[list[_Test], Field(min_length=1)]


def _is_suite(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml"))


def _suite(
    path: str, data_dir: Path, models: Sequence[str], raw: bool, seen: str | None
) -> list[Pair]:
    try:
        suite = _Suite.model_validate(parse_yaml(Path(path).read_bytes(), path))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"{'.'.join(map(str, first['loc'])) or 'tests'}: {first['msg']}", path
        ) from None
    pairs = []
    for test in suite.tests:
        name = test.name or test.gold + " (raw)" * test.raw
        if not (test.models or test.predicted or models):
            raise InputError(f"the test {name!r} has no models and no predicted files", path)
        gold, train = str(data_dir / test.gold), str(data_dir / test.seen) if test.seen else seen
        for is_model, systems in (
            (True, test.models | _named(list(models))),
            (False, test.predicted),
        ):
            pairs += [
                Pair(
                    name, system, gold, run, is_model, raw or test.raw, train, tuple(test.measures)
                )
                for system, runs in systems.items()
                for run in runs
            ]
    return pairs


def _corpora(name: str) -> list[tuple[str, Path]]:
    """A file, or a folder's treebank files, each with its place in that folder."""
    if not Path(name).is_dir():
        return [(name, Path(Path(name).name))]
    files = filter(Path.is_file, Path(name).rglob("*"))
    paths = sorted(path for path in files if format_by_name(path.name) == "conllu")
    if not paths:
        raise InputError("the folder has no .conllu or .cupt file", name)
    return [(str(path), path.relative_to(name)) for path in paths]


def plan(
    gold: Sequence[str],
    models: Sequence[str],
    predicted: Sequence[str],
    raw: bool,
    seen: str | None,
    data_dir: Path,
) -> list[Pair]:
    if not gold:
        raise JointParserError(
            "no gold file; write: evaluate GOLD --predicted FILE, or GOLD -m MODEL"
        )
    if raw and predicted and not models:
        raise JointParserError("--raw is for models; files are aligned by their text anyway")
    pairs = [
        p for name in filter(_is_suite, gold) for p in _suite(name, data_dir, models, raw, seen)
    ]
    golds = [found for name in gold if not _is_suite(name) for found in _corpora(name)]
    if golds and not (models or predicted):
        raise JointParserError("nothing to score; give -m MODEL or --predicted FILE")
    if predicted and not golds:
        raise JointParserError("--predicted needs gold files; a suite lists its own predictions")
    pairs += [Pair(g, model, g, model, True, raw, seen) for model in models for g, _ in golds]
    files = [name for name in predicted if not Path(name).is_dir()]
    for folder in (name for name in predicted if name not in files):
        pairs += [Pair(g, folder, g, str(folder / place), False, seen=seen) for g, place in golds]
    if files and len(golds) not in (1, len(files)):
        counts = f"{len(golds)} gold files and {len(files)} predicted"
        raise JointParserError(f"{counts}; give one for each gold file, or a folder of them")
    for (name, _), file in zip(golds * len(files), files, strict=False):
        # One file for each gold file is one system's work.
        pairs.append(
            Pair(name, file if len(golds) == 1 else "predicted", name, file, False, seen=seen)
        )
    return list(dict.fromkeys(pairs))
