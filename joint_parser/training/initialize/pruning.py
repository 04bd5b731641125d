"""Narrowing an encoder's feed-forward layers, which take over half of its time."""

from collections.abc import Iterable
from itertools import pairwise

import torch
from torch import Tensor, nn
from transformers import PreTrainedModel

from joint_parser.errors import RecipeError
from joint_parser.model.features.subwords import Inputs


def _feed_forward_layers(encoder: PreTrainedModel) -> list[tuple[nn.Linear, nn.Linear]]:
    width = getattr(encoder.config, "intermediate_size", None)
    linear = [module for module in encoder.modules() if isinstance(module, nn.Linear)]
    pairs = [(a, b) for a, b in pairwise(linear) if a.out_features == b.in_features == width]
    wide = sum(width in (layer.in_features, layer.out_features) for layer in linear)
    if not pairs or wide != 2 * len(pairs) or any(None in (a.bias, b.bias) for a, b in pairs):
        raise RecipeError("feed_forward needs an encoder built like BERT; leave it out")
    return pairs


@torch.no_grad()
def narrow(encoder: PreTrainedModel, units: int, sample: Iterable[Inputs]) -> None:
    """Keep the units whose output varies most over the sample. The rest become their means."""
    layers = _feed_forward_layers(encoder)
    if units > (width := encoder.config.intermediate_size):
        raise RecipeError(f"feed_forward is {units}, but the encoder has only {width} units")
    seen: dict[nn.Module, list[Tensor]] = {outer: [] for _, outer in layers}
    hooks = [
        outer.register_forward_pre_hook(lambda layer, given: seen[layer].append(given[0]))
        for outer in seen
    ]
    module: nn.Module = encoder
    for inputs in sample:
        attended = torch.from_numpy(inputs.attended)
        module.eval()(torch.from_numpy(inputs.subwords), attention_mask=attended.long())
        for values in seen.values():
            values[-1] = values[-1][attended]
    for hook, (inner, outer) in zip(hooks, layers, strict=True):
        hook.remove()
        spread, mean = torch.std_mean(torch.cat(seen.pop(outer)), 0, correction=0)
        kept = (spread * outer.weight.norm(dim=0)).topk(units).indices.sort().values
        outer.bias.add_(outer.weight @ mean.index_fill(0, kept, 0))
        inner.weight, inner.bias = nn.Parameter(inner.weight[kept]), nn.Parameter(inner.bias[kept])
        outer.weight = nn.Parameter(outer.weight[:, kept].contiguous())
        inner.out_features = outer.in_features = units
    encoder.config.intermediate_size = units
