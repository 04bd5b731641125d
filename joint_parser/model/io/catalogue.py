"""What the bundled models are, for a user who has to choose."""

from typing import Any, NamedTuple

from huggingface_hub import ModelCard

from joint_parser.language_codes import name_of
from joint_parser.model.io import saved
from joint_parser.model.io.base_encoder import missing_bytes
from joint_parser.model.io.locate import bundled_names
from joint_parser.model.io.saved import BUNDLED


class Entry(NamedTuple):
    name: str
    description: str
    languages: list[str]
    tasks: list[str]
    optional_tasks: list[str]
    scores: dict[str, float]  # on test sets
    encoder: str
    size_bytes: int
    download_bytes: int  # what the cache still lacks


def description_of(model: saved.SavedModel) -> str:
    """A bundled model's own, or else what it gives and in which languages."""
    if model.folder.parent == BUNDLED.absolute():
        return str(ModelCard(model.path(saved.CARD).read_text("utf-8")).data.get("description"))
    languages = ", ".join(map(name_of, model.languages))
    return f"It gives {', '.join(model.config.tasks)}{f', in {languages}' * bool(languages)}."


def _entry(name: str) -> Entry:
    model = saved.SavedModel(BUNDLED / name)
    card: Any = ModelCard(model.path(saved.CARD).read_text("utf-8"))
    encoder, languages = model.config.pretrained, card.data.language
    optional = [task.name for task in model.tasks if task.spec.optional]
    tasks = [task for task in model.config.tasks if task not in optional]
    return Entry(
        name,
        card.data.get("description", ""),
        [languages] if isinstance(languages, str) else languages,
        tasks + ["disfluencies"] * bool(model.config.recipe.get("disfluencies", {}).get("rate")),
        optional,
        {
            f"{r.dataset_name}: {r.metric_name}": r.metric_value
            for r in card.data.eval_results or ()
        },
        encoder.name,
        sum(model.path(file).stat().st_size for file in model.files),
        missing_bytes(encoder.name, encoder.base, model.access) if encoder.base else 0,
    )


def bundled_models() -> list[Entry]:
    return list(map(_entry, bundled_names()))
