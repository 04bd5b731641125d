"""A device other than the CPU, with no hardware.

Its tensors say that they are on `meta` and hold real values. As on a GPU, an operation that mixes
them with a CPU's tensors fails, and so does reading them as arrays.
"""

import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves, tree_map

DEVICE, CPU = torch.device("meta"), torch.device("cpu")
aten = torch.ops.aten
# CUDA, too, copies between devices and takes indices from the CPU.
MIXING = (
    aten.copy_.default,
    aten.index.Tensor,
    aten.index_put.default,
    aten._index_put_impl_.default,
)


class Elsewhere(torch.Tensor):
    __torch_function__ = torch._C._disabled_torch_function_impl

    @staticmethod
    def __new__(cls, values):
        layout = {"strides": values.stride(), "storage_offset": values.storage_offset()}
        made = cls._make_wrapper_subclass(
            cls, values.shape, dtype=values.dtype, device=DEVICE, **layout
        )
        made.held = values
        return made

    @classmethod
    def __torch_dispatch__(cls, func, types, args=(), kwargs=None):
        return dispatch(func, args, kwargs or {})


def dispatch(func, args, kwargs):
    tensors = [leaf for leaf in tree_leaves((args, kwargs)) if isinstance(leaf, torch.Tensor)]
    there = [tensor for tensor in tensors if isinstance(tensor, Elsewhere)]
    if there and func not in MIXING and any(t.ndim and t.device == CPU for t in tensors):
        raise RuntimeError(f"{func} has tensors on two devices")
    if any(tensor.is_meta and not isinstance(tensor, Elsewhere) for tensor in tensors):
        raise RuntimeError(f"{func} has a Python value that torch put on meta, which loses it")
    targets = [leaf for leaf in tree_leaves((args, kwargs)) if isinstance(leaf, torch.device)]
    stays = DEVICE in targets if targets else bool(there)

    def real(value):
        moved = CPU if isinstance(value, torch.device) else value
        return value.held if isinstance(value, Elsewhere) else moved

    own, keywords = tree_map(real, (args, kwargs))
    result = func(*own, **keywords)
    if func._schema.is_mutable and args and result is own[0]:
        return args[0]
    with torch.inference_mode(False):
        return tree_map(
            lambda x: Elsewhere(x) if stays and isinstance(x, torch.Tensor) else x, result
        )


class Pretending(TorchDispatchMode):
    def __torch_dispatch__(self, func, types, args=(), kwargs=None):
        return dispatch(func, args, kwargs or {})
