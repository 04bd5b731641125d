"""F1 over the words that repairs replace (Charniak and Johnson 2001)."""

from joint_parser.corpus.disfluencies import reparanda
from joint_parser.scoring.ud import Comparison, Tally

DISFLUENCIES = "Disfluencies"


def disfluency_tally(both: Comparison) -> Tally:
    gold, system = (
        [
            offset + id_ - 1
            for own, offset in zip(side.sentences, side.offsets, strict=True)
            for id_ in sorted(reparanda(own))
        ]
        for side in (both.gold, both.system)
    )
    wanted = set(gold)
    return Tally(gold, system, [word for word in system if both.pairs.get(word) in wanted])
