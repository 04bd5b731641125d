"""The tasks that a model learns. The rest of the package loops over them and names none.

A new type of task is a subclass of `Task`, listed in `TYPES`. Nothing here imports torch.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

from pydantic import AfterValidator

from joint_parser.errors import JointParserError
from joint_parser.scoring.evaluation import MEASURES
from joint_parser.tasks.base import Annotation, Task, TaskSpec
from joint_parser.tasks.bio import BioTask
from joint_parser.tasks.features import FeaturesTask
from joint_parser.tasks.graph import GraphTask
from joint_parser.tasks.lemmas import LemmaTask
from joint_parser.tasks.tag import TagTask
from joint_parser.tasks.transition import EXPRESSIONS, TREE, UPOS
from joint_parser.tasks.treebank_tags import TreebankTagsTask

TYPES: dict[str, type[Task]] = {"tag": TagTask, "bio": BioTask, "graph": GraphTask}
_STANDARD = (
    TreebankTagsTask,
    FeaturesTask,
    LemmaTask,
)  # in the order of their rows in saved models
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")


def make_tasks(
    extra: Mapping[str, TaskSpec], labels: Mapping[str, Sequence[Any]] | None = None
) -> list[Task]:
    """The tasks of CoNLL-U's own columns, then the extra ones."""
    known = labels or {}
    return [
        *(kind(kind.name, kind.spec, known.get(kind.name, ())) for kind in _STANDARD),
        *(TYPES[spec.type](name, spec, known.get(name, ())) for name, spec in extra.items()),
    ]


def extra_only(tasks: Iterable[Task]) -> list[Task]:
    return [task for task in tasks if task.is_extra]


def running(tasks: Sequence[Task], wanted: Iterable[str]) -> list[Task]:
    """All but the optional tasks that are not `wanted`."""
    offered, wanted = [task.name for task in extra_only(tasks)], set(wanted)
    if unknown := wanted.difference(offered):
        others = f"it has {', '.join(offered)}" if offered else "train one with extra_tasks"
        raise JointParserError(f"the model has no task {min(unknown)!r}; {others}")
    return [task for task in tasks if task.name in wanted or not task.spec.optional]


def counterpart(task: Task, others: Iterable[Task]) -> Task | None:
    """The same task in another model."""
    return next((t for t in others if t.name == task.name and type(t) is type(task)), None)


def annotations(tasks: Sequence[Task]) -> list[Annotation]:
    """With those of the transition system, in the order in which reports list them."""
    standard = [task for task in tasks if not task.is_extra]
    return [UPOS, *standard, TREE, EXPRESSIONS, *extra_only(tasks)]


def _checked(extra: dict[str, TaskSpec]) -> dict[str, TaskSpec]:
    taken = {annotation.name for annotation in annotations(make_tasks({}))} | set(MEASURES)
    for name, spec in extra.items():
        if not _NAME.fullmatch(name):
            raise ValueError(f"{name!r} is no name for a task; use letters, digits, _ and -")
        if name in taken:
            raise ValueError(f"{name!r} is a built-in task or measure; choose another name")
        if spec.type not in TYPES:
            raise ValueError(f"{name} has the unknown type {spec.type!r}; use {', '.join(TYPES)}")
        if spec.column == "DEPS" and spec.type != "graph":
            raise ValueError(f"{name} is in DEPS, so its type must be graph")
    return extra


ExtraTasks = Annotated[dict[str, TaskSpec], AfterValidator(_checked)]
