"""Reading a recipe from YAML, with inheritance and overrides."""

import difflib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from joint_parser.errors import JointParserError, RecipeError
from joint_parser.training.recipe.schema import SECTIONS, Recipe
from joint_parser.transitions import find_system
from joint_parser.yaml_files import parse_yaml

_PACKAGE = Path(__file__).parents[2]
# A wheel has the recipes inside the package; a checkout has them beside it.
RECIPES = _PACKAGE / "recipes" if (_PACKAGE / "recipes").is_dir() else _PACKAGE.parent / "recipes"


def _nearest(name: str, known: Sequence[str]) -> str:
    def likeness(key: str) -> float:
        forms = (key, key.rpartition(".")[2])
        return max(difflib.SequenceMatcher(None, name, form).ratio() for form in forms)

    return max(known, key=likeness)


def load_recipe(name: str, overrides: Sequence[str] = (), from_model: str | None = None) -> Recipe:
    """A bundled recipe or a YAML file, with `KEY=VALUE` overrides and a model to continue."""
    settings = _read(_locate(name, Path()), ())
    for override in overrides:
        key, equals, text = override.partition("=")
        if not equals:
            raise RecipeError(f"--set {override}: write KEY=VALUE, such as epochs=3")
        value = parse_yaml(text, f"--set {override}")
        for part in reversed(key.strip().split(".")):
            value = {part: value}
        settings = _merge(settings, value)
    try:
        recipe = Recipe.model_validate(settings | ({"from": from_model} if from_model else {}))
    except ValidationError as error:
        errors = {_key(item["loc"]): _explain(item) for item in reversed(error.errors())}
        raise RecipeError(f"recipe {name}: " + "; ".join(reversed(errors.values()))) from None
    try:
        find_system(recipe.system, recipe.root, recipe.oracle, recipe.pseudo_projective)
    except JointParserError as error:
        raise RecipeError(f"recipe {name}: {error}") from None
    if not (recipe.encoder or recipe.from_model):
        raise RecipeError(f"recipe {name}: the key 'encoder' is missing")
    if recipe.segmenter.epochs == 0 and not recipe.from_model:
        raise RecipeError(f"recipe {name}: segmenter.epochs can be 0 only with --from")
    return recipe


def _locate(name: str, beside: Path) -> Path:
    bundled = {path.stem: path for path in sorted(RECIPES.glob("*.yaml"))}
    if name in bundled:
        return bundled[name]
    if (beside / name).is_file():
        return beside / name
    raise RecipeError(f"no recipe {name!r}: give a YAML file or one of {', '.join(bundled)}")


def _read(path: Path, heirs: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in heirs:
        raise RecipeError(f"{path}: the recipe extends itself")
    settings = parse_yaml(path.read_bytes(), str(path))
    if not isinstance(settings, dict):
        raise RecipeError(f"{path}: a recipe is a mapping of keys to values, such as 'epochs: 3'")
    parents = settings.pop("extends", None) or []
    inherited: dict[str, Any] = {}
    for parent in parents if isinstance(parents, list) else [parents]:
        own = _read(_locate(str(parent), path.parent), (*heirs, path.resolve()))
        inherited = _merge(inherited, own)
    return dict(_merge(inherited, settings))


def _merge(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merge(base.get(key), value) for key, value in changes.items()}


def _key(location: Sequence[Any]) -> str:
    """The key that a validation error is about, without the names of union members."""
    depth = 2 if location[0] in SECTIONS else 1
    return ".".join([str(part) for part in location if not isinstance(part, int)][:depth])


def _explain(error: Any) -> str:
    key = _key(error["loc"])
    if error["type"] == "missing":
        return f"the key {key!r} is missing"
    if error["type"] != "extra_forbidden":
        return f"{key} is {error['input']!r}: {error['msg'].lower().removeprefix('value error, ')}"
    nested = [f"{name}.{k}" for name, section in SECTIONS.items() for k in section.model_fields]
    nearest = _nearest(key, ["extends", *Recipe.model_validate({}).model_dump(), *nested])
    return f"unknown key {key!r}; did you mean {nearest!r}?"
