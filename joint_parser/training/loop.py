"""The training loop, on Accelerate."""

import logging
import time
from collections.abc import Callable
from pathlib import Path

import torch
from accelerate import Accelerator
from accelerate.state import AcceleratorState
from accelerate.utils import AutocastKwargs
from datasets import Dataset
from tqdm import tqdm

from joint_parser.errors import JointParserError, RecipeError
from joint_parser.model.network import Network
from joint_parser.model.noise import seed_noise
from joint_parser.training.checkpoint import Progress, load_checkpoint, save_checkpoint
from joint_parser.training.objective import Objective
from joint_parser.training.recipe import Recipe
from joint_parser.training.schedule import Step, rate_factor, step_seed
from joint_parser.training.workers import Workers

logger = logging.getLogger(__name__)


def start_accelerator(precision: str) -> Accelerator:
    """With `auto`, mixed precision where the hardware has instructions for it."""
    gpu = torch.cuda.is_available()
    if precision == "auto":
        if gpu:
            precision = "bf16" if torch.cuda.is_bf16_supported(False) else "fp16"
        else:
            native = torch.cpu._is_avx512_bf16_supported() or torch.cpu._is_amx_tile_supported()
            precision = "bf16" if native and not torch.mps.is_available() else "fp32"
    if precision == "fp16" and not gpu:
        raise RecipeError("precision fp16 needs a GPU; use auto, bf16 or fp32")
    AcceleratorState._reset_state(True)  # an earlier run in this process may have differed
    accelerator = Accelerator(
        mixed_precision="no" if precision == "fp32" else precision,
        kwargs_handlers=[AutocastKwargs(cache_enabled=False)],  # threads would share the cache
    )
    if accelerator.num_processes > 1:
        raise JointParserError("training runs in one process; launch with --num_processes 1")
    logger.info("Training on %s in %s", accelerator.device, precision)
    return accelerator


def _optimizer(network: Network, recipe: Recipe) -> torch.optim.AdamW:
    settings = recipe.optimizer
    groups: dict[tuple[float, float], list[torch.nn.Parameter]] = {}
    for name, parameter in network.named_parameters():
        if parameter.requires_grad:
            peak = settings.encoder_rate if name.startswith("encoder.") else settings.head_rate
            decay = settings.weight_decay if parameter.ndim > 1 else 0.0
            groups.setdefault((peak, decay), []).append(parameter)
    return torch.optim.AdamW(
        [
            {"params": ps, "peak": peak, "weight_decay": decay}
            for (peak, decay), ps in groups.items()
        ],
        betas=(0.9, 0.98),
        fused=True,
    )


class Loop:
    def __init__(
        self, accelerator: Accelerator, objective: Objective, recipe: Recipe, folder: Path
    ) -> None:
        self._accelerator, self._recipe, self._folder = accelerator, recipe, folder
        self._network = objective.to(accelerator.device).network
        optimizer = _optimizer(self._network, recipe)
        self.progress = load_checkpoint(folder, self._network, optimizer)
        self._objective, self._optimizer = accelerator.prepare(objective, optimizer)
        if accelerator.scaler is not None and self.progress.scaler:
            accelerator.scaler.load_state_dict(self.progress.scaler)
        self._workers = None
        if (
            accelerator.device.type == "cpu"
            and min(recipe.accumulation, torch.get_num_threads()) > 1
        ):
            self._workers = Workers(self._network, recipe.accumulation)
        self._saved_at = time.monotonic()

    def run(
        self, examples: Dataset, epochs: list[list[Step]], after_epoch: Callable[[Progress], None]
    ) -> None:
        progress, total, first = self.progress, sum(map(len, epochs)), 0
        if progress.step:
            logger.info("Resuming at step %d of %d", progress.step, total)
        for number, steps in enumerate(epochs, 1):
            done, first = progress.step - first, first + len(steps)
            if number <= len(progress.epochs):
                continue
            self._objective.train()
            title = f"Epoch {number}/{len(epochs)}"
            with tqdm(
                desc=title, total=len(steps), initial=done, leave=False, mininterval=1
            ) as bar:
                for step in steps[done:]:
                    loss = self._step(examples, step, total)
                    bar.set_postfix(loss=f"{loss:.3f}", refresh=False)
                    bar.update()
                    if time.monotonic() - self._saved_at >= 60 * self._recipe.checkpoint_minutes:
                        self._save()
            self._objective.eval()
            after_epoch(progress)
            self._save()

    def _step(self, examples: Dataset, step: Step, total: int) -> float:
        recipe, progress = self._recipe, self.progress
        torch.manual_seed(step_seed(recipe.seed, progress.step))
        batches = [examples[batch] for batch in step]
        words = sum(len(forms) for rows in batches for forms in rows["forms"])

        def loss_of(number: int) -> torch.Tensor:
            seed_noise(recipe.seed, progress.step, number)
            losses = self._objective(batches[number]).items()
            terms = [getattr(recipe.weights, task) * loss for task, loss in losses]
            return torch.stack(terms).sum() / words

        summed = 0.0
        if self._workers is None:
            for loss in map(loss_of, range(len(batches))):
                self._accelerator.backward(loss)
                summed += loss.item()
        else:
            summed = self._workers.backward(loss_of, len(batches))
        if summed != summed and self._accelerator.scaler is None:
            raise RecipeError("the loss is not a number; lower the optimizer's rates")
        self._accelerator.clip_grad_norm_(self._network.parameters(), recipe.optimizer.clip)
        for group in self._optimizer.param_groups:
            group["lr"] = group["peak"] * rate_factor(progress.step, total, recipe.optimizer.warmup)
        self._optimizer.step()
        self._optimizer.zero_grad()
        progress.step += 1
        return summed

    def _save(self) -> None:
        self.progress.seconds += time.monotonic() - self._saved_at
        self._saved_at = time.monotonic()
        if self._accelerator.scaler is not None:
            self.progress.scaler = self._accelerator.scaler.state_dict()
        save_checkpoint(self._folder, self._network, self._optimizer, self.progress)
