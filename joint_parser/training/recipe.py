"""Recipes: their keys, and reading them from YAML with inheritance and overrides."""

import difflib
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import yaml
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveInt,
    ValidationError,
)

from joint_parser.corpus.trees import EXPRESSION_RELATIONS
from joint_parser.errors import RecipeError
from joint_parser.transitions import SYSTEMS

Task = Literal["upos", "xpos", "feats", "lemmas", "tree", "expressions"]
TASKS: tuple[Task, ...] = get_args(Task)
Share = Annotated[float, Field(ge=0, lt=1)]
Weight = Annotated[float, Field(ge=0)]
Rate = Annotated[float, Field(gt=0)]

_PACKAGE = Path(__file__).parent.parent
# A wheel has the recipes inside the package; a checkout has them beside it.
RECIPES = _PACKAGE / "recipes" if (_PACKAGE / "recipes").is_dir() else _PACKAGE.parent / "recipes"


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Corpus(_Section):
    path: str
    tasks: list[Task] = list(TASKS)
    repeat: PositiveInt = 1


def _as_corpora(value: Any) -> Any:
    items = value if isinstance(value, list) else [value]
    return [{"path": item} if isinstance(item, str) else item for item in items]


Corpora = Annotated[list[Corpus], BeforeValidator(_as_corpora)]


class Weights(_Section):
    upos: Weight = 1
    xpos: Weight = 0.5
    feats: Weight = 1
    lemmas: Weight = 1
    tree: Weight = 1
    expressions: Weight = 1


class Optimizer(_Section):
    encoder_rate: Rate = 1e-4
    head_rate: Rate = 1e-3
    warmup: Share = 0.06
    weight_decay: Weight = 0.01
    clip: Rate = 2.0


class Segmenter(_Section):
    epochs: PositiveInt | Literal["auto"] = "auto"


class Recipe(_Section):
    encoder: str
    system: str = "joint"
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 1
    epochs: PositiveInt | Literal["auto"] = "auto"
    train: Corpora = []
    dev: Corpora = []
    expression_relations: list[str] = list(EXPRESSION_RELATIONS)
    layers: PositiveInt | None = None
    lora_rank: NonNegativeInt = 0
    batch_pieces: PositiveInt = 512
    accumulation: PositiveInt = 1
    precision: Literal["auto", "fp32", "bf16", "fp16"] = "auto"
    dropout: Share = 0.2
    encoder_dropout: Share = 0.1
    masking: Share = 0.05
    checkpoint_minutes: Weight = 5
    weights: Weights = Weights()
    optimizer: Optimizer = Optimizer()
    segmenter: Segmenter = Segmenter()


_SECTIONS: dict[str, type[BaseModel]] = {
    "train": Corpus,
    "dev": Corpus,
    "weights": Weights,
    "optimizer": Optimizer,
    "segmenter": Segmenter,
}


def _nearest(name: str, known: Sequence[str]) -> str:
    def likeness(key: str) -> float:
        forms = (key, key.rpartition(".")[2])
        return max(difflib.SequenceMatcher(None, name, form).ratio() for form in forms)

    return max(known, key=likeness)


def load_recipe(name: str, overrides: Sequence[str] = ()) -> Recipe:
    """A bundled recipe or a YAML file, with `KEY=VALUE` overrides."""
    settings = _read(_locate(name, Path()), ())
    for override in overrides:
        key, equals, text = override.partition("=")
        if not equals:
            raise RecipeError(f"--set {override}: write KEY=VALUE, such as epochs=3")
        value = _parse(text, f"--set {override}")
        for part in reversed(key.strip().split(".")):
            value = {part: value}
        settings = _merge(settings, value)
    try:
        recipe = Recipe.model_validate(settings)
    except ValidationError as error:
        faults = {_key(item["loc"]): _explain(item) for item in reversed(error.errors())}
        raise RecipeError(f"recipe {name}: " + "; ".join(reversed(faults.values()))) from None
    if recipe.system not in SYSTEMS:
        raise RecipeError(f"recipe {name}: no system {recipe.system!r}; use {', '.join(SYSTEMS)}")
    return recipe


def _locate(name: str, beside: Path) -> Path:
    bundled = {path.stem: path for path in sorted(RECIPES.glob("*.yaml"))}
    if name in bundled:
        return bundled[name]
    if (beside / name).is_file():
        return beside / name
    raise RecipeError(f"no recipe {name!r}: give a YAML file or one of {', '.join(bundled)}")


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        names = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in names[:place]:
                problem = f"the key {key.value!r} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)


def _parse(text: str | bytes, source: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f":{error.problem_mark.line + 1}" if error.problem_mark else ""
        raise RecipeError(f"{source}{line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise RecipeError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None


def _read(path: Path, heirs: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in heirs:
        raise RecipeError(f"{path}: the recipe extends itself")
    settings = _parse(path.read_bytes(), str(path))
    if not isinstance(settings, dict):
        raise RecipeError(f"{path}: a recipe is a mapping of keys to values, such as 'epochs: 3'")
    if (parent := settings.pop("extends", None)) is None:
        return settings
    inherited = _read(_locate(str(parent), path.parent), (*heirs, path.resolve()))
    return dict(_merge(inherited, settings))


def _merge(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merge(base.get(key), value) for key, value in changes.items()}


def _key(location: Sequence[Any]) -> str:
    """The key that a validation error is about, without the names of union members."""
    depth = 2 if location[0] in _SECTIONS else 1
    return ".".join([str(part) for part in location if not isinstance(part, int)][:depth])


def _explain(error: Any) -> str:
    key = _key(error["loc"])
    if error["type"] == "missing":
        return f"the key {key!r} is missing"
    if error["type"] != "extra_forbidden":
        return f"{key} is {error['input']!r}: {error['msg'].lower()}"
    nested = [f"{name}.{k}" for name, section in _SECTIONS.items() for k in section.model_fields]
    nearest = _nearest(key, ["extends", *Recipe.model_fields, *nested])
    return f"unknown key {key!r}; did you mean {nearest!r}?"
