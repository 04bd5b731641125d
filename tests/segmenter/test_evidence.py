"""Patterns and known words are evidence, with weights from the treebank."""

import numpy as np

from joint_parser.segmenter.characters import Characters
from joint_parser.segmenter.evidence import GAPS, TOKEN_END, Evidence
from joint_parser.segmenter.settings import Settings
from joint_parser.segmenter.word_counts import COLUMNS, WordCounts
from joint_parser.training.segmenter.examples import labelled
from joint_parser.training.segmenter.patterns import weigh_patterns
from tests.support import sentence

WORDS = WordCounts(np.zeros(0, np.uint32), np.zeros((0, COLUMNS)))
BLANK = {"spaces_in_words": False, "expansions": {"tokens": {}, "endings": {}}}


def weight(*, apart, together):
    made = [sentence("$/SYM/0/root 5/NUM/1/nummod") for _ in range(apart)]
    for own in made:
        own.words[0].misc = "SpaceAfter=No"
    made += [sentence("$5/NUM/0/root") for _ in range(together)]
    weigh_patterns(labelled(made), WORDS, settings := Settings(**BLANK, weights={}))
    return settings.weights.get("currencies", 0)


def is_cut(settings, networks_doubt):
    characters, scores = Characters.of("$5"), np.zeros((2, GAPS + 1))
    scores[0, 0] = networks_doubt
    Evidence(settings, WORDS).weigh_gaps("$5", characters, [], characters.ending_by(2), scores)
    return scores[0].argmax() == TOKEN_END


def test_a_patterns_weight_follows_the_treebank():
    assert weight(apart=50, together=0) > weight(apart=0, together=0) > weight(apart=50, together=5)
    assert weight(apart=50, together=5) > weight(apart=0, together=20) == 0


def test_a_sure_network_outweighs_a_pattern():
    settings = Settings(**BLANK, weights={"currencies": 5})
    assert is_cut(settings, 4) and not is_cut(settings, 6)


def test_an_earlier_formats_rules_keep_their_say():
    assert is_cut(Settings(**BLANK, rules=["currencies"]), 30)
    assert not is_cut(Settings(**BLANK, rules=[]), 1)
