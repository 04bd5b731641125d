"""Rebuild the bundled models: `make models DATA=DIR`. See recipes/README.md.

A stopped run goes on where it was. To start anew, delete the work folder.
"""

import argparse
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import yaml

from joint_parser import JointParserError, evaluate, train
from joint_parser.files import write_bytes
from joint_parser.model.io import saved
from joint_parser.model.io.card import credit_line
from joint_parser.training.data.ud_download import find_treebank
from joint_parser.training.data.unlabelled import files_of
from joint_parser.training.recipe.load import load_recipe
from joint_parser.training.recipe.schema import Recipe
from scripts.bundle import bundle


class Test(NamedTuple):
    """A figure of a card: the mean of a measure over the files that match."""

    dataset: str  # as the card names it
    metric: str
    files: str
    measure: str = "LAS"
    raw: bool = False


_EWT, _ALL = "ud/UD_English-EWT/*-test.conllu", "multilingual/UD_*/test.conllu.gz"
_LINES = "english/evaluation-only/UD_English-LinES/test.conllu.gz"
ENGLISH = [
    Test("UD English EWT", "LAS from words", _EWT),
    Test("UD English EWT", "LAS from text", _EWT, raw=True),
    Test("UD English LinES", "LAS from text", _LINES, raw=True),
    Test("STREUSLE", "expressions, F1", "mwe/streusle/test.cupt", "MWE"),
]
MULTILINGUAL = [
    Test("32 UD treebanks", "mean LAS from words", _ALL),
    Test("32 UD treebanks", "mean LAS from text", _ALL, raw=True),
]


class Stage(NamedTuple):
    recipe: str
    fineness: float | None = None  # of its bundle; None for a model that only serves the others
    tests: Sequence[Test] = ()


STAGES = [
    Stage("en-seed"),
    Stage("en-large", 32, ENGLISH),
    Stage("en", 16, ENGLISH),
    Stage("en-fast", 16, ENGLISH),
    Stage("multi-seed"),
    Stage("multi", 24, MULTILINGUAL),
]
_CHECKSUMS = "\n## Checksums\n\nOf the files that its recipe reads, as decompressed:\n\n"


def models_named(recipe: Recipe) -> dict[str, str]:
    """By key, the models that a run needs."""
    named = {
        "from": recipe.from_model,
        "teacher.model": recipe.teacher.model,
        "segmenter.model": recipe.segmenter.model,
        "tables": recipe.tables,
        "labeller": recipe.labeller if any(own.needs_labeller for own in recipe.train) else None,
    }
    return {key: name for key, name in named.items() if name}


def missing_files(recipe: Recipe, tests: Sequence[Test], data: Path) -> Iterator[str]:
    """A run would go on without an optional one, and give another model than the card's."""
    entries = [*recipe.segmenter.text, *recipe.teacher.text, *(recipe.lexicon or ())]
    for path in filter(
        None, (own.path for own in (*recipe.train, *recipe.dev, *recipe.segmenter.train, *entries))
    ):
        if not any(map(Path.is_file, files_of(data / path))):
            yield path
    for corpus in (corpus for corpus in recipe.train if corpus.ud):
        find_treebank(corpus.source, data)  # a download that fails should do so now
    yield from (test.files for test in tests if not any(data.glob(test.files)))


def _score(model: Path, test: Test, data: Path) -> float:
    report = evaluate(sorted(data.glob(test.files)), models=model, raw=test.raw, resamples=1)
    if report.errors:
        raise JointParserError("\n".join(report.errors))
    return round(fmean(result["scores"][test.measure]["f1"] for result in report.results), 2)


def write_card(target: Path, tests: Sequence[Test], data: Path) -> None:
    """The prose of the card that is bundled now, with the new model's scores and checksums."""
    card = (saved.BUNDLED / target.name / saved.CARD).read_text("utf-8")
    _, header, prose = re.split(r"(?m)^---\n", card, maxsplit=2)
    fields = yaml.safe_load(header)
    for result in fields["model-index"][0]["results"]:
        result["metrics"] = [
            {"type": "f1", "name": test.metric, "value": _score(target, test, data)}
            for test in tests
            if test.dataset == result["dataset"]["name"]
        ]
    credits = "\n".join(map(credit_line, saved.SavedModel(target).config.data))
    header = yaml.safe_dump(fields, sort_keys=False, default_flow_style=None, width=120)
    text = f"---\n{header}---\n{prose.partition(_CHECKSUMS)[0]}{_CHECKSUMS}{credits}\n"
    write_bytes(target / saved.CARD, text.encode())


def rebuild(data: Path, work: Path, home: Path, changes: Mapping[str, Mapping[str, Any]]) -> None:
    """Train into `work`, and bundle into `home`. `changes` are recipe keys, by stage."""
    recipes = {own.recipe: load_recipe(own.recipe, changes.get(own.recipe, {})) for own in STAGES}
    missing = {p for own in STAGES for p in missing_files(recipes[own.recipe], own.tests, data)}
    if missing:
        raise JointParserError("\n  ".join([f"{data} lacks these files:", *sorted(missing)]))
    built: dict[str, Path] = {}
    for name, fineness, tests in STAGES:
        # Only what this run has built may serve, so that no model rests on an older one.
        earlier = {key: built[own] for key, own in models_named(recipes[name]).items()}
        if not (work / name / saved.CARD).exists():
            keys = {**changes.get(name, {}), **earlier}
            train(name, work / name, data_dir=data, set=keys, resume=True)
        built[name] = ((home if fineness else work) / name).absolute()
        if fineness and not (done := work / f"{name}.bundled").exists():
            bundle(work / name, built[name], fineness)
            write_card(built[name], tests, data)
            done.touch()


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--work", type=Path, default=Path("models/rebuild"))
    options.add_argument("--output", type=Path, default=saved.BUNDLED, help="for the bundles")
    arguments = options.parse_args()
    try:
        rebuild(arguments.data, arguments.work, arguments.output, {})
    except JointParserError as error:
        raise SystemExit(f"error: {error}") from None
