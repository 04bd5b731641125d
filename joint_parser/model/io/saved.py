"""A model's folder: its files, and reading them with suspicion."""

import hashlib
import json
import shutil
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from tokenizers import Tokenizer

from joint_parser.arrays import Array
from joint_parser.errors import JointParserError, ModelError
from joint_parser.files import replacing, write_bytes
from joint_parser.model.config import FORMAT_VERSION, ModelConfig, Vocabulary
from joint_parser.model.io.base_encoder import fetch_base
from joint_parser.model.io.compact import expanded
from joint_parser.model.io.download import Access
from joint_parser.model.io.migrations import migrate_tensors, migrate_vocabulary
from joint_parser.model.io.tensors import damaged, load_tensors
from joint_parser.segmenter.convolutions import Layers
from joint_parser.segmenter.monolingual import Segmenting
from joint_parser.segmenter.multilingual import open_segmenter
from joint_parser.tasks.base import Task
from joint_parser.transitions import find_system

CONFIG, VOCABULARY, CARD = "config.json", "vocabulary.json", "README.md"
WEIGHTS, SEGMENTER = "model.safetensors", "segmenter.safetensors"
ENCODER, TOKENIZER, FROZEN = "encoder.json", "tokenizer.json", "frozen.safetensors"
CALIBRATION, TABLES = "calibration.safetensors", "tables.json"
_PARTS = (CONFIG, VOCABULARY, ENCODER, WEIGHTS, SEGMENTER, TOKENIZER, FROZEN, CALIBRATION, TABLES)
FILES = (CARD, *_PARTS)
BUNDLED, SHARED = Path(__file__).parents[2] / "bundled", "shared"

Schema = TypeVar("Schema", bound=BaseModel)


def write_json(path: Path, value: Any, indent: int | None = 1) -> None:
    separators = None if indent else (",", ":")
    text = json.dumps(value, indent=indent, separators=separators, ensure_ascii=False)
    write_bytes(path, f"{text}\n".encode())


def _json(path: Path) -> dict[str, Any]:
    try:
        value = json.loads(path.read_bytes())
    except ValueError as error:
        raise damaged(path, error) from error
    if not isinstance(value, dict):
        raise damaged(path, "it holds no JSON object")
    return value


def _validated(path: Path, content: dict[str, Any], schema: type[Schema]) -> Schema:
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        raise damaged(path, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from error


def read_vocabulary(path: Path, tables: dict[str, Any] | None = None) -> Vocabulary:
    return _validated(path, migrate_vocabulary(_json(path)) | (tables or {}), Vocabulary)


def read_weights(path: Path) -> dict[str, Array]:
    arrays = load_tensors(path)[0]
    try:
        return migrate_tensors(expanded(arrays))
    except (ValueError, KeyError) as error:
        raise damaged(path, error) from error


def check_version(folder: Path, name: str) -> None:
    if not (folder / CONFIG).is_file():
        raise ModelError(f"{name} is not a joint-parser model: it has no {CONFIG}")
    version = _json(folder / CONFIG).get("format_version")
    if not isinstance(version, int):
        raise ModelError(f"{name} is not a joint-parser model: it has no format_version")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"{name} has format_version {version}, newer than the {FORMAT_VERSION} that this "
            "release reads; upgrade joint-parser"
        )


def digest_of(folder: Path) -> str:
    """A hash of a model. The head of a weights file has the checksum of the rest."""
    digest = hashlib.sha256()
    for path in filter(Path.is_file, map(folder.joinpath, _PARTS)):
        with path.open("rb") as file:
            digest.update(file.read(1 << 16 if path.suffix == ".safetensors" else -1))
        digest.update(str(path.stat().st_size).encode())
    return digest.hexdigest()


class SavedModel:
    def __init__(self, folder: Path, access: Access | None = None) -> None:
        self.folder, self.access = folder, access or Access()
        check_version(folder, str(folder))
        self.config = _validated(folder / CONFIG, _json(self._inside(folder / CONFIG)), ModelConfig)
        tables = self.json(TABLES) if self.has(TABLES) else None
        self.vocabulary = read_vocabulary(self.path(VOCABULARY), tables)
        try:
            find_system(self.config.system, self.config.root, self.config.recipe.get("oracle"))
        except JointParserError as error:
            raise damaged(folder / CONFIG, error) from error

    def path(self, name: str) -> Path:
        """One of the model's files, or the copy that its family shares."""
        path = self.folder / name
        if not path.is_file():
            for home in (self.folder.parent, BUNDLED) if name in self.config.shared else ():
                if (path := home / SHARED / f"{self.config.shared[name]}.{name}").is_file():
                    return path
            raise damaged(self.folder, f"{name} is missing")
        return self._inside(path)

    def _inside(self, path: Path) -> Path:
        """It must not be a link out of the folder."""
        home = self.folder.resolve()
        allowed, place = [home], path.resolve().parent
        if home.parent.name == "snapshots":
            # The Hub's cache links to the repository's blobs, or on to those that all share.
            repository = home.parent.parent
            allowed += [repository / "blobs", repository.parent / "blobs" / place.name]
        if place not in allowed:
            raise ModelError(f"{path} links outside the model's folder; replace it with a copy")
        return path

    @property
    def files(self) -> list[str]:
        """Those that make up the model, but for its card."""
        if self.config.encoder is None:
            return [CONFIG, VOCABULARY, WEIGHTS, SEGMENTER]
        needed = () if self.config.base else (TOKENIZER, FROZEN)
        own = [n for n in (TOKENIZER, FROZEN, CALIBRATION, TABLES) if n in needed or self.has(n)]
        return [CONFIG, VOCABULARY, ENCODER, WEIGHTS, SEGMENTER, *own]

    @property
    def languages(self) -> list[str]:
        """As far as its data states them."""
        stated = dict.fromkeys(credit.language for credit in self.config.data if credit.language)
        return list(self.vocabulary.languages or stated)

    def has(self, name: str) -> bool:
        return name in self.config.shared or (self.folder / name).exists()

    def digest(self) -> str:
        return digest_of(self.folder)

    def json(self, name: str) -> dict[str, Any]:
        return _json(self.path(name))

    def tensors(self, name: str) -> tuple[dict[str, Array], Any]:
        return load_tensors(self.path(name))

    @property
    def tasks(self) -> list[Task]:
        """Those that it was taught."""
        return [task for task in self.vocabulary.tasks if task.name in self.config.tasks]

    @cached_property
    def base_folder(self) -> Path | None:
        """The checked copy of the base encoder, for a model that does not hold its own."""
        base = self.config.base
        return fetch_base(self.config.pretrained.name, base, self.access) if base else None

    def tokenizer(self) -> Tokenizer:
        base = None if self.has(TOKENIZER) else self.base_folder
        path = base / TOKENIZER if base else self.path(TOKENIZER)
        try:
            return Tokenizer.from_file(str(path))
        except Exception as error:  # tokenizers raises nothing narrower
            raise damaged(path, error) from error

    def segmenter(self, layers: dict[str, Layers] | None = None) -> Segmenting:
        arrays, notes = self.tensors(SEGMENTER)
        try:
            return open_segmenter(arrays, notes, layers, self.vocabulary.open_dictionary)
        except (KeyError, ValueError) as error:
            raise damaged(self.folder / SEGMENTER, error) from error

    def copy_to(self, folder: Path) -> None:
        if folder.resolve() == self.folder.resolve():
            return
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise ModelError(f"{folder} exists and is not empty; give a new folder")
        folder.parent.mkdir(parents=True, exist_ok=True)
        with replacing(folder) as temporary:
            temporary.mkdir()
            for name in filter(self.has, FILES):
                shutil.copyfile(self.path(name), temporary / name)
