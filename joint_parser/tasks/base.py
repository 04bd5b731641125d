"""What a task provides, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, NamedTuple, Protocol, TypeVar

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, TypeAdapter

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.lemmatizer.dictionaries import Dictionary
from joint_parser.scoring.ud import Comparison, Tally
from joint_parser.tasks.column import Column, check_column

if TYPE_CHECKING:
    from torch import Tensor

Matrix = TypeVar("Matrix")  # a tensor in training, an array in parsing
Values = Sequence[str | None]  # one for each word; None is unknown
NO_LABEL = "_"  # the value of a word that is known to have none
_DENSE = 0.95


class TaskSpec(BaseModel):
    """An entry of a recipe's `extra_tasks`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    type: str
    column: Annotated[str, AfterValidator(check_column)]
    blank: Literal["auto", "none", "unknown", "unknown_sentences"] = "auto"
    optional: bool = False  # whether it runs only when the user asks for it


class Widths(NamedTuple):
    """Of those parts of `Outputs`."""

    hidden: int
    vectors: int


class Outputs(NamedTuple, Generic[Matrix]):
    """A task's part of what the network computes for a batch. Words are numbered straight on."""

    logits: Matrix  # [words, the task's rows]
    hidden: Matrix  # [words, size] the layer that the rows read
    vectors: Matrix  # [words, size] what the relations of arcs are scored from
    tables: Mapping[str, Matrix]
    tags: Sequence[str | None] = ()  # in parsing, the UPOS that each word's own logits favour


class Targets(NamedTuple):
    forms: list[str]
    lengths: list[int]
    sentences: list[list[int]]  # as `Task.encode` gave them
    soft: Array | None  # as `Task.soft_targets` gave them

    @property
    def gold(self) -> Array:
        """[words] for a task with a target for each word."""
        return np.concatenate(self.sentences)


class Criterion(Protocol):
    """What a task builds its loss from. Each loss is a sum over words."""

    def cross_entropy(
        self, logits: "Tensor", gold: Array, legal: Array | None = None, soft: Array | None = None
    ) -> "Tensor":
        """Words whose gold is NONE do not count. `soft` are a teacher's probabilities."""
        ...

    def marginal(self, logits: "Tensor", right: Array, legal: Array) -> "Tensor":
        """The loss on the probability of all that is right, among all that is legal."""
        ...

    def embed(self, table: "Tensor", ids: Array) -> "Tensor":
        """For each row of `ids`, the sum of those rows of the table."""
        ...

    def random(self, count: int) -> Array:
        """Uniform draws that follow from the run's seed."""
        ...


class Annotation(ABC):
    """Something that a corpus may annotate and a model learn, as recipes and reports see it."""

    name: str
    description: str | None = None  # in a card; None for a task that a user has named
    title: str  # of its results on the Hub
    weight = 1.0  # in the loss, unless the recipe gives another
    measures: Mapping[str, float]  # each with its weight in the selection score

    @abstractmethod
    def annotates(self, sentence: Sentence) -> bool: ...

    @abstractmethod
    def clear(self, sentence: Sentence) -> None: ...

    @abstractmethod
    def fill(self, sentence: Sentence, other: Sentence) -> None:
        """Take from `other` what `sentence` does not know."""


class Task(Annotation):
    """A value for each word, from rows of the network that are the task's own."""

    spec: TaskSpec
    is_extra = True  # its values are in `Word.extra`, and it scores them itself
    per_word = True  # whether `encode` gives one target for each word
    follows_form = False  # whether a target describes the word itself, rather than its class
    label_list: TypeAdapter[Any] = TypeAdapter(list[str])  # checks what a model has saved

    def __init__(self, name: str, spec: TaskSpec, labels: Sequence[Any] = ()) -> None:
        self.name, self.spec, self.column = name, spec, Column(spec.column)
        self.labels: list[Any] = self.label_list.validate_python(labels)
        self.ids = {label: id_ for id_, label in enumerate(self.labels)}
        if self.is_extra:
            self.title, self.measures = name, {name: 0.5}

    # Values

    def load(self, sentences: Sequence[Sentence]) -> None:
        """Take the values of one file from their column, and decide what its blanks mean."""
        columns = [self.column.read(sentence) for sentence in sentences]
        labelled = [value for values in columns if any(values) for value in values]
        blank = self.spec.blank
        if not labelled or (blank == "auto" and self._blanks_are_unknown(labelled)):
            blank = "unknown"
        for sentence, values in zip(sentences, columns, strict=True):
            unknown = blank == "unknown" or (blank == "unknown_sentences" and not any(values))
            self.assign(sentence, values if unknown else [value or NO_LABEL for value in values])

    def _blanks_are_unknown(self, values: Values) -> bool:
        """Given the sentences that have any label."""
        return sum(map(bool, values)) >= _DENSE * len(values)

    def values(self, sentence: Sentence) -> Values:
        if not self.is_extra:
            return self.column.read(sentence)
        return [word.extra.get(self.name) for word in sentence.words]

    def assign(self, sentence: Sentence, values: Values) -> None:
        if not self.is_extra:
            return self.column.write(sentence, values)
        for word, value in zip(sentence.words, values, strict=True):
            word.extra[self.name] = value

    def write(self, sentence: Sentence, values: Values) -> None:
        """Give the sentence its results, as users and writers see them."""
        self.assign(sentence, values)
        if self.is_extra:
            self.column.write(sentence, values)

    def annotates(self, sentence: Sentence) -> bool:
        return any(self.values(sentence))

    def clear(self, sentence: Sentence) -> None:
        self.assign(sentence, [None] * len(sentence.words))

    def fill(self, sentence: Sentence, other: Sentence) -> None:
        pairs = zip(self.values(sentence), self.values(other), strict=True)
        self.assign(sentence, [own or given for own, given in pairs])

    # Labels

    @abstractmethod
    def learn_labels(self, sentences: Sequence[Sentence]) -> list[Any]: ...

    @abstractmethod
    def encode(self, sentence: Sentence) -> list[int]:
        """Each word's target, or whatever else `loss` needs to know."""

    def learn_statistics(self, sentences: Sequence[Sentence], earlier: Any) -> Any:
        """What `revise` needs to know of the data, as JSON. `earlier` is a continued model's."""
        return None

    def use(self, statistics: Any, dictionary: Dictionary) -> None:
        """Take what `learn_statistics` gave."""
        return

    # The network

    @property
    def rows(self) -> int:
        """How many logits each word gets."""
        return len(self.labels)

    def table_shapes(self, widths: Widths) -> dict[str, tuple[int, ...]]:
        """Further weights to train, under names that no other task has."""
        return {}

    def constants(self) -> dict[str, Array]:
        """Tables that follow from the labels."""
        return {}

    def added_weight(self, tables: Mapping[str, Matrix]) -> Matrix | None:
        """[rows, hidden size] a term of its rows' weights that the tables give."""
        return None

    def carry_table(self, earlier: "Task", old: Array, new: Array) -> None:
        """Start a table from that of the model which the run continues."""
        extend_rows(old, new)

    @abstractmethod
    def loss(self, criterion: Criterion, outputs: "Outputs[Tensor]", targets: Targets) -> "Tensor":
        """Summed over the words."""

    def soft_targets(
        self, teacher: "Task", outputs: Outputs[Array], temperature: float
    ) -> Array | None:
        """What `loss` may learn from the outputs of a teacher's task of the same name."""
        return None

    @abstractmethod
    def decode(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> Values:
        """The values of all the sentences' words, before they have tags and trees."""

    def revise(self, outputs: Outputs[Array], sentences: Sequence[Sentence]) -> None:
        """Change the results, now that the sentences have their tags and trees."""
        return

    def tally(self, both: Comparison) -> Tally:
        """The measure of an extra task."""
        raise NotImplementedError


def extend_rows(old: Array, new: Array) -> None:
    """A new label starts as the mean of the old, so it displaces none before it is learned."""
    if len(old):
        new[: len(old)], new[len(old) :] = old, old.mean(0)
