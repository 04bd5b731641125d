"""Relearn what does not depend on a bundled model's network: `python scripts/refit.py NAME DATA`.

That is its segmenter, its constraints, what it knows of lemmas and citation forms, and its
dictionary, all as the recipe of the same name gives them.
"""

import argparse
import logging
from pathlib import Path

from joint_parser.lexicon.citations import learn_citations
from joint_parser.model.config import FORMAT_VERSION
from joint_parser.model.io import saved
from joint_parser.model.io.locate import locate
from joint_parser.model.io.tensors import save_tensors
from joint_parser.training.data.corpora import load_corpora
from joint_parser.training.data.statistics import with_statistics
from joint_parser.training.recipe.load import load_recipe
from joint_parser.training.run_directory import portable
from joint_parser.training.segmenter.selection import choose_segmenter


def refit(name: str, data_dir: Path, segmenter: bool) -> None:
    model, recipe = saved.SavedModel(locate(name)), load_recipe(name)
    if not model.config.sizes.match:  # it learned nothing from the idiom data
        recipe.train, recipe.lexicon = [c for c in recipe.train if not c.format], None
    corpora, folder = load_corpora(recipe, data_dir), model.folder
    earlier = saved.SavedModel(locate(recipe.from_model)) if recipe.from_model else None
    if segmenter:
        save_tensors(folder / saved.SEGMENTER, *choose_segmenter(recipe, corpora, earlier))
    bare = model.vocabulary.model_copy(update={"task_statistics": {}, "constraints": None})
    vocabulary = with_statistics(bare, recipe, corpora, None)
    vocabulary.citations = learn_citations(corpora.train)
    saved.write_json(folder / saved.VOCABULARY, vocabulary.model_dump(), indent=None)
    config, settings = model.config, portable(recipe)
    config.format_version, config.data = FORMAT_VERSION, corpora.credits
    config.inherited = [c for c in earlier.config.data if c not in config.data] if earlier else []
    config.recipe |= {key: settings[key] for key in ("constraints", "dictionary", "segmenter")}
    saved.write_json(folder / saved.CONFIG, config.model_dump())


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("name")
    options.add_argument("data", type=Path)
    options.add_argument("--keep-segmenter", action="store_true")
    arguments = options.parse_args()
    refit(arguments.name, arguments.data, not arguments.keep_segmenter)
