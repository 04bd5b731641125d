"""Train a model from a recipe."""

import argparse
from pathlib import Path

from joint_parser.cli.launch import join_group


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recipe", metavar="RECIPE", help="a YAML file, or a bundled name such as multilingual")
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the model's folder")
    for part in ("train", "dev"):
        help_ = f"replaces the recipe's {part} data: a file, ud:NAME@RELEASE or dataset:NAME"
        add(f"--{part}", metavar="FILE", action="extend", nargs="+", help=help_)
    add(
        "--data-dir",
        metavar="DIR",
        type=Path,
        default=Path(),
        help="where the recipe's paths start",
    )
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="change a key; repeatable")
    add("--from", dest="from_model", metavar="MODEL", help="a trained model to fine-tune")
    add("--resume", action="store_true", help="continue the run in DIR")


def run(arguments: argparse.Namespace) -> None:
    from joint_parser.training.data.corpora import load_corpora
    from joint_parser.training.recipe.load import inherit_tasks, load_recipe
    from joint_parser.training.recipe.schema import Corpus
    from joint_parser.training.run_directory import check_free

    def given(name: str) -> Corpus:
        corpus = Corpus(path=name) if Path(name).exists() else Corpus.model_validate(name)
        # A file on the command line is relative to the working folder, not to --data-dir.
        for key in ("path", "dataset") * (arguments.data_dir != Path()):
            if (value := getattr(corpus, key)) and (key == "path" or Path(value).exists()):
                setattr(corpus, key, str(Path(value).absolute()))
        return corpus

    group = join_group()
    recipe = load_recipe(arguments.recipe, arguments.set, arguments.from_model)
    if arguments.train:  # the recipe's dev data belongs to the recipe's training data
        recipe.train, recipe.dev = list(map(given, arguments.train)), []
    recipe.dev = list(map(given, arguments.dev or ())) or recipe.dev
    group.on_main(lambda: check_free(arguments.output, arguments.resume))
    recipe = inherit_tasks(recipe, arguments.recipe)
    corpora = group.on_main(lambda: load_corpora(recipe, arguments.data_dir, arguments.encoding))

    from joint_parser.training.trainer import Trainer

    Trainer(recipe, corpora, arguments.output, group).run()
