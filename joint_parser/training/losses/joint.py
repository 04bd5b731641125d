"""The joint loss: one term per task, each summed over the words that have its annotation."""

from functools import partial
from itertools import chain

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from joint_parser.model.features.decoder import Features, arc_features, stride_of
from joint_parser.model.features.subwords import Form
from joint_parser.model.nn.dropout import noise
from joint_parser.model.nn.heads import Decision, WordVectors, pair_terms, place_terms
from joint_parser.model.nn.network import Network
from joint_parser.text.lemmas import CASES
from joint_parser.training.data.augmentation import Substitution
from joint_parser.training.data.examples import Rows
from joint_parser.training.initialize.model import Origin
from joint_parser.training.losses.distillation import Lesson, Teacher
from joint_parser.training.losses.dynamic_oracle import current_scorer, exploring_policy
from joint_parser.training.losses.early_update import early_update, replayed
from joint_parser.training.losses.oracle import Derivations, Lessons, derive
from joint_parser.training.recipe.schema import Recipe
from joint_parser.transitions.configuration import FRONT, NONE, Array
from joint_parser.transitions.oracles.gold import Analysis

_IMPOSSIBLE = -1e9


def _flat(rows: Rows, column: str) -> Array:
    return np.array(list(chain.from_iterable(rows[column])))


class Objective(nn.Module):
    def __init__(
        self,
        network: Network,
        origin: Origin,
        recipe: Recipe,
        substitution: Substitution | None,
        teacher: Teacher | None,
    ) -> None:
        super().__init__()
        self.network, self._recipe = network, recipe
        self._config, self._vocabulary = origin.config, origin.vocabulary
        self._featuriser, self._substitution, self._teacher = (
            origin.featuriser,
            substitution,
            teacher,
        )
        self._system, self._stride = origin.system, stride_of(origin.vocabulary.labels)

    def forward(self, rows: Rows) -> Tensor:
        if self._substitution is not None:
            self._substitution(rows)
        forms = [self._featuriser.forms(words) for words in rows["forms"]]
        inputs = self._featuriser.batch(forms)
        masked = (noise().random(inputs.pieces.shape) < self._recipe.masking) & (inputs.marks > 0)
        inputs.pieces[masked] = self._config.encoder.framing.mask
        vectors = WordVectors(*(part.float() for part in self.network(inputs)))
        # The decoder is small, and its sums are too delicate for half precision.
        with torch.autocast(vectors.arc.device.type, enabled=False):
            lesson = Lesson(*[np.zeros(0)] * len(Lesson._fields))
            if self._teacher is not None:
                lesson = self._teacher.lesson(rows["forms"], rows["heads"], self._vocabulary)
            arcs, arc_loss = self._arcs(rows, vectors, lesson.heads)
            lessons = self._lessons(rows, arcs)
            derivations = self._derive(vectors, lessons)
            move_loss, tag_loss = self._steps(rows, vectors, derivations)
            if self._recipe.beam > 1:
                move_loss = move_loss + self._beam(rows, vectors, lessons, derivations)
            losses = {
                # The word's own scores must tag well too: the history is gold only in training.
                "upos": (tag_loss + self._taught(vectors.tags, _flat(rows, "tags"), lesson.tags))
                / 2,
                "xpos": self._taught(vectors.xpos, _flat(rows, "xpos"), lesson.xpos),
                "feats": self._taught(vectors.feats, _flat(rows, "feats"), lesson.feats),
                "lemmas": self._lemmas(rows, vectors, list(chain.from_iterable(forms))),
                "tree": arc_loss + move_loss + self._relations(rows, vectors, lesson.relations),
                "expressions": self._expressions(rows, vectors, derivations),
            }
            weights = self._recipe.weights
            return torch.stack([getattr(weights, task) * v for task, v in losses.items()]).sum()

    def _taught(self, scores: Tensor, gold: Array, shares: Array) -> Tensor:
        """The loss on the gold labels, mixed with the distance from the teacher's `shares`."""
        loss = self._labels(scores, gold)
        if self._teacher is None or not shares.any():
            return loss
        weight, heat = self._teacher.weight, self._teacher.temperature
        target = self.network.tensor(shares.reshape(scores.shape))
        distance = functional.kl_div((scores / heat).log_softmax(1), target, reduction="sum")
        return (1 - weight) * loss + weight * heat**2 * distance

    def _labels(self, scores: Tensor, gold: Array, allowed: Array | None = None) -> Tensor:
        if not (gold != NONE).any():
            return scores.sum() * 0  # every weight gets a gradient, as several processes need
        if allowed is not None:
            scores = scores.masked_fill(self.network.tensor(~allowed), _IMPOSSIBLE)
        target = self.network.tensor(gold.astype(np.int64))
        return functional.cross_entropy(scores, target, ignore_index=NONE, reduction="sum")

    def _pairs(self, layer: Decision, vectors: Tensor, seen: Features) -> Tensor:
        pairs, marks, guides = map(self.network.tensor, seen)
        scores: Tensor = layer(pair_terms(vectors, pairs), marks, guides)
        return scores

    def _lemmas(self, rows: Rows, vectors: WordVectors, forms: list[Form]) -> Tensor:
        table = self.network.words.edits
        fitting = np.zeros((len(forms), len(table)), bool)
        for word, form in enumerate(forms):
            fitting[word, form.edits] = True
        loss = self._labels(vectors.morphology @ table.T, _flat(rows, "edits"), fitting)
        # Several cases may give the same lemma, and any of them is right.
        right = _flat(rows, "cases")[:, None] & (1 << np.array(CASES)) > 0
        wrong = self.network.tensor(~right & right.any(1, keepdims=True))
        cases = vectors.cases.log_softmax(1).masked_fill(wrong, _IMPOSSIBLE)
        return loss - cases.logsumexp(1).sum()

    def _arcs(self, rows: Rows, vectors: WordVectors, shares: Array) -> tuple[Array, Tensor]:
        lengths = np.array([len(heads) for heads in rows["heads"]])
        present = np.arange(lengths.max()) < lengths[:, None]  # [sentences, words]
        index = np.where(present, present.cumsum().reshape(present.shape) - 1, 0)
        padded = functional.embedding(self.network.tensor(index), vectors.arc)
        scores = self.network.decoder.arcs(padded)
        scores = scores.masked_fill(self.network.tensor(~present[:, None]), _IMPOSSIBLE)
        heads = _flat(rows, "heads")
        gold = np.full(present.shape, NONE)
        heads = np.where(heads == NONE, present.nonzero()[1], heads)
        gold[present] = np.where(_flat(rows, "head_known"), heads, NONE)
        loss = self._taught(scores.flatten(0, 1), gold.ravel(), shares)
        return scores.detach().softmax(2).cpu().numpy(), loss

    def _relations(self, rows: Rows, vectors: WordVectors, shares: Array) -> Tensor:
        lengths = [len(heads) for heads in rows["heads"]]
        offsets, owners = np.cumsum(lengths) - lengths, np.repeat(np.arange(len(lengths)), lengths)
        dependents = np.arange(len(owners)) - offsets[owners]
        seen = arc_features(owners, _flat(rows, "heads").clip(0), dependents, offsets)
        scores = self._pairs(self.network.decoder.relation, vectors.relation, seen)
        return self._taught(scores, _flat(rows, "relations"), shares)

    def _lessons(self, rows: Rows, arcs: Array) -> Lessons:
        columns = map(
            rows.__getitem__, ("derived", "relations", "tags", "expressions", "categories")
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
        return Lessons(self._system, analyses, self._config.limits, arcs, evidence, self._stride)

    def _derive(self, vectors: WordVectors, lessons: Lessons) -> Derivations:
        if self._recipe.oracle != "dynamic":
            return derive(lessons)
        scorer = current_scorer(self.network, self._vocabulary, vectors, lessons)
        return derive(lessons, partial(exploring_policy, scorer, self._recipe.exploration))

    def _steps(self, rows: Rows, vectors: WordVectors, steps: Derivations) -> tuple[Tensor, Tensor]:
        nodes, marks, guides = map(self.network.tensor, steps.steps)
        scores = self.network.decoder.step(place_terms(vectors.places, nodes), marks, guides)
        count = len(self._system.moves)
        # A tree with holes was completed at will, so its moves teach nothing.
        whole = np.array([all(known) for known in rows["head_known"]])
        right = np.where(whole[steps.sentences, None], steps.right, steps.rivals)
        own = vectors.tags.index_select(0, nodes[:, FRONT].clamp(min=0))
        tag_loss = self._labels(scores[:, count:] + own, steps.actions["tag"])
        return self._share(scores[:, :count], right, steps.rivals), tag_loss

    def _share(self, scores: Tensor, right: Array, rivals: Array) -> Tensor:
        """The loss on the probability of all that is right among the rivals."""
        ours, all_ = (
            scores.masked_fill(self.network.tensor(~mask), _IMPOSSIBLE).logsumexp(1)
            for mask in (right, rivals)
        )
        return (all_ - ours).sum()

    def _beam(
        self, rows: Rows, vectors: WordVectors, lessons: Lessons, followed: Derivations
    ) -> Tensor | float:
        whole, width = np.array([all(known) for known in rows["head_known"]]), self._recipe.beam
        if not whole.any():
            return 0.0
        gold = derive(lessons) if self._recipe.oracle == "dynamic" else followed
        scorer = current_scorer(self.network, self._vocabulary, vectors, lessons)
        paths = early_update(
            lessons, gold, scorer, width, whole, np.array(rows["expressions_known"])
        )
        contests, decoder = replayed(lessons, paths, width), self.network.decoder
        nodes, marks, guides = map(self.network.tensor, contests.steps)
        places, step, move, target = map(self.network.tensor, contests[2:6])
        moves = decoder.step(place_terms(vectors.places, nodes), marks, guides)
        targets = self._pairs(decoder.pointer, vectors.pointer, contests.targets)[:, 0]
        terms = moves[step, move] + functional.pad(targets, (0, 1))[target]  # NONE picks the 0
        totals = terms.new_zeros(contests.present.size).index_add(0, places, terms)
        is_gold = contests.present & (np.arange(width + 1) == 0)
        return self._share(totals.view(-1, width + 1), is_gold, contests.present)

    def _expressions(self, rows: Rows, vectors: WordVectors, steps: Derivations) -> Tensor:
        known = np.array(rows["expressions_known"])[steps.sentences[steps.owners]]
        owners, chosen = steps.owners[known], steps.chosen[known]
        seen = Features(*(part[known] for part in steps.targets))
        scores = self._pairs(self.network.decoder.pointer, vectors.pointer, seen)
        if not len(owners):
            return scores.sum()
        # A table of each step's targets, with joining nothing in column 0.
        _, first, step = np.unique(owners, return_index=True, return_inverse=True)
        column = np.arange(len(owners)) - first[step] + 1
        table = scores.new_full((len(first), int(column.max()) + 1), _IMPOSSIBLE)
        table[:, 0] = 0
        table = table.index_put(
            (self.network.tensor(step), self.network.tensor(column)), scores[:, 0]
        )
        gold = np.zeros(len(first), np.int64)
        gold[step[chosen]] = column[chosen]
        categories = np.where(chosen, steps.actions["category"][owners], NONE)
        return self._labels(table, gold) + self._labels(scores[:, 1:], categories)
