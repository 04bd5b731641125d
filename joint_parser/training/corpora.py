"""Reading, checking and joining the corpora that a recipe names."""

import logging
import random
from dataclasses import dataclass
from pathlib import Path

from joint_parser.corpus.reading import read_corpus
from joint_parser.corpus.sentence import Sentence
from joint_parser.corpus.trees import mark_expressions, tree_faults
from joint_parser.errors import InputError, RecipeError
from joint_parser.training.recipe import TASKS, Corpus, Recipe

logger = logging.getLogger(__name__)

FIELDS = {
    "upos": ("upos",),
    "xpos": ("xpos",),
    "feats": ("feats",),
    "lemmas": ("lemma",),
    "tree": ("head", "deprel"),
    "expressions": ("mwe",),
}
_MANY_LABELS = 5000
_FAULTS_SHOWN = 50


@dataclass
class Corpora:
    """In `train`, FEATS is `_` for a word known to have none, and None where it is unknown."""

    train: list[Sentence]
    repeats: list[int]
    dev: list[Sentence]
    expression_relations: list[str] | None  # None if the corpora annotate expressions

    @property
    def tasks(self) -> list[str]:
        taught = [task for task in TASKS[:-1] if any(_has(s, FIELDS[task][0]) for s in self.train)]
        if any(s.knows_expressions and s.expressions for s in self.train):
            taught.append("expressions")
        return list(taught)


def _has(sentence: Sentence, field: str) -> bool:
    return any(getattr(word, field) is not None for word in sentence.words)


def load_corpora(recipe: Recipe, data_dir: Path, encoding: str | None = None) -> Corpora:
    if not recipe.train:
        raise RecipeError("the recipe names no training data; give --train FILE")
    faults: list[InputError] = []
    read = [
        [(corpus, _read(corpus, recipe, data_dir, encoding, faults)) for corpus in part]
        for part in (recipe.train, recipe.dev)
    ]
    if faults:
        listed = [str(fault) for fault in faults[:_FAULTS_SHOWN]]
        if len(faults) > _FAULTS_SHOWN:
            listed.append(f"and {len(faults) - _FAULTS_SHOWN:,} more")
        title = f"the data has {len(faults):,} faults:\n  " if len(faults) > 1 else ""
        raise InputError(title + "\n  ".join(listed))
    for _, sentences in read[0]:
        _mark_empty_features(sentences)
    (train, repeats), (dev, _) = map(_join, read)
    if not dev:
        train, repeats, dev = _hold_out(train, repeats)

    relations = None
    if not any(_has(sentence, "mwe") for sentence in train):
        relations = recipe.expression_relations if recipe.weights.expressions else []
        for sentence in (*train, *dev):
            if relations and not _has(sentence, "mwe"):
                mark_expressions(sentence, relations)
    _forget_extra_roots(train)
    corpora = Corpora(train, repeats, dev, relations)
    if not corpora.tasks:
        raise InputError("no annotation to learn from; give a treebank", recipe.train[0].path)
    _warn_of_many_labels(train)
    return corpora


def _read(
    corpus: Corpus, recipe: Recipe, data_dir: Path, encoding: str | None, faults: list[InputError]
) -> list[Sentence]:
    path, before = data_dir / corpus.path, len(faults)
    try:
        if not path.exists():
            raise InputError("no such file; see --data-dir, --train and --dev", str(path))
        sentences = read_corpus(str(path), encoding, faults)
    except InputError as fault:
        faults.append(fault)
        return []
    if not sentences and len(faults) == before:
        faults.append(InputError("the file holds no sentences", str(path)))
    unused = [t for t in TASKS if t not in corpus.tasks or not getattr(recipe.weights, t)]
    for sentence in sentences:
        for name in (name for task in unused for name in FIELDS[task]):
            for word in sentence.words:
                setattr(word, name, None)
        faults.extend(tree_faults(sentence))
    return sentences


def _mark_empty_features(sentences: list[Sentence]) -> None:
    """In a corpus that annotates features, `_` on a tagged word says that it has none."""
    if any(_has(sentence, "feats") for sentence in sentences):
        tagged = any(_has(sentence, "upos") for sentence in sentences)
        for word in (word for sentence in sentences for word in sentence.words):
            if word.feats is None and (word.upos is not None or not tagged):
                word.feats = "_"


def _join(corpora: list[tuple[Corpus, list[Sentence]]]) -> tuple[list[Sentence], list[int]]:
    """Sentences with one `sent_id` and the same words become one; the earlier corpus wins."""
    joined: list[Sentence] = []
    repeats: list[int] = []
    earlier: dict[tuple[str | None, ...], int] = {}
    for corpus, sentences in corpora:
        own, before = {}, len(joined)
        for sentence in sentences:
            key = (sentence.sent_id, *(word.form for word in sentence.words))
            if key[0] is not None and key in earlier:
                _fill(joined[earlier[key]], sentence)
                repeats[earlier[key]] = max(repeats[earlier[key]], corpus.repeat)
            else:
                own[key] = len(joined)
                joined.append(sentence)
                repeats.append(corpus.repeat)
        earlier |= own
        if count := len(sentences) - (len(joined) - before):
            logger.info(
                "%s: %d of %d sentences joined by sent_id", corpus.path, count, len(sentences)
            )
    return joined, repeats


def _fill(sentence: Sentence, other: Sentence) -> None:
    for task, names in FIELDS.items():
        # Parts of two trees, or of two numberings of expressions, need not fit together.
        if task in ("tree", "expressions") and _has(sentence, names[0]):
            continue
        for word, source in zip(sentence.words, other.words, strict=True):
            for name in names:
                if getattr(word, name) is None:
                    setattr(word, name, getattr(source, name))


def _hold_out(
    sentences: list[Sentence], repeats: list[int]
) -> tuple[list[Sentence], list[int], list[Sentence]]:
    if len(sentences) < 2:
        raise InputError("one sentence is too few; give more, or a --dev file", sentences[0].source)
    count = min(max(1, len(sentences) // 10), 2000)
    held = set(random.Random(0).sample(range(len(sentences)), count))  # the same for every seed
    logger.warning("no dev file: holding out %d of %d training sentences", count, len(sentences))
    dev = [sentences[i] for i in sorted(held)]
    for word in (word for sentence in dev for word in sentence.words):
        word.feats = None if word.feats == "_" else word.feats
    kept = [i for i in range(len(sentences)) if i not in held]
    return [sentences[i] for i in kept], [repeats[i] for i in kept], dev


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
