"""Training as programs start it."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from joint_parser.corpus.sentence import Sentence
from joint_parser.distributed import ProcessGroup
from joint_parser.errors import InputError, JointParserError
from joint_parser.jit import stop_interpreting
from joint_parser.linear.templates import read_templates
from joint_parser.model.io.locate import bundled_names
from joint_parser.model.io.saved import CARD
from joint_parser.parser import Parser
from joint_parser.training.data.corpora import load_corpora
from joint_parser.training.recipe.load import RECIPES, inherit_tasks, load_recipe
from joint_parser.training.recipe.schema import Corpus, Recipe
from joint_parser.training.run_directory import check_free
from joint_parser.transitions import find_system


def train(
    recipe: str | Path,
    output: str | Path,
    *,
    train: Any = (),
    dev: Any = (),
    data_dir: str | Path = ".",
    set: Mapping[str, Any] | Sequence[str] = (),
    from_model: str | Path | None = None,
    resume: bool = False,
    device: str | None = None,
    encoding: str | None = None,
) -> Parser:
    """Train a model into the folder `output`, and give its parser.

    `train` and `dev` each take a path, `ud:NAME@RELEASE`, `dataset:NAME`, a `datasets` dataset or a
    list of `Sentence`; or a list of those. `set` changes the recipe's keys.
    """
    name, folder, data_dir, group = os.fspath(recipe), Path(output), Path(data_dir), ProcessGroup()
    stop_interpreting()
    keys = [set] if isinstance(set, str) else set
    settings = load_recipe(name, keys, None if from_model is None else os.fspath(from_model))
    recorded = group.on_main(lambda: check_free(folder, resume)).get("recipe", {})
    given = {"train": _corpora(train, "train", data_dir), "dev": _corpora(dev, "dev", data_dir)}
    if given["train"]:  # the recipe's dev data belongs to the recipe's training data
        settings.train, settings.dev = [], []
    settings.dev = [] if given["dev"] else settings.dev
    with _reporting(group):
        settings = inherit_tasks(settings, name, recorded)
        settings.train, settings.dev = (
            given["train"] or settings.train,
            given["dev"] or settings.dev,
        )
        if not Path(settings.labeller).is_dir() and settings.labeller not in bundled_names():
            settings.labeller = _labeller(settings, folder, data_dir, device)
        load = partial(load_corpora, settings, data_dir, encoding)
        if settings.templates:
            if group.size > 1 or device not in (None, "auto", "cpu"):
                raise JointParserError("a linear model trains in one process, on the CPU")
            system = find_system(settings.system)
            templates, corpora = read_templates(settings.templates, system, data_dir), load()

            from joint_parser.training.linear.run import LinearRun

            LinearRun(settings, corpora, folder, group, templates).run()
        else:
            corpora = group.on_main(load)

            from joint_parser.training.accelerator import accelerated
            from joint_parser.training.neural import NeuralRun

            with accelerated(settings, folder, group, device) as accelerator:
                NeuralRun(settings, corpora, folder, group, accelerator).run()
    return Parser(folder.absolute(), "auto", device, None)


def _labeller(recipe: Recipe, folder: Path, data_dir: Path, device: str | None) -> str:
    """One that is a bundled recipe is trained first, beside the run's folder, if it is needed."""
    corpora = (own for own in recipe.train if own.needs_labeller)
    needed = any((data_dir / own.source).exists() for own in corpora)
    if not (needed and (RECIPES / f"{recipe.labeller}.yaml").is_file()):
        return recipe.labeller
    if not ((own := folder.absolute().with_name(recipe.labeller)) / CARD).exists():
        train(recipe.labeller, own, data_dir=data_dir, resume=True, device=device)
    return str(own)


def _corpora(given: Any, part: str, data_dir: Path) -> list[Corpus]:
    if isinstance(given, str | os.PathLike):
        return [_named(os.fspath(given), data_dir)]
    if type(given).__module__.startswith("datasets."):
        return [Corpus.holding(given, f"the {part} dataset")]
    if isinstance(given, Sentence | Mapping) or not isinstance(given, Iterable | None):
        kinds = "a path, a treebank's name, a dataset or a list of Sentence"
        raise InputError(f"{part} takes {kinds}, not {type(given).__name__}")
    items = list(given or ())
    if items and all(isinstance(item, Sentence) for item in items):
        return [Corpus.holding(items, f"the {part} sentences")]
    return [corpus for item in items for corpus in _corpora(item, part, data_dir)]


def _named(name: str, data_dir: Path) -> Corpus:
    corpus = Corpus(path=name) if Path(name).exists() else Corpus.model_validate(name)
    # A file that is given apart from the recipe is relative to the working folder.
    for key in ("path", "dataset") * (data_dir != Path()):
        if (value := getattr(corpus, key)) and (key == "path" or Path(value).exists()):
            setattr(corpus, key, str(Path(value).absolute()))
    return corpus


@contextmanager
def _reporting(group: ProcessGroup) -> Iterator[None]:
    """Show each epoch's scores, unless the program has set up logging in its own way."""
    logger, handler = logging.getLogger("joint_parser"), logging.StreamHandler()
    level = logger.level
    if not logger.hasHandlers():
        logger.addHandler(handler)
    if level == logging.NOTSET:
        logger.setLevel(logging.INFO if group.is_main else logging.ERROR)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
