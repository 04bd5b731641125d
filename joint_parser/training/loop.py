"""The training loop, on Accelerate."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import repeat
from pathlib import Path

import torch
from accelerate import Accelerator

from joint_parser.distributed import ProcessGroup
from joint_parser.errors import RecipeError
from joint_parser.model.nn.adapters import narrow_frozen_weights
from joint_parser.model.nn.dropout import seed_noise, suspend_dropout
from joint_parser.model.nn.network import Network
from joint_parser.notices import progress_bar
from joint_parser.training.accelerator import multiplies_in_int8
from joint_parser.training.checkpoint import Progress, read_checkpoint, restore, save_checkpoint
from joint_parser.training.cpu_parallel import Workers
from joint_parser.training.curriculum import Epoch
from joint_parser.training.data.sampler import Step, dealt
from joint_parser.training.int8_adapters import quantize_frozen_weights
from joint_parser.training.losses.joint import JointLoss, Lesson
from joint_parser.training.recipe.schema import Recipe
from joint_parser.training.run_directory import portable
from joint_parser.training.schedule import rate_factor, step_seed

logger = logging.getLogger(__name__)

_NARROW = {"bf16": torch.bfloat16, "no": torch.float32}


_OVERFLOWS = 10
_WORD_LABELS = ("words.classify.", "words.edits", "words.features", "words.languages")


def _optimizer(network: Network, recipe: Recipe, haste: float) -> torch.optim.AdamW:
    settings = recipe.optimizer
    groups: dict[tuple[float, float], list[torch.nn.Parameter]] = {}
    for name, parameter in network.named_parameters():
        if parameter.requires_grad:
            peak = settings.encoder_rate if name.startswith("encoder.") else settings.head_rate
            peak *= haste if name.startswith(_WORD_LABELS) else 1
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


def _remaining(epoch: Epoch, done: int) -> Iterator[tuple[Lesson, Step]]:
    for part in epoch.parts:
        if done < len(part.steps):
            yield from zip(repeat(part.load()), part.steps[max(0, done) :])
        done -= len(part.steps)


class Loop:
    def __init__(
        self,
        accelerator: Accelerator,
        group: ProcessGroup,
        joint_loss: JointLoss,
        recipe: Recipe,
        folder: Path,
        haste: float = 1.0,
    ) -> None:
        self._accelerator, self._group, self._recipe, self._folder = (
            accelerator,
            group,
            recipe,
            folder,
        )
        self._network = joint_loss.to(accelerator.device).network
        optimizer = _optimizer(self._network, recipe, haste)
        arrays, self.progress = group.on_main(lambda: read_checkpoint(folder))
        if arrays:
            restore(arrays, self._network, optimizer)
        if multiplies_in_int8(recipe, accelerator):
            quantize_frozen_weights(self._network.encoder)
        elif dtype := _NARROW.get(accelerator.mixed_precision):
            narrow_frozen_weights(self._network.encoder, dtype)
        self._joint_loss, self._optimizer = accelerator.prepare(joint_loss, optimizer)
        if accelerator.scaler is not None and self.progress.scaler:
            accelerator.scaler.load_state_dict(self.progress.scaler)
        self._workers = None
        alone_on_cpu = accelerator.device.type == "cpu" and group.size == 1
        if alone_on_cpu and min(recipe.accumulation, torch.get_num_threads()) > 1:
            self._workers = Workers(self._network, recipe.accumulation)
        settings = {
            k: v if isinstance(v, int | float) else str(v) for k, v in portable(recipe).items()
        }
        accelerator.init_trackers(folder.resolve().name, settings)
        self._saved_at, self._overflows = time.monotonic(), 0

    def run(self, epochs: list[Epoch], score: Callable[[int, bool, Progress], None]) -> None:
        progress, first = self.progress, 0
        total, on_text = (sum(e.size for e in epochs if e.on_text or every) for every in (1, 0))
        if progress.step:
            logger.info("Resuming at step %d of %d", progress.step, total)
        rate = partial(
            rate_factor, steps=total, warmup=self._recipe.optimizer.warmup, on_text=on_text
        )
        for number, epoch in enumerate(epochs, 1):
            done, first = progress.step - first, first + epoch.size
            if done > epoch.size or any(record["epoch"] >= number for record in progress.epochs):
                continue
            self._joint_loss.train()
            if epoch.on_text and number == 1:  # no sentence recurs, so nothing can be overfitted
                suspend_dropout(self._network)
            title, quiet = f"Epoch {number}/{len(epochs)}", not self._group.is_main
            with progress_bar(desc=title, total=epoch.size, initial=done, disable=quiet) as bar:
                for lesson, step in _remaining(epoch, done):
                    loss = self._step(lesson, step, rate(progress.step))
                    bar.set_postfix(loss=f"{loss:.3f}", refresh=False)
                    bar.update()
                    late = time.monotonic() - self._saved_at >= 60 * self._recipe.checkpoint_minutes
                    if late and self._group.is_main:
                        self._save()
            if epoch.scored:
                score(number, number == len(epochs), progress)
                scores = {f"dev/{name}": own for name, own in progress.epochs[-1]["dev"].items()}
                self._accelerator.log(scores, progress.step)
                self._group.on_main(self._save)

    def _step(self, lesson: Lesson, step: Step, factor: float) -> float:
        recipe, progress, accelerator = self._recipe, self.progress, self._accelerator
        torch.manual_seed(step_seed(recipe.seed, progress.step, self._group.rank))
        batches = [lesson.examples[batch] for batch in dealt(step, self._group.size)]
        words = sum(len(forms) for rows in batches for forms in rows["forms"])

        def loss_of(number: int) -> torch.Tensor:
            seed_noise(recipe.seed, progress.step, number)
            loss: torch.Tensor = self._joint_loss(batches[number], lambda: lesson) / words
            return loss

        backward = self._workers.backward if self._workers else self._backward
        loss = backward(loss_of, len(batches))
        self._check(loss)
        accelerator.clip_grad_norm_(self._network.parameters(), recipe.optimizer.clip)
        for parameters in self._optimizer.param_groups:
            parameters["lr"] = parameters["peak"] * factor
        self._optimizer.step()
        self._optimizer.zero_grad()
        progress.step += 1
        accelerator.log({"loss": loss, "rate": recipe.optimizer.head_rate * factor}, progress.step)
        return loss

    def _check(self, loss: float) -> None:
        """A gradient scaler skips a step whose loss overflows, but it cannot mend the cause."""
        self._overflows = 0 if math.isfinite(loss) else self._overflows + 1
        if self._overflows and self._accelerator.scaler is None:
            raise RecipeError("the loss is not a number; lower the optimizer's rates")
        if self._overflows >= _OVERFLOWS:
            raise RecipeError(
                f"the loss was not a number in {_OVERFLOWS} steps in a row; set precision to bf16 "
                "or fp32, or lower the optimizer's rates"
            )

    def _backward(self, loss_of: Callable[[int], torch.Tensor], batches: int) -> float:
        """Each process takes its batches, and their gradients are summed after the last."""
        accelerator, group = self._accelerator, self._group
        own = range(group.rank, batches, group.size)
        summed = torch.zeros((), device=accelerator.device)
        for number in own or [0]:  # one with no batch must still take part in the sum
            last = not own or number == own[-1]
            with nullcontext() if last else accelerator.no_sync(self._joint_loss):
                loss = loss_of(number) * bool(own)
                accelerator.backward(loss * group.size)  # the processes' mean is taken
            summed += loss.detach()
        return float(accelerator.reduce(summed, "sum"))

    def _save(self) -> None:
        self.progress.seconds += time.monotonic() - self._saved_at
        self._saved_at = time.monotonic()
        if self._accelerator.scaler is not None:
            self.progress.scaler = self._accelerator.scaler.state_dict()
        save_checkpoint(self._folder, self._network, self._optimizer, self.progress)
