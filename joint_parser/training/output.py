"""The folder that a run writes to: claiming it, and checking that a resumed run is the same."""

import hashlib
import json
from pathlib import Path
from typing import Any

from joint_parser.errors import JointParserError
from joint_parser.files import PARTIAL
from joint_parser.model.saved import write_json
from joint_parser.model.tensors import damaged
from joint_parser.training.corpora import Corpora
from joint_parser.training.recipe import Recipe

RUN = "training.json"


def portable(recipe: Recipe) -> dict[str, Any]:
    """The recipe without the folders of this machine, since models are shared."""
    settings = recipe.model_dump()
    for corpus in (*settings["train"], *settings["dev"]):
        corpus["path"] = Path(corpus["path"]).name
    return settings


def _fingerprint(corpora: Corpora) -> str:
    digest = hashlib.sha256()
    for sentence in (*corpora.train, *corpora.dev):
        fields = [
            (w.form, w.lemma, w.upos, w.xpos, w.feats, w.head, w.deprel, w.mwe)
            for w in sentence.words
        ]
        digest.update(json.dumps(fields).encode())
    return digest.hexdigest()


def check_free(folder: Path, resume: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise JointParserError(f"{folder} is a file; give -o a folder")
    if (folder / RUN).exists():
        if not resume:
            raise JointParserError(f"{folder} holds a run; add --resume, or give a new folder")
    elif folder.exists() and any(path.suffix != PARTIAL for path in folder.iterdir()):
        raise JointParserError(f"{folder} is not empty and holds no run; give a new folder")


def claim(folder: Path, recipe: Recipe, corpora: Corpora) -> dict[str, Any]:
    """Record the run in the folder, or make sure that it is the one recorded there."""
    run = {"recipe": portable(recipe), "data": _fingerprint(corpora)}
    folder.mkdir(parents=True, exist_ok=True)
    for leftover in folder.glob(f".*{PARTIAL}"):
        leftover.unlink()
    if not (folder / RUN).exists():
        write_json(folder / RUN, run)
        return run
    try:
        recorded = json.loads((folder / RUN).read_bytes())
        # Validating fills in the keys that a later release has added.
        before, data = Recipe.model_validate(recorded["recipe"]).model_dump(), recorded["data"]
    except (ValueError, KeyError, TypeError) as error:
        raise damaged(folder / RUN, error) from error
    changed = [key for key, value in portable(recipe).items() if before[key] != value]
    changed = [key for key in changed if key != "checkpoint_minutes"]
    if changed or data != run["data"]:
        cause = f"another value of {', '.join(changed)}" if changed else "other data"
        raise JointParserError(
            f"{folder} was started with {cause}; resume with the same command, or give a new folder"
        )
    return run
