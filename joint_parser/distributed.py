"""The processes of `accelerate launch`. A process on its own is a group of one."""

import os
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

from joint_parser.errors import JointParserError

Value = TypeVar("Value")
CGROUP = Path("/sys/fs/cgroup")
_QUOTAS = ["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]  # versions 2 and 1


def cores() -> int:
    """Those that the process may use, within its container's quota."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for names in _QUOTAS:
        with suppress(OSError, ValueError):  # "max" is no quota, and neither is -1
            quota, period = map(int, b" ".join((CGROUP / n).read_bytes() for n in names).split())
            count = min(count, -(-quota // period)) if quota > 0 else count
    return count


def launched() -> bool:
    """Whether Accelerate or torchrun started several processes. Asking would cost an import.

    A cluster's tasks also know their number, but each may have a file of its own to parse.
    """
    if not {"ACCELERATE_MIXED_PRECISION", "TORCHELASTIC_RUN_ID"} & os.environ.keys():
        return False
    sizes = ("WORLD_SIZE", "PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE")
    return any(os.environ.get(name, "1") not in ("", "0", "1") for name in sizes)


class ProcessGroup:
    def __init__(self) -> None:
        self.rank, self.size, self.cpu = 0, 1, False
        self.device: str | None = None
        if launched():
            import torch
            from accelerate import PartialState
            from accelerate.utils import parse_flag_from_env

            self.cpu = parse_flag_from_env("ACCELERATE_USE_CPU") or not torch.cuda.is_available()
            # The others wait while the first reads a large corpus or trains the segmenter.
            state = PartialState(self.cpu, timeout=timedelta(hours=2))
            self.rank, self.size = state.process_index, state.num_processes
            self.device = "cpu" if self.cpu else str(state.device)

    @property
    def is_main(self) -> bool:
        return self.rank == 0

    def broadcast(self, value: Value) -> Value:
        """The first process's value, in all."""
        if self.size == 1:
            return value
        from accelerate.utils import broadcast_object_list

        shared: Value = broadcast_object_list([value])[0]
        return shared

    def gather(self, work: Callable[[], Value]) -> list[Value]:
        """Every process's result. A user's mistake that one of them meets stops them all."""
        if self.size == 1:
            return [work()]
        from accelerate.utils import gather_object

        try:
            own: Any = work()
        except (JointParserError, OSError) as error:
            own = error
        results: list[Value] = gather_object([own])
        for result in results:
            if isinstance(result, Exception):
                raise result
        return results

    def on_main(self, work: Callable[[], Value]) -> Value:
        """Work that only the first process does, such as writing a file. All get its result."""
        result: Any = self.gather(lambda: work() if self.is_main else None)[0]
        value: Value = result
        return value
