"""From a model's name to its folder."""

import difflib
from pathlib import Path

from joint_parser.errors import ModelError
from joint_parser.model.io.base_encoder import HUB_ID
from joint_parser.model.io.download import Access
from joint_parser.model.io.saved import BUNDLED


def bundled_names() -> list[str]:
    return sorted(path.parent.name for path in BUNDLED.glob("*/config.json"))


def locate(name: str | Path, revision: str | None = None, access: Access | None = None) -> Path:
    """A bundled name, a folder, or a Hub id with perhaps `@REVISION`, in that order.

    Write `./en` for a folder called `en`.
    """
    bundled = bundled_names()
    folder = BUNDLED / name if isinstance(name, str) and name in bundled else Path(name)
    if str(name) and folder.is_dir():
        if revision is not None:
            raise ModelError(f"{name} is not on the Hub, so it has no revision {revision!r}")
        return folder
    repo_id, _, pinned = str(name).partition("@")
    if isinstance(name, str) and HUB_ID.fullmatch(repo_id):
        from joint_parser.model.io.hub import pull

        return pull(repo_id, revision or pinned or None, access or Access())
    near = difflib.get_close_matches(str(name), bundled, 1, 0.4)
    hint = f"; did you mean {near[0]!r}?" if near else ""
    raise ModelError(
        f"no model {str(name)!r}: it is not a folder, a Hub id (OWNER/NAME) or a bundled model "
        f"({', '.join(bundled)}){hint}"
    )
