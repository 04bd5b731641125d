"""The state of a run in one file, so that a kill leaves the last one whole."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import torch

from joint_parser.arrays import Array
from joint_parser.errors import ModelError
from joint_parser.model.config import FORMAT_VERSION
from joint_parser.model.io.migrations import LATER_LAYERS, migrate_tensors
from joint_parser.model.io.tensors import load_tensors, save_tensors
from joint_parser.model.nn.network import Network

CHECKPOINT = "checkpoint.safetensors"


@dataclass
class Progress:
    step: int = 0
    seconds: float = 0.0
    epochs: list[dict[str, Any]] = field(default_factory=list)
    scaler: dict[str, Any] = field(default_factory=dict)  # fp16's loss scale


def _trained(network: Network) -> dict[str, torch.nn.Parameter]:
    return {name: p for name, p in network.named_parameters() if p.requires_grad}


def save_checkpoint(
    folder: Path, network: Network, optimizer: torch.optim.Optimizer, progress: Progress
) -> None:
    arrays = {f"weight/{name}": array for name, array in network.weights(trained=True).items()}
    for name, parameter in _trained(network).items():
        for key, value in optimizer.state.get(parameter, {}).items():
            arrays[f"{key}/{name}"] = value.cpu().numpy()
    notes = {"format_version": FORMAT_VERSION, "progress": asdict(progress)}
    save_tensors(folder / CHECKPOINT, arrays, notes)


def read_checkpoint(folder: Path) -> tuple[dict[str, Array], Progress]:
    """A run that was killed before its first checkpoint starts over."""
    if not (folder / CHECKPOINT).exists():
        return {}, Progress()
    arrays, notes = load_tensors(folder / CHECKPOINT)
    if notes["format_version"] > FORMAT_VERSION:
        raise ModelError(f"{folder / CHECKPOINT} is from a newer release; upgrade joint-parser")
    notes["progress"].pop("best", None)  # some checkpoints have it; it follows from `epochs`
    return migrate_tensors(arrays), Progress(**notes["progress"])


def completed(weights: dict[str, Array], network: Network) -> dict[str, Array]:
    """With the network's own for the layers that a run may have gained since an earlier format."""
    fresh = network.weights(trained=True)
    return {name: own for name, own in fresh.items() if name.startswith(LATER_LAYERS)} | weights


def restore(arrays: dict[str, Array], network: Network, optimizer: torch.optim.Optimizer) -> None:
    parameters = _trained(network)
    weights = {name: arrays.pop(key) for name in parameters if (key := f"weight/{name}") in arrays}
    network.assign(network.weights(trained=False) | completed(weights, network))
    for label, array in arrays.items():
        key, name = label.split("/", 1)
        optimizer.state[parameters[name]][key] = network.tensor(array.copy())
