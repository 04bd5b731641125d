"""Unlabelled text with a teacher's labels, in shards that the user's cache keeps.

A shard is a sample of the whole text. Labelling and training each hold one at a time.
"""

import hashlib
import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from joint_parser.corpus import misc
from joint_parser.corpus.annotation import Confidence
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.writers import render
from joint_parser.documents.treebanks import read_corpus
from joint_parser.files import cache_folder, open_output
from joint_parser.notices import progress_bar
from joint_parser.tasks import annotations
from joint_parser.tasks.base import NO_LABEL
from joint_parser.training.data.disfluencies import TEACHER
from joint_parser.training.data.unlabelled import Texts
from joint_parser.training.recipe.schema import Recipe

logger = logging.getLogger(__name__)

SHARD = 100_000  # words
_AT_ONCE = 50  # shards whose text one pass collects
_VERSION = 1  # raise it when the same teacher would label the same text otherwise
GRAPH_EVERY = 4  # sentences. A graph costs a small student half as much as its encoder does


class Labeller(Protocol):
    digest: str  # of all that its labels depend on

    def label(self, paragraphs: Iterable[str]) -> list[Sentence]: ...


def label_text(teacher: Labeller, text: Texts, limit: int | None) -> list[Path]:
    """The shards' files. Those that an earlier run has written stand."""
    key = f"{_VERSION} {SHARD} {teacher.digest} {text.digest}"
    folder = cache_folder() / "labelled" / hashlib.sha256(key.encode()).hexdigest()[:24]
    count = -(-text.words // SHARD)
    wanted = min(count, -(-limit // SHARD)) if limit else count
    paths = [folder / f"{number:05}.conllu.gz" for number in range(wanted)]
    missing = [number for number, path in enumerate(paths) if not path.exists()]
    done = wanted - len(missing)
    logger.info("The teacher has labelled %d of %d shards of text, in %s", done, wanted, folder)
    folder.mkdir(parents=True, exist_ok=True)
    with progress_bar(desc="Labelling", total=wanted, initial=done, unit="shard") as bar:
        for start in range(0, len(missing), _AT_ONCE):
            shards: dict[int, dict[str, None]] = {n: {} for n in missing[start : start + _AT_ONCE]}
            for number, paragraph in enumerate(text):
                shards.get(number % count, {})[paragraph] = None
            for number, paragraphs in shards.items():
                with open_output(str(paths[number])) as stream:
                    stream.writelines(render(teacher.label(paragraphs), "conllu"))
                bar.update()
    return paths


def read_shard(path: Path, recipe: Recipe, taught: Iterable[str]) -> list[Sentence]:
    """With only the `taught` tasks."""
    sentences, tasks, taught = read_corpus(str(path)), recipe.tasks, set(taught)
    for task in (task for task in tasks if task.name in taught):
        if not task.is_extra:
            task.load(sentences)
            continue
        for sentence in sentences[:: 1 if task.per_word else GRAPH_EVERY]:
            task.assign(sentence, [value or NO_LABEL for value in task.column.read(sentence)])
    untaught = [task for task in annotations(tasks) if task.name not in taught]
    for sentence in sentences:
        sentence.labelled_by = TEACHER
        for annotation in untaught:
            annotation.clear(sentence)
        for word in sentence.words if recipe.teacher.confidence else ():
            word.confidence = Confidence(None, float(misc.get(word.misc, "ArcConf") or 1), {})
    return sentences
