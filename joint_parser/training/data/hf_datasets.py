"""A `datasets` dataset with UD's columns, as CoNLL-U for the one reader to check."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from joint_parser.errors import InputError

# The names that published datasets give each column of a `.cupt` file.
_COLUMNS = {
    "FORM": ("tokens", "form", "forms", "words"),
    "LEMMA": ("lemmas", "lemma"),
    "UPOS": ("upos", "upos_tags"),
    "XPOS": ("xpos", "xpos_tags"),
    "FEATS": ("feats",),
    "HEAD": ("head", "heads"),
    "DEPREL": ("deprel", "deprels"),
    "MISC": ("misc",),
    "PARSEME:MWE": ("mwe",),
}
_SPLITS = {"dev": ("dev", "validation")}


def load_splits(spec: str, data_dir: Path) -> Any:
    """Of `NAME` or `NAME:CONFIG`, a Hub id or a folder."""
    import datasets

    name, config = spec, None
    if not (data_dir / spec).exists() and ":" in spec:
        name, config = spec.rsplit(":", 1)
    local = data_dir / name
    try:
        if any((local / mark).exists() for mark in ("dataset_dict.json", "state.json")):
            splits = datasets.load_from_disk(str(local))
        else:
            splits = datasets.load_dataset(str(local) if local.is_dir() else name, config)
    except Exception as error:  # its errors share no base class
        cause = str(error).strip().split("\n")[0] or type(error).__name__
        raise InputError(f"cannot load the dataset: {cause}", spec) from error
    return splits


def pick_split(splits: Any, split: str) -> Any:
    """None if there is no such split."""
    if not isinstance(splits, dict):
        splits = {"train": splits}
    return next((splits[key] for key in _SPLITS.get(split, (split,)) if key in splits), None)


def as_conllu(table: Any, source: str, further: list[str]) -> Iterator[str]:
    columns = {
        column: name
        for column, names in ({name: (name,) for name in further} | _COLUMNS).items()
        if (name := next((name for name in names if name in table.features), None))
    }
    if "FORM" not in columns:
        raise InputError(f"no column 'tokens' among {', '.join(table.features)}", source)
    classes = {
        name: getattr(getattr(table.features[name], "feature", None), "names", None)
        for name in columns.values()
    }
    yield f"# global.columns = ID {' '.join(columns)}\n"
    for number, row in enumerate(table):
        lists = [row[name] for name in columns.values()]
        if not all(isinstance(values, list) and len(values) == len(lists[0]) for values in lists):
            cause = f"in row {number}, {', '.join(columns.values())} are not lists of one length"
            raise InputError(cause, source)
        cells = {
            column: [_cell(value, column, classes[name]) for value in row[name]]
            for column, name in columns.items()
        }
        if any(c in cell for values in cells.values() for cell in values for c in "\t\r\n"):
            raise InputError(f"row {number} has a tab or a line break in a word", source)
        comments = {"sent_id": row.get("sent_id", row.get("idx")), "text": row.get("text")}
        lines = [f"# {k} = {' '.join(str(v).split())}" for k, v in comments.items() if v]
        yield "\n".join([*lines, *_lines(cells, row.get("mwt"))]) + "\n\n"


def _cell(value: Any, column: str, classes: list[str] | None) -> str:
    if classes and isinstance(value, int):
        value = classes[value] if value >= 0 else None
    if column in ("FEATS", "MISC") and isinstance(value, str) and value.startswith("{"):
        try:  # a widely used conversion holds these as the `repr` of a dict
            value = ast.literal_eval(value)
        except (ValueError, SyntaxError):
            return str(value)
    if isinstance(value, dict):
        value = "|".join(f"{key}={item}" for key, item in value.items() if item is not None)
    absent = value in (None, "") or (value == "None" and column not in ("FORM", "LEMMA"))
    return "_" if absent else str(value)


def _lines(cells: dict[str, list[str]], ranges: list[dict[str, Any]] | None) -> Iterator[str]:
    """Multiword tokens are listed apart, or stand among the words with no head and no tag."""
    rows = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    unheaded = [row.get("HEAD") == "_" and row.get("DEPREL", "_") == "_" for row in rows]
    if all(unheaded):
        unheaded = [False] * len(rows)
    tokens = {str(token["id"]).partition("-")[0]: token for token in ranges or ()}
    id_ = 1
    for place, row in enumerate(rows):
        if unheaded[place]:
            if row.get("UPOS", "_") == "_":  # with a tag, it is an empty node
                size = _token_size(row["FORM"], [r["FORM"] for r in rows[place + 1 :]])
                tokens[str(id_)] = {"id": f"{id_}-{id_ + size - 1}", "form": row["FORM"]}
                tokens[str(id_)]["misc"] = row.get("MISC")
            continue
        if token := tokens.get(str(id_)):
            known = {"FORM": token["form"], "MISC": _cell(token.get("misc"), "MISC", None)}
            yield "\t".join([token["id"], *(known.get(column, "_") for column in row)])
        yield "\t".join([str(id_), *row.values()])
        id_ += 1


def _token_size(token: str, words: list[str]) -> int:
    """Such datasets drop the range. It covers the words that spell the token, or else two."""
    return next((n for n in range(2, len(words) + 1) if "".join(words[:n]) == token), 2)
