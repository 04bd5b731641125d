"""What decoding learns from the corpora by counting: constraints, known lemmas, the dictionary."""

from joint_parser.corpus.nonprojective import deprojectivize
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import Vocabulary
from joint_parser.search.validity import TreeStatistics
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.disfluencies import AUGMENTATION
from joint_parser.training.recipe.schema import Recipe


def with_statistics(
    vocabulary: Vocabulary, recipe: Recipe, corpora: Corpora, earlier: Vocabulary | None
) -> Vocabulary:
    # Counts from the new data alone would rule out much of what an older model knows.
    uncounted = (
        [t.name for t in earlier.tasks if t.labels] if earlier and not earlier.constraints else []
    )
    sentences, earlier = corpora.gold, earlier or vocabulary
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
    learned = {
        "task_statistics": {name: own for name, own in statistics.items() if own is not None},
        "constraints": counts if recipe.constraints else None,
        "dictionary": corpora.dictionary or earlier.dictionary,
    }
    return Vocabulary.model_validate(vocabulary.model_dump() | learned)


def _deprojectivized(sentence: Sentence) -> Sentence:
    deprojectivize(copy := sentence.copy())
    return copy
