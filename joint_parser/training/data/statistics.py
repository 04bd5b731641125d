"""What decoding learns from the corpora by counting: constraints, known lemmas, the dictionary."""

from typing import Any

from joint_parser.corpus.nonprojective import deprojectivize
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import Language, Vocabulary
from joint_parser.search.validity import TreeStatistics
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.disfluencies import AUGMENTATION
from joint_parser.training.recipe.schema import Recipe


def with_statistics(
    vocabulary: Vocabulary, recipe: Recipe, corpora: Corpora, earlier: Vocabulary | None
) -> Vocabulary:
    # Counts from the new data alone would rule out much of what an older model knows.
    older = earlier if earlier and not (earlier.constraints or earlier.languages) else None
    uncounted = [task.name for task in older.tasks if task.labels] if older else []
    if not recipe.by_language:
        start = earlier.for_language(corpora.language) if earlier else vocabulary
        learned = _learned(vocabulary, recipe, corpora, start, uncounted)
        return Vocabulary.model_validate(vocabulary.model_dump() | learned)
    languages = dict(earlier.languages) if earlier else {}
    for code, own in corpora.by_language().items():
        before = languages.get(code)
        start = earlier.for_language(code) if earlier and before else vocabulary
        relations = {
            word.deprel for sentence in own.train for word in sentence.words if word.deprel
        }
        languages[code] = Language(
            tasks=sorted({*own.tasks(recipe), *(before.tasks if before else ())}),
            relations=sorted(relations.union(before.relations if before else ())),
            **_learned(vocabulary, recipe, own, start, []),
        )
    return Vocabulary.model_validate(vocabulary.model_dump() | {"languages": languages})


def _learned(
    vocabulary: Vocabulary,
    recipe: Recipe,
    corpora: Corpora,
    earlier: Vocabulary,
    uncounted: list[str],
) -> dict[str, Any]:
    sentences = corpora.gold
    trees = sentences + [s for s in corpora.train if s.labelled_by == AUGMENTATION]
    if recipe.pseudo_projective:
        sentences, trees = ([_deprojectivized(s) for s in own] for own in (sentences, trees))
    statistics = {
        task.name: task.learn_statistics(sentences, earlier.task_statistics.get(task.name))
        for task in vocabulary.tasks
        if recipe.constraints
        and task.name not in uncounted
        and (task.name in earlier.task_statistics or any(map(task.annotates, sentences)))
    }
    counts = TreeStatistics.learn(trees, earlier.constraints or TreeStatistics())
    return {
        "task_statistics": {name: own for name, own in statistics.items() if own is not None},
        "constraints": counts if recipe.constraints else None,
        "dictionary": corpora.dictionary or earlier.dictionary,
    }


def _deprojectivized(sentence: Sentence) -> Sentence:
    deprojectivize(copy := sentence.copy())
    return copy
