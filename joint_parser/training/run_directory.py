"""The folder that a run writes to: claiming it, and checking that a resumed run is the same."""

import hashlib
import json
from pathlib import Path
from typing import Any

from joint_parser.corpus.writers import annotation_record
from joint_parser.errors import JointParserError
from joint_parser.files import PARTIAL
from joint_parser.model.io.saved import write_json
from joint_parser.model.io.tensors import damaged
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.recipe.schema import Recipe

RUN = "training.json"
_FREE_TO_CHANGE = (
    "checkpoint_minutes",
    "constraints",
    "decoder",
    "dev",  # its sentences are in the fingerprint
    "dictionary",
    "gradient_checkpointing",
    "labeller",
    "lexicon",  # its entries are in the fingerprint
    "reach",
    "segmenter",  # a saved one stays in any case
    "tables",
    "trackers",
    "unpublished",
)


def portable(recipe: Recipe) -> dict[str, Any]:
    """The recipe without the folders of this machine, since models are shared."""
    settings = recipe.model_dump()
    corpora = [*settings["train"], *settings["dev"], *settings["segmenter"]["train"]]
    for corpus in (corpus for corpus in corpora if corpus["tasks"] is None):
        corpus["tasks"] = list(recipe.weights)
    places = [(settings, key) for key in ("encoder", "from", "labeller", "tables", "templates")]
    places += [(settings[section], "model") for section in ("teacher", "segmenter")]
    places += [(corpus, key) for corpus in corpora for key in ("path", "dataset")]
    for section, key in places:
        if (name := section[key]) and (
            key == "path" or Path(name).is_absolute() or Path(name).is_dir()
        ):
            section[key] = Path(name).resolve().name if key != "path" else Path(name).name
    for file in (
        *settings["segmenter"]["text"],
        *settings["teacher"]["text"],
        *(settings["lexicon"] or ()),
    ):
        file["path"] = Path(file["path"]).name
    if settings["dictionary"]:
        settings["dictionary"] = [Path(name).name for name in settings["dictionary"]]
    return settings


def fingerprint(corpora: Corpora, templates: Any = None) -> str:
    digest = hashlib.sha256(json.dumps(templates).encode() if templates else b"")
    for sentence in (*corpora.train, *corpora.dev):
        fields = list(map(annotation_record, sentence.words))
        if sentence.labelled_by:  # another processor may label a little differently
            fields = [[sentence.text]]
        digest.update(json.dumps(fields).encode())
    for row in corpora.lexicon or ():
        digest.update(json.dumps([*row[:3], *row.variants]).encode())
    if corpora.teacher_text:
        digest.update(corpora.teacher_text.digest.encode())
    return digest.hexdigest()


def check_free(folder: Path, resume: bool) -> dict[str, Any]:
    """It gives the record of the run to resume, if there is one."""
    if folder.exists() and not folder.is_dir():
        raise JointParserError(f"{folder} is a file; give -o a folder")
    if not (folder / RUN).exists():
        if folder.exists() and any(path.suffix != PARTIAL for path in folder.iterdir()):
            raise JointParserError(f"{folder} is not empty and holds no run; give a new folder")
        return {}
    if not resume:
        raise JointParserError(f"{folder} holds a run; add --resume, or give a new folder")
    try:
        recorded = json.loads((folder / RUN).read_bytes())
        # Validating fills in the keys that a later release has added.
        recipe = Recipe.model_validate(recorded["recipe"]).model_dump()
        return {"recipe": recipe, "data": recorded["data"]}
    except (ValueError, KeyError, TypeError) as error:
        raise damaged(folder / RUN, error) from error


def claim(folder: Path, recipe: Recipe, fingerprint: str) -> dict[str, Any]:
    """Record the run in the folder, or make sure that it is the one recorded there."""
    run = {"recipe": portable(recipe), "data": fingerprint}
    folder.mkdir(parents=True, exist_ok=True)
    for leftover in folder.glob(f".*{PARTIAL}"):
        leftover.unlink()
    if not (recorded := check_free(folder, resume=True)):
        write_json(folder / RUN, run)
        return run
    before, data = recorded["recipe"], recorded["data"]
    now = portable(recipe)
    for settings in (before, now):  # whether an optional file was there shows in the fingerprint
        settings["train"] = [corpus for corpus in settings["train"] if not corpus["optional"]]
    changed = [key for key, value in now.items() if before[key] != value]
    changed = [key for key in changed if key not in _FREE_TO_CHANGE]
    if changed or data != run["data"]:
        # A release may have changed the recipe, so the user may never have seen the old values.
        named = [
            key if isinstance(before[key], list) else f"{key} ({json.dumps(before[key])})"
            for key in changed
        ]
        cause = f"another value of {', '.join(named)}" if changed else "other data"
        raise JointParserError(
            f"{folder} was started with {cause}; resume with the run's own, or give a new folder"
        )
    return run
