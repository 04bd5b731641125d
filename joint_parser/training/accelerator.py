"""Setting up Accelerate, and the process, for the hardware at hand."""

import ctypes
import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import torch
from accelerate import Accelerator
from accelerate.state import AcceleratorState, GradientState, PartialState
from accelerate.tracking import LOGGER_TYPE_TO_CLASS, get_available_trackers
from accelerate.utils import (
    AutocastKwargs,
    DistributedDataParallelKwargs,
    parse_flag_from_env,
    patch_environment,
)

from joint_parser.distributed import ProcessGroup, cores
from joint_parser.errors import JointParserError, RecipeError
from joint_parser.runtime.torch_backend import choose_device
from joint_parser.training.recipe.schema import Recipe

logger = logging.getLogger(__name__)

# M_TRIM_THRESHOLD, M_MMAP_MAX and M_ARENA_MAX, each with its value in a run and its default.
_MALLOC = {-1: (2**31 - 1, 128 << 10), -4: (0, 65536), -8: (1, 0)}


@contextmanager
def _reusing_memory() -> Iterator[None]:
    """Keep glibc from returning each step's gradients to the system, only to ask again."""
    library = ctypes.CDLL(None) if sys.platform == "linux" else None
    known = hasattr(library, "mallopt") and hasattr(library, "malloc_trim")
    for key, (value, _) in _MALLOC.items() if library and known else ():
        library.mallopt(key, value)  # type: ignore[union-attr]
    try:
        yield
    finally:
        if library and known:
            for key, (_, default) in _MALLOC.items():
                library.mallopt(key, default)
            library.malloc_trim(0)


def _has_native_bf16() -> bool:
    """Torch has only private functions for this. Without them, float32 is merely slower."""
    names = ("_is_avx512_bf16_supported", "_is_amx_tile_supported")
    return any(getattr(torch.cpu, name, bool)() for name in names)


def precision_for(wanted: str, device: torch.device) -> str:
    """With `auto`, mixed precision where the hardware has instructions for it."""
    if wanted == "fp16" and device.type == "cpu":
        raise RecipeError("precision fp16 needs a GPU; use auto, bf16 or fp32")
    if wanted not in ("auto", "int8"):
        return wanted
    if device.type == "cuda":
        return "bf16" if torch.cuda.is_bf16_supported(False) else "fp16"
    return "bf16" if device.type == "cpu" and _has_native_bf16() else "fp32"


def multiplies_in_int8(recipe: Recipe, accelerator: Accelerator) -> bool:
    """Where `auto` would be float32 on a CPU whose kernels are known to be fast."""
    in_float32 = accelerator.device.type == "cpu" and accelerator.mixed_precision == "no"
    is_x86 = torch.backends.cpu.get_cpu_capability() in ("AVX2", "AVX512")
    return recipe.precision == "int8" and recipe.lora_rank > 0 and in_float32 and is_x86


def _check_trackers(names: list[str]) -> None:
    for name in names:
        if name not in LOGGER_TYPE_TO_CLASS:
            raise RecipeError(f"no tracker {name!r}; use {', '.join(LOGGER_TYPE_TO_CLASS)}")
        if name not in map(str, get_available_trackers()):  # Accelerate would skip it in silence
            raise RecipeError(f"the tracker {name} is not installed; run pip install {name}")


@contextmanager
def _own_state(group: ProcessGroup) -> Iterator[None]:
    """Accelerate keeps one state for the process, which the caller's own code may have set."""
    kinds = [AcceleratorState, GradientState, *[PartialState] * (group.size == 1)]
    # Private, but held to by the bound on Accelerate's version.
    states = [(kind._shared_state, dict(kind._shared_state)) for kind in kinds]
    for state, _ in states:
        state.clear()
    try:
        yield
    finally:
        for state, before in states:
            state.clear()
            state.update(before)


@contextmanager
def accelerated(
    recipe: Recipe, folder: Path, group: ProcessGroup, device: str | None
) -> Iterator[Accelerator]:
    """Afterwards, the process's settings and random generators are as they were."""
    _check_trackers(recipe.trackers)
    chosen = None if device in (None, "auto") else choose_device(device)
    if chosen is not None and chosen.type != "cpu" and group.size > 1:
        raise JointParserError("the launcher gives each process its device; leave out --device")
    cpu = group.cpu or parse_flag_from_env("ACCELERATE_USE_CPU")
    cpu = cpu if chosen is None else chosen.type == "cpu"
    with ExitStack() as stack:
        stack.enter_context(_own_state(group))
        stack.callback(torch.set_num_threads, threads := torch.get_num_threads())
        torch.set_num_threads(min(threads, cores()))
        if chosen is not None and not cpu:
            stack.enter_context(patch_environment(accelerate_torch_device=chosen))
        own = PartialState(cpu).device
        precision = precision_for(recipe.precision, own)
        gpus = range(torch.cuda.device_count() if own.type == "cuda" else 0)
        stack.enter_context(torch.random.fork_rng(gpus, device_type="cuda"))
        if own.type == "cpu":
            stack.enter_context(_reusing_memory())
        elif own.type == "cuda":
            stack.enter_context(torch.cuda.device(own))
        accelerator = Accelerator(
            mixed_precision="no" if precision == "fp32" else precision,
            cpu=cpu,
            gradient_accumulation_steps=1,
            log_with=recipe.trackers or None,
            project_dir=folder / "logs",
            kwargs_handlers=[
                AutocastKwargs(cache_enabled=False),  # threads would share the cache
                # Some encoders have weights that no input of ours reaches.
                DistributedDataParallelKwargs(find_unused_parameters=True, broadcast_buffers=False),
            ],
        )
        precision = "int8" if multiplies_in_int8(recipe, accelerator) else precision
        processes = f", {group.size} processes" * (group.size > 1)
        logger.info("Training on %s in %s%s", accelerator.device, precision, processes)
        with torch.enable_grad():
            yield accelerator
        accelerator.end_training()
