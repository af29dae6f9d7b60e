"""The device to train on, and the other processes of a `torchrun` launch."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from torch import distributed

from hiq_torch.errors import HiqError


def rank_and_count() -> tuple[int, int]:
    if distributed.is_available() and distributed.is_initialized():
        return distributed.get_rank(), distributed.get_world_size()
    return 0, 1


def find_device(name: str) -> torch.device:
    """Under `torchrun`, plain "cuda" gives each process a GPU of its own."""
    try:
        device = torch.device(name.lower())
        if device.type == "cuda" and device.index is None:
            device = torch.device("cuda", int(os.environ.get("LOCAL_RANK", 0)))
        torch.zeros(1, device=device).item()
    except (RuntimeError, AssertionError, ImportError) as error:
        raise HiqError(f"device '{name}' is not available to this installation of torch") from error
    return device


@contextmanager
def joined_processes(device: torch.device) -> Iterator[None]:
    """Join the other processes if `torchrun` started this one."""
    if "TORCHELASTIC_RUN_ID" not in os.environ:
        yield
        return
    distributed.init_process_group("nccl" if device.type == "cuda" else "gloo")
    try:
        yield
    finally:
        distributed.destroy_process_group()
