"""Reading and checking the corpora that a recipe names."""

import logging
import random
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path

from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import mark_expressions, tree_errors
from joint_parser.errors import InputError, RecipeError
from joint_parser.expressions.lexicon_files import Row
from joint_parser.lemmatizer.dictionaries import DictionarySpec
from joint_parser.model.config import Credit
from joint_parser.tasks import annotations, extra_only
from joint_parser.tasks.base import NO_LABEL, Annotation, Task
from joint_parser.tasks.column import Column, further_columns
from joint_parser.tasks.transition import EXPRESSIONS, TREE, UPOS
from joint_parser.training.data.disfluencies import AUGMENTATION, spoken_copies
from joint_parser.training.data.lexicons import read_lexicons
from joint_parser.training.data.merge import Item, Part, join
from joint_parser.training.data.partial import (
    derive_expressions,
    rename_categories,
    set_aside_rejected,
)
from joint_parser.training.data.private import Private
from joint_parser.training.data.sources import Sources
from joint_parser.training.data.unlabelled import Texts
from joint_parser.training.recipe.schema import Corpus, Recipe

logger = logging.getLogger(__name__)

_MANY_LABELS = 5000
_ERRORS_SHOWN = 50
_COPY_USES = 0.2  # in an epoch, so that epochs differ in their spoken copies


@dataclass
class Corpora:
    """A task's value is NO_LABEL for a word known to have none, and None where it is unknown."""

    train: list[Sentence]
    repeats: list[float]
    languages: list[str]
    dev: list[Sentence]
    credits: list[Credit]
    dev_name: str
    dictionary: DictionarySpec | None
    text: dict[str, list[str]]  # unlabelled paragraphs, by language
    lexicon: list[Row] | None = None  # None keeps that of the model which the run continues
    expression_relations: list[str] | None = None  # None if the corpora annotate expressions
    teacher_text: Texts | None = None
    for_segmenter: Sequence[Sentence] = ()  # besides the training sentences

    @property
    def gold(self) -> list[Sentence]:
        """The training sentences whose words and trees are not a model's, if there are any."""
        return [sentence for sentence in self.train if not sentence.labelled_by] or self.train

    @property
    def segmented(self) -> list[Sentence]:
        """Those that the segmenter learns from."""
        return [
            *([own for own in self.gold if own.teaches_words] or self.gold),
            *self.for_segmenter,
        ]

    @cached_property
    def private(self) -> Private:
        return Private([own for own in self.train if own.labelled_by != AUGMENTATION])

    def by_language(self) -> dict[str, "Corpora"]:
        """Each language's training sentences, where the recipe keeps languages apart."""
        groups: dict[str, list[Sentence]] = {}
        for sentence in (sentence for sentence in self.train if sentence.language):
            groups.setdefault(sentence.language or "", []).append(sentence)
        # One that only a model has parsed stays unknown.
        groups = {code: own for code, own in groups.items() if not all(s.labelled_by for s in own)}
        return {
            code: replace(
                self,
                train=own,
                languages=[code] * len(own),
                dictionary=self.dictionary and self.dictionary.for_language(code),
            )
            for code, own in groups.items()
        }

    @property
    def language(self) -> str | None:
        """If it has only one, and that is stated."""
        return (self.languages[0] or None) if len(set(self.languages)) == 1 else None

    def tasks(self, recipe: Recipe) -> list[str]:
        """Those that the training data teaches."""

        def teaches(task: Annotation, sentence: Sentence) -> bool:
            if task is EXPRESSIONS:
                return sentence.knows_expressions and bool(sentence.expressions)
            return task.annotates(sentence)

        return [t.name for t in annotations(recipe.tasks) if any(teaches(t, s) for s in self.train)]

    def require_labels(self, tasks: Iterable[Task]) -> None:
        for task in (task for task in extra_only(tasks) if not task.labels):
            offered = ", ".join(further_columns(self.train)) or "no further column"
            raise RecipeError(
                f"no training sentence has a label in {task.column.name} for the task {task.name}; "
                f"the data has {offered}"
            )

    def completed(self, complete: Callable[[list[Sentence]], None]) -> "Corpora":
        complete(self.train)
        return self

    def add_spoken_copies(self, recipe: Recipe) -> None:
        count = round(recipe.disfluencies.rate * len(self.gold) / _COPY_USES)
        copies = spoken_copies(self.train, recipe.disfluencies, recipe.seed, count) if count else []
        for original, copy in copies:
            copy.language, copy.counted = (
                self.train[original].language,
                self.train[original].counted,
            )
            self.train.append(copy)
            self.repeats.append(_COPY_USES)
            self.languages.append(self.languages[original])

    def settle(self, recipe: Recipe) -> None:
        """Once no more annotation is to come, take expressions from relations if there are none."""
        derived: dict[str, list[Sentence]] = {}
        for sentence, language in zip(self.train, self.languages, strict=True):
            sentence.derived &= not EXPRESSIONS.annotates(sentence)
            derived.setdefault(language, []).extend([sentence] * sentence.derived)
        for own in derived.values() if recipe.weights[EXPRESSIONS.name] else ():
            derive_expressions(own)
        if not any(sentence.knows_expressions for sentence in self.train):
            relations = recipe.expression_relations if recipe.weights[EXPRESSIONS.name] else []
            for sentence in (*self.train, *self.dev):
                if relations and not (EXPRESSIONS.annotates(sentence) or sentence.non_expressions):
                    mark_expressions(sentence, relations)
            self.expression_relations = relations
        if not self.tasks(recipe):
            raise InputError("no annotation to learn from; give a treebank", recipe.train[0].source)


def load_corpora(recipe: Recipe, data_dir: Path, encoding: str | None = None) -> Corpora:
    if not recipe.train:
        raise RecipeError("the recipe names no training data; give --train FILE")
    sources = Sources(data_dir, encoding, recipe)
    train = [_read(sources, recipe, corpus, "train") for corpus in _present(recipe.train, data_dir)]
    dev = [_read(sources, recipe, corpus, "dev") for corpus in _present(recipe.dev, data_dir)]
    new_segmenter = recipe.segmenter.epochs != 0 and not recipe.segmenter.model
    further = _present(recipe.segmenter.train if new_segmenter else [], data_dir)
    segmented = [_read(sources, recipe, corpus, "train") for corpus in further]
    _raise(sources.errors)
    if not train:
        raise RecipeError("none of the recipe's training files is there; see --data-dir")
    if not dev:  # a treebank or a dataset may bring its own
        whole = [corpus for corpus in recipe.train if not (corpus.path or corpus.split)]
        dev = [p for c in whole if (p := _read(sources, recipe, c, "dev", True)).sentences]
        _raise(sources.errors)
    tasks = recipe.tasks
    # A language with no dev data would have no say in which epoch is kept.
    items, scored = join(train, annotations(tasks)), {part.credit.language or "" for part in dev}
    unscored = set() if recipe.dev and dev else {item.language for item in items} - scored
    every = items
    items, held = _hold_out(every, unscored)
    for task, sentence in product((task for task in tasks if not task.is_extra), held):
        values = task.values(sentence)  # as a dev file has them
        task.assign(sentence, [None if value == NO_LABEL else value for value in values])
    dev_items, further_items = (join(own, annotations(tasks)) for own in (dev, segmented))
    for item in (*every, *dev_items, *further_items) if recipe.by_language else ():
        if not item.language:
            raise RecipeError(f"by_language needs the language of {item.sentence.source}; give it")
        item.sentence.language = item.language
    if not dev and not held:
        cause = "one sentence is too few; give more, or a --dev file"
        raise InputError(cause, items[0].sentence.source)
    texts = recipe.segmenter.text if new_segmenter else []
    text = Texts(texts, data_dir, encoding, "the segmenter will know fewer abbreviations")
    texts = recipe.teacher.text if recipe.teacher.model else []
    teacher_text = Texts(texts, data_dir, encoding, "the teacher labels none")
    text_credits = text.credits + [
        credit.model_copy(update={"name": f"{credit.name}, model-labelled by the teacher"})
        for credit in teacher_text.credits
    ]
    rows, lexicon_credits = read_lexicons(recipe.lexicon or (), data_dir, encoding)
    corpora = Corpora(
        [item.sentence for item in items],
        [item.repeat for item in items],
        [item.language for item in items],
        [item.sentence for item in dev_items] + held,
        [part.credit for part in train + segmented] + text_credits + lexicon_credits,
        " + ".join([part.credit.name for part in dev] + ["held-out sentences"] * bool(held)),
        None
        if recipe.dictionary is None
        else DictionarySpec.of(recipe.dictionary, data_dir, encoding),
        text.by_language(),
        rows if rows or recipe.lexicon == [] else None,
        teacher_text=teacher_text or None,
        for_segmenter=[item.sentence for item in further_items],
    )
    if corpora.dictionary:
        corpora.dictionary.language = corpora.language
    _forget_extra_roots(corpora.train)
    if not recipe.by_language:  # languages together do have many
        _warn_of_many_labels(corpora.train, tasks)
    return corpora


def _present(corpora: list[Corpus], data_dir: Path) -> list[Corpus]:
    missing = [c for c in corpora if c.optional and not (data_dir / c.source).exists()]
    for corpus in missing:
        logger.warning("%s is missing, so the run goes on without it", data_dir / corpus.source)
    return [corpus for corpus in corpora if corpus not in missing]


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
    tasks, names = recipe.tasks, recipe.weights if corpus.tasks is None else corpus.tasks
    used = {name for name in names if recipe.weights[name]}
    sentences, credit = sources.read(corpus, part, optional)
    credit.language = credit.language or recipe.language
    credit.license = credit.license or recipe.license
    # Extra tasks come first, since one may have the column of a task that is left out.
    for task in (task for task in extra_only(tasks) if task.name in used):
        try:
            task.load(sentences)
        except InputError as error:
            sources.errors.append(error)
        _report_labels(task, corpus, sentences)
    unused = [task for task in annotations(tasks) if task.name not in used]
    for sentence in sentences:
        if sentence.labelled_by and TREE in unused:
            sentence.guess = sentence.copy()
        for annotation in unused:
            annotation.clear(sentence)
        for word in sentence.words if corpus.relations else ():
            word.deprel = corpus.relations.get(word.deprel or "", word.deprel)
        if corpus.categories and sentence.expressions:
            rename_categories(sentence, corpus.categories)
        sentence.counted, sentence.derived = corpus.constraints, corpus.derive and part == "train"
        sentence.teaches_words = corpus.segmenter
        sentence.marks = None if corpus.marks is None else tuple(corpus.marks)
        set_aside_rejected(sentence)
        sources.errors.extend(tree_errors(sentence))
    # The official measures take CoNLL-U's own columns as the file has them.
    for task in (task for task in tasks if part == "train" and not task.is_extra):
        task.load(sentences)
    return Part(corpus, sentences, credit)


def _report_labels(task: Task, corpus: Corpus, sentences: list[Sentence]) -> None:
    counts = Counter(value for sentence in sentences for value in task.values(sentence))
    none, unknown = counts.pop(NO_LABEL, 0), counts.pop(None, 0)
    if counts:
        sizes = (f"{count:,}" for count in (counts.total(), none, unknown))
        message = "%s: for %s, %s words have a label, %s have none, and %s are unknown"
        logger.info(message, corpus.source, task.name, *sizes)


def _hold_out(items: list[Item], languages: Iterable[str]) -> tuple[list[Item], list[Sentence]]:
    """The items that are left, and a tenth of the sentences of each of the languages."""
    held: set[int] = set()
    for language in sorted(languages):
        own = [
            i
            for i, item in enumerate(items)
            if item.language == language and not item.sentence.labelled_by
        ]
        if len(own) > 1:
            count = min(max(1, len(own) // 10), 2000)
            held.update(random.Random(0).sample(own, count))  # the same for every seed
            logger.warning("no dev file: holding out %d of %d training sentences", count, len(own))
    dev = [items[i].sentence for i in sorted(held)]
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


def _warn_of_many_labels(sentences: list[Sentence], tasks: list[Task]) -> None:
    columns = [
        (UPOS.name, "UPOS", Column("UPOS").read),
        (TREE.name, "DEPREL", Column("DEPREL").read),
    ]
    columns += [
        (t.name, t.column.name, t.values) for t in tasks if t.per_word and not t.follows_form
    ]
    for name, column, values in columns:
        count = len({value for sentence in sentences for value in values(sentence)})
        if count > _MANY_LABELS:
            logger.warning(
                "the column %s has %s distinct values, which makes the model large and slow; "
                "check the column, or leave it out with --set weights.%s=0",
                column,
                f"{count:,}",
                name,
            )
