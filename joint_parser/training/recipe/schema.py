"""The keys of a recipe."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveInt,
    model_validator,
)

from joint_parser.corpus.trees import EXPRESSION_RELATIONS
from joint_parser.search.options import MAX_WIDTH, DecoderName
from joint_parser.tasks import ExtraTasks, annotations, make_tasks
from joint_parser.tasks.base import Task, TaskSpec

Fraction = Annotated[float, Field(ge=0, lt=1)]
Probability = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(ge=0)]
Rate = Annotated[float, Field(gt=0)]


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_language(value: Any) -> Any:
    return "no" if value is False else value  # YAML reads Norwegian's code as false


Language = Annotated[str | None, BeforeValidator(_as_language)]
Names = Annotated[list[str], BeforeValidator(_as_list)]


class _Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, serialize_by_alias=True, protected_namespaces=()
    )


class _Credited(_Section):
    optional: bool = False  # whether a run goes on without the file, with a warning
    name: str | None = None
    language: Language = None
    license: str | None = None


class Corpus(_Credited):
    """A file, a UD treebank as `NAME@RELEASE`, or a `datasets` dataset as `NAME[:CONFIG]`."""

    path: str | None = None
    ud: str | None = None
    dataset: str | None = None
    split: str | None = None
    tasks: list[str] | None = None  # None is all
    repeat: PositiveInt | Annotated[float, Field(gt=0)] = 1  # 0.5 draws half in each epoch
    sentences: PositiveInt | None = None  # at most so many, evenly spread
    format: Literal["magpie", "idioms"] | None = None  # None is CoNLL-U or a relative
    relations: dict[str, str] = {}  # to rename
    categories: dict[str, str] = {}  # of expressions, likewise
    marks: Names | None = None  # the only categories that it annotates; None is all
    derive: bool = False  # whether its relations give it the expressions that they show
    parse: bool = False  # whether the labeller gives it lemmas, tags and trees
    constraints: bool = True  # whether it has a say in what is valid, and in the known lemmas
    segmenter: bool = True  # whether that learns from it
    _content: Any = None

    @classmethod
    def holding(cls, content: Any, name: str) -> Self:
        """Sentences or a dataset that a program has at hand."""
        corpus = cls(dataset=name)
        corpus._content = content
        return corpus

    @property
    def content(self) -> Any:
        return self._content

    @model_validator(mode="before")
    @classmethod
    def _from_string(cls, value: Any) -> Any:
        return cls.keys_of(value)

    @staticmethod
    def keys_of(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        kind, colon, rest = value.partition(":")
        return {kind: rest} if colon and kind in ("ud", "dataset") else {"path": value}

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if [self.path, self.ud, self.dataset].count(None) != 2:
            raise ValueError("give exactly one of path, ud and dataset")
        if self.path is None and (self.format or self.optional):
            raise ValueError("only a file has a format, or can be optional")
        if self.path is not None and self.split is not None and self.format is None:
            raise ValueError("a file has no split")
        return self

    @property
    def needs_labeller(self) -> bool:
        return bool(self.format or self.parse)

    @property
    def source(self) -> str:
        return self.path or self.ud or self.dataset or ""


Corpora = Annotated[list[Corpus], BeforeValidator(_as_list)]


class Optimizer(_Section):
    encoder_rate: Rate = 1e-4
    head_rate: Rate = 1e-3
    warmup: Fraction = 0.06
    weight_decay: Weight = 0.01
    clip: Rate = 2.0


class Resource(_Credited):
    path: str

    @model_validator(mode="before")
    @classmethod
    def _from_string(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class Text(Resource):
    """Unlabelled text: a file, or a folder of `.txt` files, compressed or not."""

    skip_every: PositiveInt | None = None  # such paragraphs stay unseen, for checking the result


class LexiconFile(Resource):
    """Expressions, each perhaps with its kind and its source."""


class Segmenter(_Section):
    model: str | None = None  # whose segmenter to take, rather than train one
    epochs: NonNegativeInt | Literal["auto"] = "auto"
    text: Annotated[list[Text], BeforeValidator(_as_list)] = []
    train: Corpora = []  # treebanks for it alone


def _as_phrases(value: Any) -> Any:
    return list(map(_as_language, _as_list(value)))


Phrases = Annotated[list[Annotated[str, Field(pattern=r"\S")]], BeforeValidator(_as_phrases)]


class Disfluencies(_Section):
    rate: Weight = 0.0  # spoken copies in an epoch, for each training sentence
    transcripts: Probability = 0.4  # of those, with no punctuation or capitals
    lone_fillers: Probability = 0.2  # of what is inserted
    signalled: bool = False  # whether a parse's reparandum needs a repetition, filler or phrase
    fillers: Phrases = []
    editing: Phrases = []


class Teacher(_Section):
    model: str | None = None
    weight: Annotated[float, Field(ge=0, le=1)] = 0.6
    temperature: Rate = 2.0
    text: Annotated[list[Text], BeforeValidator(_as_list)] = []  # for the teacher to label
    words: PositiveInt | None = None  # of the text, at most
    epochs: PositiveInt = 1  # passes over the text, before those over the corpora
    confidence: bool = False  # whether the teacher's arcs there count by its confidence


class Recipe(_Section):
    encoder: str | None = None
    templates: str | None = None  # for a linear model, in place of an encoder
    from_model: str | None = Field(None, alias="from")
    system: str = "joint"
    root: str = "none"
    oracle: str | None = None
    pseudo_projective: bool = False
    exploration: Annotated[float, Field(ge=0, le=1)] = 0.9
    beam: Annotated[int, Field(ge=1, le=MAX_WIDTH)] = 1
    decoder: Literal[DecoderName, "auto"] = "transition"
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 1
    epochs: PositiveInt | Literal["auto"] = "auto"
    train: Corpora = []
    dev: Corpora = []
    language: Language = None
    license: str | None = None
    by_language: bool = False  # whether each language has its own segmenter, lemmas and constraints
    sampling_temperature: Annotated[float, Field(ge=1)] = 2.0
    expression_relations: list[str] = list(EXPRESSION_RELATIONS)
    reach: PositiveInt | None = None  # of the saved model's pointer; None is as far as in training
    labeller: str = "en"  # gives a corpus of expressions its trees
    tables: str | None = None  # a model whose constraints and known lemmas to take
    constraints: bool = True
    dictionary: Names | None = None  # None keeps that of the model which the run continues
    lexicon: Annotated[list[LexiconFile], BeforeValidator(_as_list)] | None = None  # likewise
    layers: PositiveInt | None = None
    feed_forward: PositiveInt | None = None
    special_pieces: bool = True
    lora_rank: NonNegativeInt = 0
    batch_pieces: PositiveInt = 512
    accumulation: PositiveInt = 1
    precision: Literal["auto", "fp32", "bf16", "fp16", "int8"] = "auto"
    gradient_checkpointing: bool = False
    dropout: Fraction = 0.2
    encoder_dropout: Fraction = 0.1
    masking: Fraction = 0.05
    substitution: Fraction = 0.0
    checkpoint_minutes: Weight = 5
    trackers: Names = []
    unpublished: Names = []  # measures that the card leaves out
    extra_tasks: ExtraTasks = {}
    weights: dict[str, Weight] = {}
    optimizer: Optimizer = Optimizer()
    segmenter: Segmenter = Segmenter()
    teacher: Teacher = Teacher()
    disfluencies: Disfluencies = Disfluencies()

    @model_validator(mode="after")
    def _weigh_all_tasks(self) -> Self:
        self.weights = {task.name: task.weight for task in annotations(self.tasks)} | self.weights
        return self

    @property
    def tasks(self) -> list[Task]:
        """With no labels yet."""
        return make_tasks(self.wanted_extra_tasks)

    @property
    def wanted_extra_tasks(self) -> dict[str, TaskSpec]:
        return {name: spec for name, spec in self.extra_tasks.items() if self.weights.get(name, 1)}


SECTIONS: dict[str, type[BaseModel]] = {
    "train": Corpus,
    "dev": Corpus,
    "extra_tasks": TaskSpec,
    "lexicon": LexiconFile,
    "optimizer": Optimizer,
    "segmenter": Segmenter,
    "teacher": Teacher,
    "disfluencies": Disfluencies,
}
