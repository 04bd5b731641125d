"""A model's card. Whatever the user named appears as code, so that it stays text."""

import logging
import re
from pathlib import Path
from typing import Any

import yaml
from huggingface_hub import EvalResult, ModelCardData

from joint_parser.files import write_bytes
from joint_parser.model.config import Credit, ModelConfig
from joint_parser.model.io import saved
from joint_parser.model.io.base_encoder import HUB_ID
from joint_parser.tasks import annotations, extra_only
from joint_parser.tasks.base import Annotation

logger = logging.getLogger(__name__)

_USAGE = re.compile(r'(?<=^parser = Parser\.from_pretrained\(")[^"\n]*(?="\)$)', re.MULTILINE)
_LICENCES = re.compile(  # those that the Hub has an identifier for
    r"cc-by-(2\.0|2\.5|[34]\.0)|cc-by-sa-[34]\.0|cc-by-nc(-sa)?-[234]\.0|cc-by-nc-nd-[34]\.0"
    r"|cc0-1\.0|lgpl-lr|a?gpl-3\.0|gpl-2\.0|lgpl-(2\.1|3\.0)|apache-2\.0|mit|c-uda|odbl"
)


def naming(card: str, repo_id: str) -> str:
    """The card, with its example loading the given repository."""
    return _USAGE.sub(lambda _: repo_id, card)


def _fence(text: str, least: int) -> str:
    return "`" * max(least, 1 + max(map(len, re.findall("`+", text)), default=0))


def _code(text: str) -> str:
    text = " ".join(text.split())
    fence = _fence(text, 1)
    return f"{fence}{text}{fence}" if len(fence) == 1 else f"{fence} {text} {fence}"


def _licence(credits: list[Credit]) -> dict[str, str]:
    names = {re.sub(r"[^a-z0-9.]+", "-", (c.license or "").lower()).strip("-") for c in credits}
    if not names or "" in names:
        return {"license": "unknown"}
    if len(names) == 1 and _LICENCES.fullmatch(name := min(names)):
        return {"license": name}
    return {"license": "other", "license_name": "-and-".join(sorted(names))}


def _languages(credits: list[Credit]) -> dict[str, list[str]]:
    """The Hub takes ISO 639 codes. A tag such as pt-BR has a field of its own."""
    from iso639 import Lang, is_language

    codes, tags = [], []
    for given in dict.fromkeys(c.language for c in credits if c.language):
        first, *rest = re.split("[-_]", given.strip())
        spellings = (first.lower(), given.strip().title())
        if (known := next(filter(is_language, spellings), None)) is None:
            logger.warning("the card leaves out the language %r; give its ISO 639 code", given)
            continue
        codes.append(Lang(known).pt1 or Lang(known).pt3 or Lang(known).pt5)
        if rest and known == first.lower() and all(map(str.isalnum, rest)):
            tags.append("-".join([codes[-1], *rest]))
    return {"language": list(dict.fromkeys(codes)), "language_bcp47": tags}


def _metadata(
    name: str, config: ModelConfig, taught: list[Annotation], scores: dict[str, float], dev: str
) -> str:
    results = [
        EvalResult(
            task_type=re.sub(r"\W+", "-", task.title.lower()),  # results are grouped by it
            task_name=task.title,
            dataset_type=re.sub(r"[^\w.-]+", "_", dev, flags=re.ASCII),
            dataset_name=dev,
            dataset_split="dev",
            metric_type="f1",
            metric_name=measure,
            metric_value=scores[measure],
        )
        for task in taught
        for measure in task.measures
        if measure in scores
    ]
    encoder = config.encoder.name if config.encoder else ""
    fields: dict[str, Any] = {
        **_languages(config.data),
        **_licence(config.data + config.inherited),
        "base_model": encoder if HUB_ID.fullmatch(encoder) else None,
        "library_name": "joint-parser",
        "pipeline_tag": "token-classification",
        "tags": ["dependency-parsing", "part-of-speech", "multiword-expressions"],
        "model_name": results and name,
        "eval_results": results,
    }
    data: Any = ModelCardData(**{key: value for key, value in fields.items() if value})
    # Without allow_unicode, YAML escapes every line break that is not \n, and indents after that.
    return yaml.safe_dump(data.to_dict(), sort_keys=False)


def credit_line(credit: Credit) -> str:
    licence = _code(credit.license) if credit.license else "not stated"
    language = f", language {_code(credit.language)}" if credit.language else ""
    files = (f"\n  - {_code(name)}, SHA-256 {_code(own)}" for name, own in credit.sha256.items())
    return f"- {_code(credit.name)}{language}, licence {licence}{''.join(files)}"


def write_card(folder: Path, scores: dict[str, float], dev: str) -> None:
    text = card_text(folder.resolve().name, saved.SavedModel(folder), scores, dev)
    write_bytes(folder / saved.CARD, text.encode(errors="replace"))


def card_text(name: str, model: saved.SavedModel, scores: dict[str, float], dev: str) -> str:
    config, extra = model.config, extra_only(model.tasks)
    taught = [task for task in annotations(model.tasks) if task.name in config.tasks]
    outputs = [task.description for task in taught if task.description]
    outputs += [
        f"{_code(task.name)} (in {_code(task.column.name)}{', on request' * task.spec.optional})"
        for task in extra
    ]
    scores = {k: v for k, v in scores.items() if k not in config.recipe.get("unpublished", ())}
    header = _metadata(name, config, taught, scores, dev)
    recipe = yaml.safe_dump(_without_nulls(config.recipe), sort_keys=False)
    origin = "annotated in the data"
    if config.expression_relations:
        origin = f"derived from the relations {', '.join(map(_code, config.expression_relations))}"
    kind = (
        f"on the encoder {_code(config.encoder.name)}" if config.encoder else "with a linear scorer"
    )
    inherited = ["The model that it continues, or its teacher, learned from:", ""]
    lines = [
        f"---\n{header}---\n\n# {_code(name)}\n",
        f"A joint-parser model {kind}. It segments text, and "
        f"gives {', '.join(outputs)}."
        + f" Its expressions are those {origin}."
        * ("expressions" in config.tasks),
        "\n## Use\n\n```python\nfrom joint_parser import Parser\n",
        'parser = Parser.from_pretrained("path/to/this/folder")',
        'print(parser("Your text."))\n```\n',
        *(_table(scores, dev) if scores else []),
        "## Data\n",
        *map(credit_line, config.data),
        *(["", *inherited, *map(credit_line, config.inherited)] if config.inherited else []),
        f"\n## Recipe\n\n{_fence(recipe, 3)}yaml\n{recipe}{_fence(recipe, 3)}\n",
    ]
    return "\n".join(lines)


def _table(scores: dict[str, float], dev: str) -> list[str]:
    return [
        "## Scores\n",
        f"F1 in percent from gold words, on the dev data that chose the model: {_code(dev)}.\n",
        f"| {' | '.join(scores)} |\n|{'---:|' * len(scores)}",
        f"| {' | '.join(f'{value:.2f}' for value in scores.values())} |\n",
    ]


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    return list(map(_without_nulls, value)) if isinstance(value, list) else value
