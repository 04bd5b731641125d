"""How large the inputs of the encoder's matmuls get, for fixed int8 scales."""

import random
from collections.abc import Iterator, Sequence
from functools import partial

import torch
from torch import Tensor

from joint_parser.arrays import Array
from joint_parser.corpus.sentence import Sentence
from joint_parser.model.features.subwords import Featurizer, Inputs
from joint_parser.model.nn.network import Network

_SAMPLE, _AT_ONCE = 400, 16  # sentences
_MATMULS = ("attention.self.query", "attention.output.dense", "intermediate.dense")


def sample(sentences: Sequence[Sentence], featurizer: Featurizer) -> Iterator[Inputs]:
    chosen = random.Random(0).sample(sentences, min(len(sentences), _SAMPLE))
    forms = sorted((featurizer.forms([w.form for w in s.words]) for s in chosen), key=len)
    return (featurizer.batch(forms[i : i + _AT_ONCE]) for i in range(0, len(forms), _AT_ONCE))


@torch.no_grad()
def calibrate(network: Network, batches: Iterator[Inputs]) -> dict[str, Array]:
    """Each channel's largest magnitude, by the name of the layer that it enters."""
    ranges: dict[str, Tensor] = {}
    attended = torch.empty(0)

    def note(name: str, _: object, given: tuple[Tensor, ...]) -> None:
        largest = given[0][attended].abs().amax(0).float()
        ranges[name] = torch.maximum(largest, ranges.get(name, largest))

    layers = [(n, m) for n, m in network.encoder.named_modules() if n.endswith(_MATMULS)]
    hooks = [module.register_forward_pre_hook(partial(note, name)) for name, module in layers]
    for inputs in batches if hooks else ():
        subwords, subword_shapes, attended = map(network.tensor, inputs[:3])
        network.eval().encode(subwords, subword_shapes, attended)
    for hook in hooks:
        hook.remove()
    return {name: largest.cpu().numpy() for name, largest in ranges.items()}
