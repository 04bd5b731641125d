"""The torch back end: float32 on a CPU, half precision on a GPU."""

from collections.abc import Sequence

import torch

from joint_parser.errors import JointParserError
from joint_parser.model.features.subwords import Featurizer, Form
from joint_parser.model.nn.network import Network
from joint_parser.runtime.backend import WordArrays


def choose_device(name: str | None) -> torch.device:
    if name is None:
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    try:
        return torch.zeros(1, device=name).add(1).cpu().to(name).device
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).split("\n")[0][:120]
        raise JointParserError(
            f"the device {name!r} is not available ({cause}); try cpu"
        ) from error


class TorchBackend:
    def __init__(self, network: Network, featurizer: Featurizer) -> None:
        self._network, self._featurizer = network, featurizer
        self.batch_pieces = 2048 if network.subword_shapes.device.type == "cpu" else 8192

    def __call__(self, sentences: Sequence[Sequence[Form]]) -> WordArrays:
        device = self._network.subword_shapes.device
        half = torch.autocast("cuda", torch.float16, enabled=device.type == "cuda")
        with torch.inference_mode(), half:
            vectors = self._network(self._featurizer.batch(sentences))
            # One transfer, and so one wait for the device, per batch.
            parts = torch.split(torch.cat(list(vectors), 1).cpu(), [v.shape[1] for v in vectors], 1)
            return WordArrays(*(part.float().contiguous().numpy() for part in parts))
