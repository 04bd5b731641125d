"""One run, from a recipe to a saved model: its set-up, the weights that it keeps, and its end."""

import logging
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from joint_parser.corpus.nonprojective import projectivize
from joint_parser.distributed import ProcessGroup
from joint_parser.errors import JointParserError, RecipeError
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.io import saved
from joint_parser.model.io.card import write_card
from joint_parser.model.io.tensors import save_tensors
from joint_parser.training import collapse, run_directory
from joint_parser.training.checkpoint import Progress
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.segmenter.selection import choose_segmenter
from joint_parser.training.selection import (
    Scores,
    Trial,
    score_line,
    selection_score,
    selection_weights,
)

logger = logging.getLogger(__name__)


class Run(ABC):
    """A subclass is a learner. Every process of the group trains, and only the first writes."""

    config: ModelConfig
    vocabulary: Vocabulary

    def __init__(self, recipe: Recipe, corpora: Corpora, folder: Path, group: ProcessGroup) -> None:
        self._recipe, self._corpora, self._folder, self._group = recipe, corpora, folder, group
        self._record: dict[str, Any] = {}
        corpora.settle(recipe)
        corpora.add_spoken_copies(recipe)
        if recipe.pseudo_projective:
            corpora.train = list(map(projectivize, corpora.train))

    @abstractmethod
    def _learn(self) -> Progress:
        """From the checkpoint on, with a call of `_score` after some epochs and the last."""

    @abstractmethod
    def _try(self, kept: bool) -> Trial:
        """The current weights on dev, or the kept ones."""

    @abstractmethod
    def _keep_weights(self) -> None: ...

    @abstractmethod
    def _finish(self) -> Scores:
        """With the kept weights, choose the rest of the `config` on dev."""

    def _has_collapsed(self) -> bool:
        return False

    def _claim(self, fingerprint: str, earlier: saved.SavedModel | None = None) -> None:
        """Take the folder, and save what no epoch changes."""
        self._record = run_directory.claim(self._folder, self._recipe, fingerprint)
        self._keep_vocabulary()
        if not (self._folder / saved.SEGMENTER).exists():
            chosen = choose_segmenter(self._recipe, self._corpora, earlier)
            save_tensors(self._folder / saved.SEGMENTER, *chosen)

    def _keep_vocabulary(self) -> None:
        """A resumed run whose labels have moved would spoil the weights."""
        path, ids = self._folder / saved.VOCABULARY, {"labels", "task_labels"}
        if path.exists():
            before = self._corpora.private.left_out_of(saved.read_vocabulary(path))
            if before.model_dump(include=ids) != self.vocabulary.model_dump(include=ids):
                cause = "was started with other labels; has its teacher or its --from changed?"
                raise JointParserError(f"{self._folder} {cause}")
        saved.write_json(path, self.vocabulary.model_dump(), indent=None)

    def _score(self, epoch: int, last: bool, progress: Progress) -> None:
        """Keep the best so far. The last is kept too, unless that is better beyond chance."""
        trial, weights = (
            self._try(False),
            selection_weights(self.vocabulary.tasks, self._corpora.dev),
        )
        kept = [selection_score(own["dev"], weights) for own in progress.epochs if own["kept"]]
        best = not kept or selection_score(trial.scores, weights) >= kept[-1]
        if self._has_collapsed():
            logger.warning("after epoch %d, %s", epoch, collapse.COLLAPSED)
            best = False
        elif last and not best:
            best = not self._try(True).beats(trial, weights)
        if best:
            self._group.on_main(self._keep_weights)
            self._group.on_main(self._keep_config)
        progress.epochs.append({"epoch": epoch, "dev": trial.scores, "kept": best})
        logger.info("Epoch %d  %s%s", epoch, score_line(trial.scores), "  (kept)" * best)

    def _keep_config(self) -> None:
        saved.write_json(self._folder / saved.CONFIG, self.config.model_dump())

    def run(self) -> None:
        progress, folder = self._learn(), self._folder
        if not any(record["kept"] for record in progress.epochs):
            raise RecipeError(f"no model was saved: {collapse.COLLAPSED}")
        scores = self._finish()

        def describe() -> None:
            self._keep_config()
            if not (folder / saved.CARD).exists():  # the user may have edited it
                write_card(folder, scores, self._corpora.dev_name)
            results = {"dev": scores, "epochs": progress.epochs, "seconds": round(progress.seconds)}
            saved.write_json(folder / run_directory.RUN, self._record | results)

        self._group.on_main(describe)
        logger.info("Saved %s  %s", folder, score_line(scores))
