"""Setting up Accelerate, and the process, for the hardware at hand."""

import ctypes
import logging
import sys
from pathlib import Path

import torch
from accelerate import Accelerator
from accelerate.state import AcceleratorState
from accelerate.tracking import LOGGER_TYPE_TO_CLASS, get_available_trackers
from accelerate.utils import AutocastKwargs, DistributedDataParallelKwargs

from joint_parser.distributed import ProcessGroup
from joint_parser.errors import RecipeError
from joint_parser.training.recipe.schema import Recipe

logger = logging.getLogger(__name__)

_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8


def _reuse_memory() -> None:
    """Keep glibc from returning each step's gradients to the system, only to ask again."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_TRIM_THRESHOLD, 2**31 - 1)
        mallopt(_M_MMAP_MAX, 0)
        mallopt(_M_ARENA_MAX, 1)


def _precision(wanted: str, gpu: bool) -> str:
    """With `auto`, mixed precision where the hardware has instructions for it."""
    if wanted == "fp16" and not gpu:
        raise RecipeError("precision fp16 needs a GPU; use auto, bf16 or fp32")
    if wanted != "auto":
        return wanted
    if gpu:
        return "bf16" if torch.cuda.is_bf16_supported(False) else "fp16"
    native = torch.cpu._is_avx512_bf16_supported() or torch.cpu._is_amx_tile_supported()
    return "bf16" if native and not torch.mps.is_available() else "fp32"


def _check_trackers(names: list[str]) -> None:
    for name in names:
        if name not in LOGGER_TYPE_TO_CLASS:
            raise RecipeError(f"no tracker {name!r}; use {', '.join(LOGGER_TYPE_TO_CLASS)}")
        if name not in map(str, get_available_trackers()):  # Accelerate would skip it in silence
            raise RecipeError(f"the tracker {name} is not installed; run pip install {name}")


def start_accelerator(recipe: Recipe, folder: Path, group: ProcessGroup) -> Accelerator:
    precision = _precision(recipe.precision, torch.cuda.is_available() and not group.cpu)
    _check_trackers(recipe.trackers)
    AcceleratorState._reset_state(
        group.size == 1
    )  # an earlier run in this process may have differed
    accelerator = Accelerator(
        mixed_precision="no" if precision == "fp32" else precision,
        cpu=group.cpu,
        gradient_accumulation_steps=1,
        log_with=recipe.trackers or None,
        project_dir=folder / "logs",
        kwargs_handlers=[
            AutocastKwargs(cache_enabled=False),  # threads would share the cache
            # Some encoders have weights that no input of ours reaches.
            DistributedDataParallelKwargs(find_unused_parameters=True, broadcast_buffers=False),
        ],
    )
    if accelerator.device.type == "cpu":
        _reuse_memory()
    processes = f", {group.size} processes" * (group.size > 1)
    logger.info("Training on %s in %s%s", accelerator.device, precision, processes)
    return accelerator
