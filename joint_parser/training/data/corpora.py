"""Reading and checking the corpora that a recipe names."""

import logging
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import mark_expressions, tree_errors
from joint_parser.errors import InputError, RecipeError
from joint_parser.model.config import Credit
from joint_parser.training.data.merge import FIELDS, Item, Part, has, join
from joint_parser.training.data.sources import Sources
from joint_parser.training.recipe.schema import TASKS, Corpus, Recipe

logger = logging.getLogger(__name__)

_MANY_LABELS = 5000
_ERRORS_SHOWN = 50


@dataclass
class Corpora:
    """In `train`, FEATS is `_` for a word known to have none, and None where it is unknown."""

    train: list[Sentence]
    repeats: list[int]
    languages: list[str]
    dev: list[Sentence]
    credits: list[Credit]
    dev_name: str
    expression_relations: list[str] | None = None  # None if the corpora annotate expressions

    @property
    def tasks(self) -> list[str]:
        taught = [task for task in TASKS[:-1] if any(has(s, FIELDS[task][0]) for s in self.train)]
        if any(s.knows_expressions and s.expressions for s in self.train):
            taught.append("expressions")
        return list(taught)

    def completed(self, complete: Callable[[list[Sentence]], None]) -> "Corpora":
        complete(self.train)
        return self

    def settle(self, recipe: Recipe) -> None:
        """Once no more annotation is to come, take expressions from relations if there are none."""
        if not any(has(sentence, "mwe") for sentence in self.train):
            relations = recipe.expression_relations if recipe.weights.expressions else []
            for sentence in (*self.train, *self.dev):
                if relations and not has(sentence, "mwe"):
                    mark_expressions(sentence, relations)
            self.expression_relations = relations
        if not self.tasks:
            raise InputError("no annotation to learn from; give a treebank", recipe.train[0].source)


def load_corpora(recipe: Recipe, data_dir: Path, encoding: str | None = None) -> Corpora:
    if not recipe.train:
        raise RecipeError("the recipe names no training data; give --train FILE")
    sources = Sources(data_dir, encoding)
    train = [_read(sources, recipe, corpus, "train") for corpus in recipe.train]
    dev = [_read(sources, recipe, corpus, "dev") for corpus in recipe.dev]
    _raise(sources.errors)
    if not dev:  # a treebank or a dataset may bring its own
        whole = [corpus for corpus in recipe.train if not (corpus.path or corpus.split)]
        dev = [p for c in whole if (p := _read(sources, recipe, c, "dev", True)).sentences]
        _raise(sources.errors)
    for part in train:
        _mark_empty_features(part.sentences)
    # A language with no dev data would have no say in which epoch is kept.
    items, scored = join(train), {part.credit.language or "" for part in dev}
    unscored = set() if recipe.dev else {item.language for item in items} - scored
    items, held = _hold_out(items, unscored)
    if not dev and not held:
        cause = "one sentence is too few; give more, or a --dev file"
        raise InputError(cause, items[0].sentence.source)
    corpora = Corpora(
        [item.sentence for item in items],
        [item.repeat for item in items],
        [item.language for item in items],
        [item.sentence for item in join(dev)] + held,
        [part.credit for part in train],
        " + ".join([part.credit.name for part in dev] + ["held-out sentences"] * bool(held)),
    )
    _forget_extra_roots(corpora.train)
    _warn_of_many_labels(corpora.train)
    return corpora


def _raise(errors: list[InputError]) -> None:
    if errors:
        listed = list(dict.fromkeys(map(str, errors[:_ERRORS_SHOWN])))
        title = f"the data has {len(errors):,} errors:\n  " if len(listed) > 1 else ""
        if len(errors) > _ERRORS_SHOWN:
            listed.append(f"and {len(errors) - _ERRORS_SHOWN:,} more")
        raise InputError(title + "\n  ".join(listed))


def _read(
    sources: Sources, recipe: Recipe, corpus: Corpus, part: str, optional: bool = False
) -> Part:
    sentences, credit = sources.read(corpus, part, optional)
    credit.language, credit.license = (
        credit.language or recipe.language,
        credit.license or recipe.license,
    )
    unused = [t for t in TASKS if t not in corpus.tasks or not getattr(recipe.weights, t)]
    for sentence in sentences:
        for name in (name for task in unused for name in FIELDS[task]):
            for word in sentence.words:
                setattr(word, name, None)
        sources.errors.extend(tree_errors(sentence))
    return Part(corpus, sentences, credit)


def _mark_empty_features(sentences: list[Sentence]) -> None:
    """In a corpus that annotates features, `_` on a tagged word says that it has none."""
    if any(has(sentence, "feats") for sentence in sentences):
        tagged = any(has(sentence, "upos") for sentence in sentences)
        for word in (word for sentence in sentences for word in sentence.words):
            if word.feats is None and (word.upos is not None or not tagged):
                word.feats = "_"


def _hold_out(items: list[Item], languages: Iterable[str]) -> tuple[list[Item], list[Sentence]]:
    """The items that are left, and a tenth of the sentences of each of the languages."""
    held: set[int] = set()
    for language in sorted(languages):
        own = [i for i, item in enumerate(items) if item.language == language]
        if len(own) > 1:
            count = min(max(1, len(own) // 10), 2000)
            held.update(random.Random(0).sample(own, count))  # the same for every seed
            logger.warning("no dev file: holding out %d of %d training sentences", count, len(own))
    dev = [items[i].sentence for i in sorted(held)]
    for word in (word for sentence in dev for word in sentence.words):
        word.feats = None if word.feats == "_" else word.feats
    return [item for i, item in enumerate(items) if i not in held], dev


def _forget_extra_roots(sentences: list[Sentence]) -> None:
    forests = [s for s in sentences if sum(word.head == 0 for word in s.words) > 1]
    for sentence in forests:
        for word in [word for word in sentence.words if word.head == 0][1:]:
            word.head = word.deprel = None
    if forests:
        logger.warning(
            "%s:%d: several roots, in %d sentences in all; the heads of all roots but the first "
            "count as unknown",
            forests[0].source,
            forests[0].line,
            len(forests),
        )


def _warn_of_many_labels(sentences: list[Sentence]) -> None:
    for field, task in {"upos": "upos", "xpos": "xpos", "feats": "feats", "deprel": "tree"}.items():
        count = len({getattr(word, field) for s in sentences for word in s.words})
        if count > _MANY_LABELS:
            logger.warning(
                "the column %s has %s distinct values, which makes the model large and slow; "
                "check the column, or leave it out with --set weights.%s=0",
                field.upper(),
                f"{count:,}",
                task,
            )
