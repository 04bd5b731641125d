"""From a model's name to its folder."""

import difflib
from pathlib import Path

from joint_parser.errors import ModelError

BUNDLED = Path(__file__).parent.parent / "bundled"


def locate(name: str | Path) -> Path:
    """A bundled name comes before a folder; write `./en` for a folder called `en`."""
    bundled = sorted(path.parent.name for path in BUNDLED.glob("*/config.json"))
    if isinstance(name, str) and name in bundled:
        return BUNDLED / name
    if str(name) and Path(name).is_dir():
        return Path(name)
    near = difflib.get_close_matches(str(name), bundled, 1, 0.4)
    hint = f"; did you mean {near[0]!r}?" if near else ""
    raise ModelError(
        f"no model {str(name)!r}: it is neither a folder nor a bundled model "
        f"({', '.join(bundled)}){hint}"
    )
