"""Reading a recipe from YAML, with inheritance and overrides."""

import difflib
import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from joint_parser.errors import JointParserError, RecipeError
from joint_parser.tasks import annotations, make_tasks
from joint_parser.tasks.base import TaskSpec
from joint_parser.training.recipe.schema import SECTIONS, Corpus, Recipe
from joint_parser.transitions import find_system
from joint_parser.yaml_files import parse_yaml

_PACKAGE = Path(__file__).parents[2]
# A wheel has the recipes inside the package; a checkout has them beside it.
RECIPES = _PACKAGE / "recipes" if (_PACKAGE / "recipes").is_dir() else _PACKAGE.parent / "recipes"
_FOR_ENCODERS = (
    *("encoder", "from", "teacher", "lexicon", "by_language", "decoder", "reach", "disfluencies"),
    *("layers", "feed_forward", "special_pieces", "lora_rank", "accumulation", "precision"),
    *(
        "gradient_checkpointing",
        "encoder_dropout",
        "masking",
        "substitution",
        "optimizer",
        "trackers",
    ),
)


def _nearest(name: str, known: Sequence[str]) -> str:
    def likeness(key: str) -> float:
        forms = (key, key.rpartition(".")[2])
        ratio = max(difflib.SequenceMatcher(None, name, form).ratio() for form in forms)
        return ratio + (sorted(name) == sorted(key))  # letters that changed places

    return max(known, key=likeness)


def _nested(overrides: Sequence[str] | Mapping[str, Any]) -> Iterator[Any]:
    pairs = list(overrides.items()) if isinstance(overrides, Mapping) else []
    for override in () if isinstance(overrides, Mapping) else overrides:
        key, equals, text = override.partition("=")
        if not equals:
            raise RecipeError(f"--set {override}: write KEY=VALUE, such as epochs=3")
        pairs.append((key, parse_yaml(text, f"--set {override}")))
    for key, value in pairs:
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        for part in reversed(key.strip().split(".")):
            value = {part: value}
        yield value


def load_recipe(
    name: str, overrides: Sequence[str] | Mapping[str, Any] = (), from_model: str | None = None
) -> Recipe:
    """A bundled recipe or a YAML file, with `KEY=VALUE` overrides and a model to continue."""
    settings = _read(_locate(name, Path()), ())
    for value in _nested(overrides):
        settings = _overridden(settings, value)
    try:
        recipe = Recipe.model_validate(settings | ({"from": from_model} if from_model else {}))
    except ValidationError as error:
        errors = {_key(item["loc"]): _explain(item) for item in reversed(error.errors())}
        raise RecipeError(f"recipe {name}: " + "; ".join(reversed(errors.values()))) from None
    try:
        find_system(recipe.system, recipe.root, recipe.oracle, recipe.pseudo_projective)
    except JointParserError as error:
        raise RecipeError(f"recipe {name}: {error}") from None
    if recipe.templates:
        _check_linear(recipe, name)
    elif not (recipe.encoder or recipe.from_model):
        raise RecipeError(f"recipe {name}: the key 'encoder' is missing")
    if recipe.segmenter.epochs == 0 and not recipe.from_model:
        raise RecipeError(f"recipe {name}: segmenter.epochs can be 0 only with --from")
    if recipe.teacher.text and not recipe.teacher.model:
        logging.getLogger(__name__).warning(
            "teacher.text is unused, since there is no teacher.model"
        )
    if not (recipe.from_model or recipe.teacher.model):  # or else they may bring more tasks
        _check_tasks(recipe, name)
    return recipe


def inherit_tasks(recipe: Recipe, name: str, recorded: Mapping[str, Any]) -> Recipe:
    """The recipe with the extra tasks of its teacher and of the model that it continues.

    `recorded` is the recipe of the run that it resumes, if any.
    """
    from joint_parser.model.io.locate import locate
    from joint_parser.model.io.saved import SavedModel

    inherited: dict[str, TaskSpec] = {}
    for source in filter(None, (recipe.teacher.model, recipe.from_model)):
        inherited |= (model := SavedModel(locate(source))).vocabulary.extra_tasks
    if recipe.from_model and "expression_relations" not in recipe.model_fields_set:
        # Relations would teach a model that knows idioms that there are none.
        known = model.config.expression_relations if "expressions" in model.config.tasks else []
        usual = [] if known is None else known or recipe.expression_relations
        recipe.expression_relations = recorded.get("expression_relations", usual)
    settings = recipe.model_dump() | {"extra_tasks": inherited | recipe.extra_tasks}
    _check_tasks(recipe := Recipe.model_validate(settings), name)
    return recipe


def _check_linear(recipe: Recipe, name: str) -> None:
    given, plain = recipe.model_dump(), Recipe.model_validate({}).model_dump()
    unusable = [key for key in _FOR_ENCODERS if given[key] != plain[key] and given[key] != []]
    unusable += [f"the graph task {task.name}" for task in recipe.tasks if not task.per_word]
    if unusable:
        cause = f"a model with templates is linear, and has no use for {', '.join(unusable)}"
        raise RecipeError(f"recipe {name}: {cause}; leave that out")


def _check_tasks(recipe: Recipe, name: str) -> None:
    known = [*(task.name for task in annotations(make_tasks({}))), *recipe.extra_tasks]
    named = {"weights": list(recipe.weights)}
    for part, corpora in {"train": recipe.train, "dev": recipe.dev}.items():
        named[f"{part}.tasks"] = [task for corpus in corpora for task in corpus.tasks or ()]
    for key, task in ((key, t) for key, own in named.items() for t in own if t not in known):
        cause = f"{key} names the unknown task {task!r}; did you mean {_nearest(task, known)!r}?"
        raise RecipeError(f"recipe {name}: {cause}")
    writers: dict[str, str] = {}
    for own in (own for own in recipe.tasks if recipe.weights[own.name]):
        if (other := writers.setdefault(own.column.name, own.name)) != own.name:
            raise RecipeError(
                f"recipe {name}: the tasks {other} and {own.name} both write {own.column.name}; "
                f"give one another column, or leave one out with weights.{other}=0"
            )


def _listed(entry: Any, part: str, recipe: Path) -> list[Any]:
    """`list: NAME` stands for the corpora of that file, with the entry's other keys."""
    if not (isinstance(entry, dict) and "list" in entry):
        return [entry]
    path = _locate(str(entry["list"]), recipe.parent, RECIPES / "corpora", "list")
    corpora = parse_yaml(path.read_bytes().replace(b"SPLIT", part.encode()), str(path))
    keys = {key: value for key, value in entry.items() if key != "list"}
    if not (isinstance(corpora, list) and all(isinstance(own, str | dict) for own in corpora)):
        raise RecipeError(f"{path}: write a list of corpora, as under 'train'")
    entries = [Corpus.keys_of(corpus) | keys for corpus in corpora]
    for own in (own for own in entries if str(own.get("path")).startswith(("./", "../"))):
        own["path"] = str((path.parent / own["path"]).resolve())
    return entries


def _locate(name: str, beside: Path, home: Path = RECIPES, kind: str = "recipe") -> Path:
    bundled = {path.stem: path for path in sorted(home.glob("*.yaml"))}
    if name in bundled:
        return bundled[name]
    if (beside / name).is_file():
        return beside / name
    raise RecipeError(f"no {kind} {name!r}: give a YAML file or one of {', '.join(bundled)}")


def _read(path: Path, heirs: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in heirs:
        raise RecipeError(f"{path}: the recipe extends itself")
    settings = parse_yaml(path.read_bytes(), str(path))
    if not isinstance(settings, dict):
        raise RecipeError(f"{path}: a recipe is a mapping of keys to values, such as 'epochs: 3'")
    parents = settings.pop("extends", None) or []
    for section, part in (
        (settings, "train"),
        (settings, "dev"),
        (settings.get("segmenter"), "train"),
    ):
        if isinstance(section, dict) and isinstance(section.get(part), list):
            section[part] = [own for entry in section[part] for own in _listed(entry, part, path)]
    inherited: dict[str, Any] = {}
    for parent in parents if isinstance(parents, list) else [parents]:
        own = _read(_locate(str(parent), path.parent), (*heirs, path.resolve()))
        inherited = _overridden(inherited, own)
    return _overridden(inherited, settings)


def _overridden(settings: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    if "encoder" in changes:  # it takes the place of a model to continue
        settings = settings | {"from": None}
    return dict(_merge(settings, changes))


def _merge(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merge(base.get(key), value) for key, value in changes.items()}


def _key(location: Sequence[Any]) -> str:
    """The key that a validation error is about, without the names of union members."""
    depth = {"extra_tasks": 3, "weights": 2}.get(location[0], 2 if location[0] in SECTIONS else 1)
    return ".".join([str(part) for part in location if not isinstance(part, int)][:depth])


def _explain(error: Any) -> str:
    key = _key(error["loc"])
    if error["type"] == "missing":
        return f"the key {key!r} is missing"
    if error["type"] == "value_error":
        given = "" if key == "extra_tasks" else f" is {error['input']!r}"
        return f"{key}{given}: {error['ctx']['error']}"
    if error["type"] == "model_type" and key.startswith("extra_tasks."):
        return f"{key} is {error['input']!r}: write a mapping, such as {{type: tag, column: NAME}}"
    if error["type"] != "extra_forbidden":
        return f"{key} is {error['input']!r}: {error['msg'].lower()}"
    nested = [f"{name}.{k}" for name, section in SECTIONS.items() for k in section.model_fields]
    if key.startswith("extra_tasks."):
        nested = [f"{key.rpartition('.')[0]}.{k}" for k in TaskSpec.model_fields]
    nearest = _nearest(key, ["extends", *Recipe.model_validate({}).model_dump(), *nested])
    return f"unknown key {key!r}; did you mean {nearest!r}?"
