"""What decoding learns from the corpora by counting: constraints, known lemmas, the dictionary."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from joint_parser.corpus.nonprojective import deprojectivize
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.config import TABLES, Language, Vocabulary
from joint_parser.model.io.locate import locate
from joint_parser.model.io.saved import SavedModel
from joint_parser.search.validity import TreeStatistics, as_table
from joint_parser.segmenter.languages import conventions
from joint_parser.training.data.corpora import Corpora
from joint_parser.training.data.disfluencies import AUGMENTATION, INSERTED
from joint_parser.training.recipe.schema import Recipe


def with_statistics(
    vocabulary: Vocabulary, recipe: Recipe, corpora: Corpora, earlier: Vocabulary | None
) -> Vocabulary:
    if recipe.tables:
        taken = SavedModel(locate(recipe.tables)).vocabulary.model_dump(include=TABLES)
        return Vocabulary.model_validate(
            corpora.private.left_out_of(vocabulary).model_dump() | taken
        )
    # Counts from the new data alone would rule out much of what an older model knows.
    older = earlier if earlier and not (earlier.constraints or earlier.languages) else None
    uncounted = [task.name for task in older.tasks if task.labels] if older else []
    languages = dict(earlier.languages) if earlier else {}
    for code, own in corpora.by_language().items() if recipe.by_language else ():
        before = languages.get(code)
        start = earlier.for_language(code) if earlier and before else vocabulary
        relations = {w.deprel for sentence in own.train for w in sentence.words if w.deprel}
        languages[code] = Language(
            tasks=sorted({*own.tasks(recipe), *(before.tasks if before else ())}),
            relations=sorted(relations.union(before.relations if before else ())),
            **_learned(vocabulary, recipe, own, start, []),
        )
    learned: dict[str, Any] = {"languages": languages}
    if not recipe.by_language:
        start = earlier.for_language(corpora.language) if earlier else vocabulary
        learned = _learned(vocabulary, recipe, corpora, start, uncounted)
    whole = Vocabulary.model_validate(vocabulary.model_dump() | learned)
    return corpora.private.left_out_of(whole, earlier.known_citations if earlier else ())


def _learned(
    vocabulary: Vocabulary,
    recipe: Recipe,
    corpora: Corpora,
    earlier: Vocabulary,
    uncounted: list[str],
) -> dict[str, Any]:
    sentences = [sentence for sentence in corpora.gold if sentence.counted] or corpora.gold
    spoken = [s for s in corpora.train if s.labelled_by == AUGMENTATION and s.counted]
    if recipe.pseudo_projective:
        sentences, spoken = ([_deprojectivized(s) for s in own] for own in (sentences, spoken))
    dictionary = corpora.dictionary or earlier.dictionary.model_copy(
        update={"language": corpora.language}
    )
    if spelled := conventions(dictionary.language).get("spelled"):
        sentences = [_respelled(sentence, spelled) for sentence in sentences]
    statistics = {
        task.name: task.learn_statistics(sentences, earlier.task_statistics.get(task.name))
        for task in vocabulary.tasks
        if recipe.constraints
        and task.name not in uncounted
        and (task.name in earlier.task_statistics or any(map(task.annotates, sentences)))
    }
    counts = TreeStatistics.learn(
        sentences, _with_spoken(earlier.constraints or TreeStatistics(), spoken)
    )
    return {
        "task_statistics": {name: own for name, own in statistics.items() if own is not None},
        "constraints": counts if recipe.constraints else None,
        "dictionary": dictionary,
    }


def _respelled(sentence: Sentence, spelled: Callable[[str], str]) -> Sentence:
    words = [
        replace(w, form=spelled(w.form), lemma=w.lemma and spelled(w.lemma)) for w in sentence.words
    ]
    return replace(sentence, words=words)


def _with_spoken(earlier: TreeStatistics, copies: list[Sentence]) -> TreeStatistics:
    """Only what they say of the inserted relations, since a reparandum is a broken phrase."""
    tables = {}
    for name, table in TreeStatistics.learn(copies, TreeStatistics()):
        pairs = {(a, b): count for a, row in table.items() for b, count in row.items()}
        own = Counter({pair: n for pair, n in pairs.items() if not INSERTED.isdisjoint(pair)})
        tables[name] = as_table(own, getattr(earlier, name))
    return TreeStatistics(**tables)


def _deprojectivized(sentence: Sentence) -> Sentence:
    deprojectivize(copy := sentence.copy())
    return copy
