"""Reading what formats 1 and 2 saved.

These go by content, not by `format_version`: a resumed run's folder has files of both ages.
"""

import re
from typing import Any

from joint_parser.arrays import Array

# A checkpoint's names start with a kind and a slash.
_TENSORS = (
    (re.compile(r"(^|/)marks$"), r"\1subword_shapes"),
    (re.compile(r"(decoder\.\w+)\.marks$"), r"\1.feature_embeddings"),
    (re.compile(r"(decoder\.\w+)\.guides$"), r"\1.arc_weights"),
)
_NOT_TASKS = ("labels", "link_odds", "lexicon")


def migrate_tensors(arrays: dict[str, Array]) -> dict[str, Array]:
    for old, new in _TENSORS:
        arrays = {old.sub(new, name): array for name, array in arrays.items()}
    return arrays


def migrate_vocabulary(saved: dict[str, Any]) -> dict[str, Any]:
    """Each task's labels had a key of their own."""
    if "task_labels" in saved:
        return saved
    labels = {"lemmas" if k == "edits" else k: v for k, v in saved.items() if k not in _NOT_TASKS}
    return {key: saved[key] for key in _NOT_TASKS if key in saved} | {"task_labels": labels}
