"""What a saved model says of itself in JSON."""

from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from joint_parser.errors import ModelError
from joint_parser.expressions.citations import key_of
from joint_parser.expressions.entries import Entries
from joint_parser.expressions.rescoring import Calibration
from joint_parser.lemmatizer.dictionaries import Dictionary, DictionarySpec
from joint_parser.search.options import MAX_WIDTH, DecoderName
from joint_parser.search.validity import TreeStatistics
from joint_parser.tasks import ExtraTasks, make_tasks
from joint_parser.tasks.base import Task
from joint_parser.tasks.lemmas import LemmaTask
from joint_parser.transitions.configuration import Limits
from joint_parser.transitions.labels import Labels

FORMAT_VERSION = 10
Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
TABLES = {"task_statistics", "constraints", "dictionary", "languages"}  # what decoding counted


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Framing(_Strict):
    """How the encoder wants its subwords."""

    prefix: list[int]
    suffix: list[int]
    pad: int
    unknown: int
    mask: int
    window: int


class Base(_Strict):
    """The Hub files that stand in for a model's frozen weights and tokenizer."""

    revision: str
    sha256: dict[str, str]
    sizes: dict[str, int] = {}  # in bytes; formats before 6 have none


class EncoderConfig(_Strict):
    name: str
    layers: int | None
    lora_rank: int
    framing: Framing
    base: Base | None = None


class Sizes(_Strict):
    step: int = 128
    arc: int = 128
    relation: int = 128
    pointer: int = 96
    morphology: int = 256  # the hidden layer that tags and all tasks read
    match: int = 0  # the match scorer's hidden layer; 0 if there is none
    languages: list[str] = []  # those that the heads are told of; formats before 9 have none


class Credit(_Strict):
    """A corpus that a model learned from."""

    name: str
    language: str | None = None
    license: str | None = None
    sha256: dict[str, str] = {}  # by file; formats before 8 have none


class ConfidenceWeights(_Strict):
    """Of the confidence features. The defaults take the model's scores as they are."""

    tags: list[float] = Field(default=[0, 1, 0, 0], min_length=4, max_length=4)
    attachments: list[float] = Field(default=[0, 1, 0, 0, 0, 0, 0], min_length=7, max_length=7)
    expressions: list[float] = Field(default=[0, 1, 0, 0], min_length=4, max_length=4)


class ModelConfig(_Strict):
    format_version: int = FORMAT_VERSION
    system: str
    root: str = "none"
    pseudo_projective: bool = False
    beam: int = Field(default=1, ge=1, le=MAX_WIDTH)  # above 1, its scores are globally normalised
    decoder: DecoderName = "transition"  # format 1 has no such key
    tasks: list[str]
    encoder: EncoderConfig | None  # a linear model, from format 7 on, has none
    sizes: Sizes
    limits: Limits
    # The relations that expressions were derived from; None if the corpus annotated them.
    expression_relations: list[str] | None
    # Both are chosen on dev data. The decoder learned from the biaffine head's surer verdicts on
    # its own training data, so on new text it does better if the head's scores are scaled up.
    arc_sharpness: float = 1.0
    expression_bias: float = 0.0
    rescoring: Calibration = Calibration()  # from format 10 on, fitted on dev data
    confidence: ConfidenceWeights = ConfidenceWeights()
    recipe: dict[str, Any]
    data: list[Credit] = []
    inherited: list[Credit] = []  # the data of the model that it continues, and of its teacher
    shared: dict[str, Sha256] = {}  # a bundled model's files that its family stores once

    @property
    def pretrained(self) -> EncoderConfig:
        """The encoder, for what cannot do without one."""
        if self.encoder is None:
            raise ModelError(
                "a linear model cannot be continued or teach; train on all the data anew"
            )
        return self.encoder

    @property
    def language(self) -> str | None:
        """If its data states just one."""
        stated = {credit.language for credit in self.data if credit.language}
        return stated.pop() if len(stated) == 1 else None

    @property
    def base(self) -> Base | None:
        return self.encoder.base if self.encoder else None


class Language(_Strict):
    """What a model of several languages knows of one, in place of the vocabulary's own."""

    tasks: list[str]  # those that its data taught
    relations: list[str]
    task_statistics: dict[str, Any]
    constraints: TreeStatistics | None
    dictionary: DictionarySpec


class Vocabulary(_Strict):
    labels: Labels
    extra_tasks: ExtraTasks = {}
    task_labels: dict[str, list[Any]]
    # Formats before 4 have none of these three, and are decoded without them.
    task_statistics: dict[str, Any] = {}
    constraints: TreeStatistics | None = None
    dictionary: DictionarySpec = DictionarySpec()
    # For each category, the odds that a word hangs on the one before it in an expression, and the
    # odds of the reverse.
    link_odds: list[tuple[float, float]]
    lexicon: list[tuple[tuple[str, ...], tuple[int, int, int, int]]]
    # Formats before 5 have neither.
    citations: dict[str, str] = {}
    entries: Entries = Entries()
    languages: dict[str, Language] = {}  # by their codes; formats before 6 have none
    language_entries: dict[str, Entries] = {}  # likewise; formats before 10 have none

    def for_language(self, code: str | None) -> "Vocabulary":
        """With the statistics of that language, or with none if it is not the model's."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        if own := self.languages.get(code or ""):
            fields |= {k: getattr(own, k) for k in ("task_statistics", "constraints", "dictionary")}
            fields["dictionary"] = own.dictionary.model_copy(update={"language": code})
        fields["entries"] = self.entries_of(code)
        fields["languages"], fields["language_entries"] = {}, {}
        return Vocabulary.model_construct(**fields)

    def entries_of(self, language: str | None) -> Entries:
        return self.language_entries.get(language or "", self.entries)

    def bare_lemmas(self, language: str | None) -> Callable[[str], str]:
        """From a word in lower case, with no context, to its lemma."""
        own = self.for_language(language) if language in self.languages else self
        return own.lemma_task.bare_lemma

    @property
    def lemma_task(self) -> LemmaTask:
        return next(task for task in self.tasks if isinstance(task, LemmaTask))

    @cached_property
    def tasks(self) -> list[Task]:
        """All that have rows in the network, taught or not."""
        tasks = make_tasks(self.extra_tasks, self.task_labels)
        for task in (task for task in tasks if task.name in self.task_statistics):
            task.use(self.task_statistics[task.name], self.open_dictionary)
        return tasks

    @property
    def known_citations(self) -> dict[str, str]:
        """By key. Earlier formats have only the lemmas."""
        return self.citations or {key_of(lemmas): " ".join(lemmas) for lemmas, _ in self.lexicon}

    @cached_property
    def open_dictionary(self) -> Dictionary:
        return Dictionary(self.dictionary)

    @model_validator(mode="after")
    def _type_labels(self) -> Self:
        self.task_labels = {task.name: task.labels for task in self.tasks}
        return self
