"""The joint loss: one term per task, each summed over the words that have its annotation."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import chain, starmap
from typing import NamedTuple

import numpy as np
import torch
from datasets import Dataset
from torch import Tensor, nn
from torch.nn import functional

from joint_parser.arrays import NONE, Array
from joint_parser.model.features.decoder import Features, relation_features, stride_of
from joint_parser.model.nn.dropout import noise
from joint_parser.model.nn.heads import Decision, WordVectors, pair_terms, place_terms
from joint_parser.model.nn.network import Network
from joint_parser.model.shapes import task_rows
from joint_parser.tasks.base import Outputs, Targets
from joint_parser.tasks.transition import EXPRESSIONS, TREE, UPOS
from joint_parser.training.data.augmentation import Substitution
from joint_parser.training.data.examples import Rows, targets_of
from joint_parser.training.initialize.model import Initializer
from joint_parser.training.losses.criterion import IMPOSSIBLE, Criterion
from joint_parser.training.losses.distillation import SoftTargets, Teacher
from joint_parser.training.losses.dynamic_oracle import current_scorer, exploring_policy
from joint_parser.training.losses.early_update import early_update, replayed, scripts_of
from joint_parser.training.losses.matches import MatchLoss, Slip
from joint_parser.training.losses.oracle import Derivations, OracleBatch, derive
from joint_parser.training.recipe.schema import Recipe
from joint_parser.transitions.configuration import FRONT
from joint_parser.transitions.gold import Analysis


def _flat(rows: Rows, column: str) -> Array:
    return np.array(list(chain.from_iterable(rows[column])))


def _full_precision(device: str) -> AbstractContextManager[object]:
    known = torch.amp.autocast_mode.is_autocast_available(device)
    return torch.autocast(device, enabled=False) if known else nullcontext()


_UNNAMED = 0.15  # of the sentences come without their language
_NEARLY = 2.0  # how far a wrong link's logit may trail the right choice's, and count as a slip


class Lesson(NamedTuple):
    """Training sentences, with what the loss needs beside their rows."""

    examples: Dataset
    matches: MatchLoss | None = None
    substitution: Substitution | None = None
    teacher: Teacher | None = None  # for soft targets


class JointLoss(nn.Module):
    def __init__(self, network: Network, initializer: Initializer, recipe: Recipe) -> None:
        super().__init__()
        self.network, self._recipe = network, recipe
        self._config, self._vocabulary = initializer.config, initializer.vocabulary
        self._featurizer, self._rows = initializer.featurizer, task_rows(initializer.vocabulary)
        self._criterion = Criterion(recipe.teacher.weight, recipe.teacher.temperature)
        self._system, self._stride = initializer.system, stride_of(initializer.vocabulary.labels)

    def forward(self, rows: Rows, lesson_of: Callable[[], Lesson]) -> Tensor:
        """The lesson comes in a function, since data parallelism looks into every container."""
        lesson = lesson_of()
        if lesson.substitution is not None:
            lesson.substitution(rows)
        languages = rows["language"]
        if self._config.sizes.languages:  # it must also serve a language that it does not know
            draws = zip(languages, noise().random(len(languages)), strict=True)
            languages = [own if draw >= _UNNAMED else None for own, draw in draws]
        forms = list(map(self._featurizer.forms, rows["forms"], languages))
        inputs = self._featurizer.batch(forms)
        drawn = noise().random(inputs.subwords.shape) < self._recipe.masking
        inputs.subwords[drawn & (inputs.subword_shapes > 0)] = self._config.pretrained.framing.mask
        vectors = WordVectors(*(part.float() for part in self.network(inputs)))
        # The decoder is small, and its sums are too delicate for half precision.
        with _full_precision(vectors.arc.device.type):
            soft = SoftTargets()
            if lesson.teacher is not None:
                soft = lesson.teacher.soft_targets(rows["forms"], rows["heads"], self._vocabulary)
            arcs, arc_loss = self._arcs(rows, vectors, soft.heads)
            examples = self._oracle_batch(rows, arcs)
            derivations = self._derive(vectors, examples)
            move_loss, tag_loss = self._steps(rows, vectors, derivations)
            if self._recipe.beam > 1:
                move_loss = move_loss + self._beam(rows, vectors, examples, derivations)
            # The word's own scores must tag well too: the history is gold only in training.
            own = self._criterion.cross_entropy(vectors.tags, _flat(rows, "tags"), soft=soft.tags)
            losses = {
                UPOS.name: (tag_loss + own) / 2,
                **dict(self._tasks(rows, vectors, soft)),
                TREE.name: arc_loss + move_loss + self._relations(rows, vectors, soft.relations),
            }
            losses[EXPRESSIONS.name], slips = self._expressions(rows, vectors, derivations)
            if lesson.matches is not None:
                given = self.network, self._criterion, rows["number"], vectors.pointer
                losses[EXPRESSIONS.name] = losses[EXPRESSIONS.name] + lesson.matches(*given, slips)
            weights = self._recipe.weights
            return torch.stack([weights[task] * loss for task, loss in losses.items()]).sum()

    def _tasks(
        self, rows: Rows, vectors: WordVectors, soft: SoftTargets
    ) -> Iterator[tuple[str, Tensor]]:
        forms, tables = list(chain.from_iterable(rows["forms"])), self.network.words.tables
        for task in self._vocabulary.tasks:
            logits = vectors.logits[:, self._rows[task.name]]
            outputs = Outputs(logits, vectors.hidden, vectors.relation, tables)
            lengths = list(map(len, rows["forms"]))
            targets = Targets(forms, lengths, rows[targets_of(task)], soft.tasks.get(task.name))
            yield task.name, task.loss(self._criterion, outputs, targets)

    def _pairs(self, layer: Decision, vectors: Tensor, seen: Features) -> Tensor:
        pairs, feature_ids, arc_features = map(self.network.tensor, seen)
        scores: Tensor = layer(pair_terms(vectors, pairs), feature_ids, arc_features)
        return scores

    def _arcs(self, rows: Rows, vectors: WordVectors, soft: Array | None) -> tuple[Array, Tensor]:
        lengths = np.array([len(heads) for heads in rows["heads"]])
        present = np.arange(lengths.max()) < lengths[:, None]  # [sentences, words]
        index = np.where(present, present.cumsum().reshape(present.shape) - 1, 0)
        padded = functional.embedding(self.network.tensor(index), vectors.arc)
        scores = self.network.decoder.arcs(padded)
        scores = scores.masked_fill(self.network.tensor(~present[:, None]), IMPOSSIBLE)
        heads = _flat(rows, "heads")
        gold = np.full(present.shape, NONE)
        heads = np.where(heads == NONE, present.nonzero()[1], heads)
        gold[present] = np.where(_flat(rows, "head_known"), heads, NONE)
        weights = np.zeros(present.size, np.float32)
        weights[present.ravel()] = _flat(rows, "arc_weights")
        loss = self._criterion.cross_entropy(
            scores.flatten(0, 1), gold.ravel(), soft=soft, weights=weights
        )
        return scores.detach().softmax(2).cpu().numpy(), loss

    def _relations(self, rows: Rows, vectors: WordVectors, soft: Array | None) -> Tensor:
        lengths = [len(heads) for heads in rows["heads"]]
        offsets, owners = np.cumsum(lengths) - lengths, np.repeat(np.arange(len(lengths)), lengths)
        dependents = np.arange(len(owners)) - offsets[owners]
        seen = relation_features(owners, _flat(rows, "heads").clip(0), dependents, offsets)
        scores = self._pairs(self.network.decoder.relation, vectors.relation, seen)
        gold, weights = _flat(rows, "relations"), _flat(rows, "arc_weights").astype(np.float32)
        return self._criterion.cross_entropy(scores, gold, soft=soft, weights=weights)

    def _oracle_batch(self, rows: Rows, arcs: Array) -> OracleBatch:
        columns = map(
            rows.__getitem__, ("derived", "relations", "history", "expressions", "categories")
        )
        analyses = [
            Analysis(heads, relations, tags, list(zip(map(tuple, members), names, strict=True)))
            for heads, relations, tags, members, names in zip(*columns, strict=True)
        ]
        # The pointer must also find expressions that it has never seen.
        kept = noise().random(len(analyses)) >= self._recipe.dropout
        grades = b"".join(
            e if k else bytes(len(e)) for e, k in zip(rows["evidence"], kept, strict=True)
        )
        words = sum(len(analysis.heads) for analysis in analyses)
        evidence = np.frombuffer(bytearray(grades), np.int8).reshape(words, -1)
        return OracleBatch(
            self._system, analyses, self._config.limits, arcs, evidence, self._stride
        )

    def _derive(self, vectors: WordVectors, examples: OracleBatch) -> Derivations:
        if self._recipe.oracle != "dynamic":
            return derive(examples)
        scorer = current_scorer(self.network, self._vocabulary, vectors, examples)
        return derive(examples, partial(exploring_policy, scorer, self._recipe.exploration))

    def _steps(self, rows: Rows, vectors: WordVectors, steps: Derivations) -> tuple[Tensor, Tensor]:
        nodes, feature_ids, arc_features = map(self.network.tensor, steps.steps)
        scores = self.network.decoder.step(
            place_terms(vectors.places, nodes), feature_ids, arc_features
        )
        count = len(self._system.moves)
        # A tree with holes was completed at will, so its moves teach nothing.
        whole = np.array([all(known) for known in rows["head_known"]])
        right = np.where(whole[steps.sentences, None], steps.right, steps.legal)
        own = vectors.tags.index_select(0, nodes[:, FRONT].clamp(min=0))
        tagged = np.array([max(tags) != NONE for tags in rows["tags"]])[steps.sentences]
        gold = np.where(tagged, steps.actions["tag"], NONE)
        tag_loss = self._criterion.cross_entropy(scores[:, count:] + own, gold)
        return self._criterion.marginal(scores[:, :count], right, steps.legal), tag_loss

    def _beam(
        self, rows: Rows, vectors: WordVectors, examples: OracleBatch, followed: Derivations
    ) -> Tensor | float:
        whole, width = np.array([all(known) for known in rows["head_known"]]), self._recipe.beam
        if not whole.any():
            return 0.0
        gold = derive(examples) if self._recipe.oracle == "dynamic" else followed
        scorer = current_scorer(self.network, self._vocabulary, vectors, examples)
        batch, scripts = examples.start(), scripts_of(gold, whole.nonzero()[0])
        batch.state["max_joins"] *= np.array(rows["expressions_known"])
        paths = early_update(self._system.rules, batch, scripts, scorer, width)
        updates, decoder = replayed(examples, paths, width), self.network.decoder
        nodes, feature_ids, arc_features = map(self.network.tensor, updates.steps)
        places, step, move, target = map(self.network.tensor, updates[2:6])
        moves = decoder.step(place_terms(vectors.places, nodes), feature_ids, arc_features)
        targets = self._pairs(decoder.pointer, vectors.pointer, updates.targets)[:, 0]
        terms = moves[step, move] + functional.pad(targets, (0, 1))[target]  # NONE picks the 0
        totals = terms.new_zeros(updates.present.size).index_add(0, places, terms)
        is_gold = updates.present & (np.arange(width + 1) == 0)
        return self._criterion.marginal(totals.view(-1, width + 1), is_gold, updates.present)

    def _expressions(
        self, rows: Rows, vectors: WordVectors, steps: Derivations
    ) -> tuple[Tensor, list[Slip]]:
        known = np.array(rows["expressions_known"])[steps.sentences[steps.owners]]
        owners, chosen = steps.owners[known], steps.chosen[known]
        seen = Features(*(part[known] for part in steps.targets))
        scores = self._pairs(self.network.decoder.pointer, vectors.pointer, seen)
        if not len(owners):
            return scores.sum(), []
        # A table of each step's targets, with joining nothing in column 0.
        _, first, step = np.unique(owners, return_index=True, return_inverse=True)
        column, sentences = np.arange(len(owners)) - first[step] + 1, steps.sentences[owners]
        joins = np.bincount(step, chosen) > 0
        # Where nothing is marked, a link of a category that the corpus leaves out may be right.
        logits = scores.detach().cpu().numpy()
        odds = np.exp(logits[:, 1:] - logits[:, 1:].max(1, keepdims=True, initial=IMPOSSIBLE))
        unmarked = np.array(rows["unmarked"], bool)[sentences] & ~joins[step, None]
        shares = np.where(chosen, 1, (odds * unmarked).sum(1) / odds.sum(1).clip(1))
        right = np.full((len(first), column.max() + 1), IMPOSSIBLE, np.float32)
        right[~joins, 0], right[step, column] = (
            0,
            np.where(shares, np.log(shares + 1e-30), IMPOSSIBLE),
        )
        table = scores.new_full(right.shape, IMPOSSIBLE)
        table[:, 0].zero_()
        table = table.index_put(
            (self.network.tensor(step), self.network.tensor(column)), scores[:, 0]
        )
        loss = (table.logsumexp(1) - (table + self.network.tensor(right)).logsumexp(1)).sum()
        categories = np.where(chosen, steps.actions["category"][owners], NONE)
        near = ~chosen & (logits[:, 0] > np.bincount(step, logits[:, 0] * chosen)[step] - _NEARLY)
        lengths = np.array([len(forms) for forms in rows["forms"]])
        ids = seen.words[near] - (lengths.cumsum() - lengths - 1)[sentences[near], None]
        likeliest = np.pad(odds[near], ((0, 0), (1, 0))).argmax(1) - 1  # NONE, if it has none
        slips = np.column_stack([sentences[near], ids[:, ::-1], likeliest]).tolist()
        return loss + self._criterion.cross_entropy(scores[:, 1:], categories), list(
            starmap(Slip, slips)
        )
