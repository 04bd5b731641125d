"""From a batch's scores to its tags, trees and expressions, in the way that the options ask."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from joint_parser.arrays import NONE, Array
from joint_parser.corpus.disfluencies import REPARANDUM, unsignalled
from joint_parser.corpus.nonprojective import SEPARATOR, deprojectivize
from joint_parser.corpus.sentence import Sentence
from joint_parser.errors import JointParserError
from joint_parser.expressions.rescoring import Candidate
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.runtime.decoding import kept_annotation
from joint_parser.runtime.decoding.confidence import FeatureExtractor, add_confidence
from joint_parser.search.beam import beam_search
from joint_parser.search.constraints import Constrained, given_of
from joint_parser.search.greedy import greedy
from joint_parser.search.hypotheses import Beam, slot_of
from joint_parser.search.mst import maximum_spanning_tree, untangle
from joint_parser.search.options import MAX_WIDTH, Options
from joint_parser.search.scorer import BatchScorer
from joint_parser.search.validity import Constraints, Logits, invalid, reattach, repair
from joint_parser.transitions import find_system
from joint_parser.transitions.configuration import Configurations

_WIDENINGS = (1, 2, 4, 8, 16)  # of the beam, while derivations give too few distinct analyses
# Added to an arc's log probability, each beyond the sum of all lesser terms in a sentence.
_FOUND, _KEPT = 1e5, 1e9
# Chooses anew the expressions of sentences, given where the first starts among the batch's words.
Rescore = Callable[[Sequence[Sentence], int], list[Candidate]]


class Decoder:
    def __init__(self, config: ModelConfig, vocabulary: Vocabulary, options: Options) -> None:
        self._config, self._labels, self._options = config, vocabulary.labels, options
        self._constraints = None
        if vocabulary.constraints and "tree" in config.tasks:
            self._constraints = Constraints.of(vocabulary.constraints, vocabulary.labels)
        spoken, names = config.recipe.get("disfluencies", {}), self._labels.relations
        self._signals: list[str] | None = None
        if spoken.get("signalled") and REPARANDUM in names:
            self._signals = [*spoken["fillers"], *spoken["editing"]]
        # A repair must not bring back a label that deprojectivizing or a lack of signals took out.
        ruled_out = [
            SEPARATOR in r or (r == REPARANDUM and self._signals is not None) for r in names
        ]
        self._ruled_out = -1e4 * np.array(ruled_out)
        self._system = find_system(config.system, config.root)
        self.width = max(options.beam or config.beam, options.n_best or 1)
        # A beam searches the transitions, so whoever asks for one wants their tree.
        own = "transition" if options.beam or options.n_best else config.decoder
        self._spans = (options.decoder or own) == "mst"
        if self._spans and config.encoder is None:
            raise JointParserError(
                "a linear model scores actions, not arcs; leave out the decoder mst"
            )
        extras = options.n_best or options.confidence or options.keep
        self._plain = self.width == 1 and not extras

    def __call__(self, sentences: list[Sentence], scorer: BatchScorer, rescore: Rescore) -> None:
        batch = self._system.start([len(s.words) for s in sentences], self._config.limits)
        if self._plain:
            greedy(self._system.rules, batch, scorer.fork())
            self._annotate(sentences, batch)
            for row in self._unfinished(batch):
                self._complete(sentences[row], None, scorer, row)
            rescore(sentences, 0)
            return
        keep, rules = self._options.keep, self._system.rules
        kept = [kept_annotation.kept_part(sentence, keep) for sentence in sentences if keep]
        given = given_of(kept, self._labels)
        steered = Constrained(scorer.for_beam(batch, given["head"]), given, rules.arcs, rules.drops)
        listed: list[dict[tuple[int, ...], float]] = [{} for _ in sentences]

        def finish(analyses: Sequence[Sentence], first: int) -> None:
            for row, own in enumerate(analyses, first):
                self._complete(own, kept[row] if kept else None, scorer, row)
            for each in (
                each for each in rescore(analyses, scorer.offsets[first]) if each.citation
            ):
                listed[first + each.sentence].setdefault(each.ids, round(each.probability, 4))
            for own, part in zip(analyses, kept[first:], strict=False):
                kept_annotation.restore(own, part)

        if self._options.n_best:
            self._n_best(sentences, batch, steered, finish)
        else:
            self._annotate(sentences, self._best(batch, steered))
            finish(sentences, 0)
        if self._options.confidence:
            extractor = FeatureExtractor(self._config, self._labels, scorer)
            add_confidence(sentences, kept, extractor, self._config.confidence)
            for sentence, own in zip(sentences, listed, strict=True):
                _trust_matches(sentence, own)

    def _unfinished(self, batch: Configurations) -> Iterable[int]:
        """The rows whose trees may not stand as the transitions built them."""
        if self._spans or self._config.pseudo_projective:
            return range(len(batch.state))
        rows = np.zeros(len(batch.state), bool)
        if self._constraints is not None:
            rows |= invalid(self._constraints, batch.words, batch.state["length"].copy())
        if self._signals is not None:
            rows |= (batch.words["relation"] == self._labels.ids[1][REPARANDUM]).any(1)
        return list(rows.nonzero()[0].tolist())

    def _best(self, batch: Configurations, scorer: Constrained) -> Configurations:
        if self.width == 1:
            greedy(self._system.rules, batch, scorer)
            return batch
        beam = Beam.of(batch, self.width, normalised=self._config.beam == 1)
        beam_search(self._system.rules, beam, scorer)
        return slot_of(beam, 0)

    def _n_best(
        self,
        sentences: list[Sentence],
        batch: Configurations,
        steered: Constrained,
        finish: Callable[[Sequence[Sentence], int], None],
    ) -> None:
        wanted, short = self._options.n_best or 1, np.ones(len(sentences), bool)
        found: list[dict[object, Sentence]] = [{} for _ in sentences]
        for width in sorted({min(self.width * factor, MAX_WIDTH) for factor in _WIDENINGS}):
            beam = Beam.of(batch, width, normalised=self._config.beam == 1)
            beam.kept.counts[:] = short
            beam_search(self._system.rules, beam, steered)
            for row in short.nonzero()[0].tolist():
                found[row] = {}
                for slot in range(beam.kept.counts[row]):
                    if len(found[row]) < wanted:
                        own = sentences[row].copy()
                        final = Configurations(*(p[row : row + 1] for p in slot_of(beam, slot)))
                        self._annotate([own], final)
                        finish([own], row)
                        own.score = float(beam.kept.hypotheses["score"][row, slot])
                        own.rank = len(found[row]) + 1
                        key = tuple((w.upos, w.head, w.deprel, w.mwe) for w in own.words)
                        found[row].setdefault(key, own)
                short[row] = len(found[row]) < wanted and beam.kept.counts[row] == width
            if not short.any():
                break
        for sentence, analyses in zip(sentences, found, strict=True):
            best, *others = analyses.values()
            sentence.words, sentence.score, sentence.alternatives = best.words, best.score, others
            sentence.citations = best.citations

    def _annotate(self, sentences: Sequence[Sentence], batch: Configurations) -> None:
        self._labels.annotate(sentences, batch)
        for sentence in sentences if self._config.pseudo_projective else ():
            deprojectivize(sentence)
        # What the training data did not teach stays unknown.
        for task, fields in (("tree", ("head", "deprel")), ("expressions", ("mwe",))):
            if task not in self._config.tasks:
                for word in (word for sentence in sentences for word in sentence.words):
                    for name in fields:
                        setattr(word, name, None)

    def _complete(
        self, sentence: Sentence, kept: Sentence | None, scorer: BatchScorer, row: int
    ) -> None:
        if "tree" in self._config.tasks:
            if self._spans:
                self._span(sentence, scorer, row, [])
                deprojectivize(sentence)
            pairs = zip(sentence.words, kept.words, strict=True) if kept else ()
            if kept and any(given.head not in (None, word.head) for word, given in pairs):
                self._span(sentence, scorer, row, [(sentence, _FOUND), (kept, _KEPT)])
        if kept:
            kept_annotation.restore(sentence, kept)
        if self._constraints is not None or self._signals is not None:
            self._repair(sentence, kept, scorer, row)

    def _repair(
        self, sentence: Sentence, kept: Sentence | None, scorer: BatchScorer, row: int
    ) -> None:
        labels, length, start = self._labels, len(sentence.words), scorer.offsets[row]
        tree, fixed = np.array(labels.encode(sentence)[:3]), np.zeros((3, length), bool)
        if kept:
            fixed[:] = np.transpose(
                [(w.head is not None, bool(w.deprel), bool(w.upos)) for w in kept.words]
            )

        def relations(heads: Array, word: int) -> Array:
            logits = scorer.relations(np.full(len(heads), row), heads, np.full(len(heads), word))
            return np.asarray(logits + self._ruled_out)

        before, arcs = tree.copy(), _arcs(scorer, row, length)
        logits = Logits(scorer.tags[start:], arcs, relations)
        for id_ in () if self._signals is None else unsignalled(sentence, self._signals):
            reattach(tree, id_ - 1, logits, fixed)
        if self._constraints is not None:
            repair(self._constraints, tree, logits, fixed)
        for at in (tree != before).any(0).nonzero()[0].tolist():
            word, (head, relation, tag) = sentence.words[at], tree[:, at].tolist()
            word.head = head + 1
            word.deprel = (
                word.deprel
                if relation == NONE
                else labels.relations[relation].partition(SEPARATOR)[0]
            )
            word.upos = word.upos if tag == NONE else labels.tags[tag]

    def _span(
        self,
        sentence: Sentence,
        scorer: BatchScorer,
        row: int,
        favoured: list[tuple[Sentence, float]],
    ) -> None:
        """Give the sentence the biaffine head's best tree, with a bonus for the `favoured` arcs."""
        length, names = len(sentence.words), [*self._labels.relations, None]
        scores = np.log(_arcs(scorer, row, length).astype(np.float64).clip(1e-20))
        for other, bonus in favoured:
            for word in (word for word in other.words if word.head is not None):
                scores[word.id - 1, (word.head or word.id) - 1] += bonus
        heads = maximum_spanning_tree(scores)
        logits = scorer.relations(np.full(length, row), heads.clip(0), np.arange(length))
        best = logits.argmax(1) if logits.size else np.full(length, NONE)
        if self._constraints is not None and not favoured:  # the transitions seldom need this
            untangle(heads, [at for at, id_ in enumerate(best) if names[id_] == "punct"], scores)
        for word, head, relation in zip(sentence.words, heads.tolist(), best, strict=True):
            word.head, name = head + 1, names[relation]
            if favoured and name:  # the arc is where it belongs
                name = name.partition(SEPARATOR)[0]
            word.deprel = self._labels.root if head == NONE else name


def _arcs(scorer: BatchScorer, row: int, length: int) -> Array:
    """[dependent, head] probabilities."""
    words = np.arange(length)
    return scorer.arc_probabilities(row, words[:, None], words)


def _trust_matches(sentence: Sentence, own: dict[tuple[int, ...], float]) -> None:
    """An accepted match has its own probability, since the transitions may not have built it."""
    for analysis in (sentence, *sentence.alternatives) if own else ():
        known = {e.ids: e.confidence for e in analysis.expressions if e.confidence is not None}
        analysis.set_expression_confidences({ids: own.get(ids, p) for ids, p in known.items()})
