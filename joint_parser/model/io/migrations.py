"""Reading what earlier formats saved.

These go by content, not by `format_version`: a resumed run's folder has files of both ages.
"""

import re
from typing import Any

import numpy as np

from joint_parser.arrays import Array
from joint_parser.expressions.evidence import FEATURES, bound_pair
from joint_parser.expressions.notation import DEFINITE, INDEFINITE, core_of
from joint_parser.expressions.pointer_evidence import GRADES
from joint_parser.expressions.rescoring import IS_EXPRESSION
from joint_parser.model.features.decoder import POINTER_FEATURE_IDS

# A checkpoint's names start with a kind and a slash.
_TENSORS = (
    (re.compile(r"(^|/)marks$"), r"\1subword_shapes"),
    (re.compile(r"(decoder\.\w+)\.marks$"), r"\1.feature_embeddings"),
    (re.compile(r"(decoder\.\w+)\.guides$"), r"\1.arc_weights"),
)
LATER_LAYERS = ("decoder.match.", "words.languages")  # that an earlier model may lack
_ARTICLES = {"a": INDEFINITE, "an": INDEFINITE, "the": DEFINITE}
_LIKE_VERDICTS = np.array([1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 4, 5, 6])  # of each grade from 1
_FEATURES, _BOUND = "decoder.match.features", 6.0
_RESCORING = ["match.features", "match.words.weight", "match.words.bias", "match.output.weight"]
_RESCORING += ["pointer.feature_embeddings"]
_NOT_TASKS = ("labels", "link_odds", "lexicon")


def migrate_tensors(arrays: dict[str, Array]) -> dict[str, Array]:
    for old, new in _TENSORS:
        arrays = {old.sub(new, name): array for name, array in arrays.items()}
    for name in [name for name in arrays if name.endswith(_FEATURES)]:
        if np.ndim(arrays[name]) == 2 and len(arrays[name]) < FEATURES:
            arrays |= _after_the_tree(arrays, name.removesuffix(_FEATURES))
    return arrays


def _after_the_tree(arrays: dict[str, Array], kind: str) -> dict[str, Array]:
    """Before format 10, the match scorer saw no tree, and no word around a match."""
    names = [f"{kind}decoder.{name}" for name in _RESCORING]
    features, weight, bias, output, pointer = (np.array(arrays[name]) for name in names)
    features = np.pad(features, ((0, FEATURES - len(features)), (0, 0)))
    weight = np.pad(weight, ((0, 0), (0, weight.shape[1] // 2)))
    # Its verdicts reached the pointer as further grades, and hid those of the counts.
    first = len(pointer) // POINTER_FEATURE_IDS * (POINTER_FEATURE_IDS - 1) + 1
    pointer[first + 1 : first + GRADES] = pointer[first + GRADES + _LIKE_VERDICTS]
    if kind in ("", "weight/"):  # a rule favoured bound pairs, which its weakest unit now does
        unit = (np.linalg.norm(output, axis=0) * np.linalg.norm(weight, axis=1)).argmin()
        features[:, unit] = weight[unit] = output[:, unit] = 0
        features[bound_pair(), unit], bias[unit], output[IS_EXPRESSION, unit] = 1, -1, _BOUND
    return dict(zip(names, (features, weight, bias, output, pointer), strict=True))


def _with_signs(pattern: str) -> str:
    signed = "\t".join([_ARTICLES.get(word, word) for word in pattern.split("\t")])
    return signed if signed == pattern or len(core_of(signed)) > 1 else pattern


def migrate_vocabulary(saved: dict[str, Any]) -> dict[str, Any]:
    entries = saved.get("entries")
    if isinstance(entries, dict) and "categories" not in entries:  # its articles were English words
        entries.pop("relations", None)
        patterns = [_with_signs(str(pattern)) for pattern in entries.get("patterns") or ()]
        entries |= {"patterns": patterns, "categories": [None] * len(patterns)}
    if "task_labels" in saved:  # or else each task's labels have a key of their own
        return saved
    labels = {"lemmas" if k == "edits" else k: v for k, v in saved.items() if k not in _NOT_TASKS}
    return {key: saved[key] for key in _NOT_TASKS if key in saved} | {"task_labels": labels}
